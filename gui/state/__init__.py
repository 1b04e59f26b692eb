"""What widgets share: the open Review, its results, the selection, playback and preferences.

May import `gui.widgets`. It holds no widget itself.
"""
