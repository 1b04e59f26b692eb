"""The body model: calibration, segment orientations, joint angles and hand position.

May import `core.signals`, `core.readers` and the modules directly in `core`.
"""
