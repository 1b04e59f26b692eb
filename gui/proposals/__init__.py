"""The sensitivity of proposals, and learning from the rater.

May import `gui.state` and `gui.widgets`, and never `gui.app`.
"""
