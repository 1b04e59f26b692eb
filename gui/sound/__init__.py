"""The cameras' sound: playing it in step with the cursor, muting it, and choosing its camera.

May import `gui.context` and what lies below it.
"""
