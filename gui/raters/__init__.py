"""Working with a second rater.

May import `gui.state` and `gui.widgets`, and never `gui.app`.
"""
