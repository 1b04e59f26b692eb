"""The window. Widgets show state and emit intents; every change goes through the `Document`.

May import `annotation` and `core`. This file imports no Qt.
"""
