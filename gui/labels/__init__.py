"""Editing and reviewing labels, their table and their history.

May import `gui.state` and `gui.widgets`, and never `gui.app`.
"""
