"""What the actions do. A command asks through a dialog where it must, then makes one Edit.

May import `gui`'s own modules, `annotation` and `core`.
"""
