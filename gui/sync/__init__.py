"""Lining up cameras and sensors.

May import `gui.state` and `gui.widgets`, and never `gui.app`.
"""
