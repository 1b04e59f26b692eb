"""What only a Recording with a body model shows: the stick figure, calibration and its charts.

May import `gui`'s own modules, `annotation` and `core`.
"""
