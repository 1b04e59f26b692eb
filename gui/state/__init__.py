"""What the widgets of an open Review share: the document, its results and the selection.

May import `gui.widgets`.
"""
