"""The list To check and its remedies.

May import `gui.state` and `gui.widgets`, and never `gui.app`.
"""
