"""Labels to and from other programs.

May import `gui.state` and `gui.widgets`, and never `gui.app`.
"""
