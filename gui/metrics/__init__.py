"""The Metrics tab.

May import `gui.state` and `gui.widgets`, and never `gui.app`.
"""
