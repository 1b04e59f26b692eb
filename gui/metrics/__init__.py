"""The Metrics tab.

May import `gui.to_check`, `gui.state`, `gui.charts` and `gui.widgets`.
"""
