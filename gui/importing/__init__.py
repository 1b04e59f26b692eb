"""The dialog that makes a Review from files.

May import `gui.state` and `gui.widgets`, and never `gui.app`.
"""
