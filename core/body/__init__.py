"""The body model: calibration, segment orientations, joint angles and hand position.

May import `core.signals` and the layers below it.
"""
