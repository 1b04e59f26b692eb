"""Exporting a curated dataset.

May import `gui.state` and `gui.widgets`, and never `gui.app`.
"""
