"""The one view that holds all tracks, and the overview beneath it.

May import `gui`'s own modules, `annotation` and `core`.
"""
