"""Deciding, marking and repairing faults.

May import `gui.state` and `gui.widgets`, and never `gui.app`.
"""
