"""The dialog that edits a lab's coding scheme.

A feature: it may import `gui.context` and the layers below that, and no other feature.
"""
