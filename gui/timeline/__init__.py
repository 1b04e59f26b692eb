"""The view that holds all tracks, the overview beneath it, and moving about in them.

May import `gui.video`, `gui.state` and `gui.widgets`.
"""
