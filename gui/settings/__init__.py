"""The settings dialog.

May import `gui.state` and `gui.widgets`, and never `gui.app`.
"""
