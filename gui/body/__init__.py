"""The stick figure and the calibration, for a Recording that has a body model.

A feature: it may import `gui.context` and the layers below that, and no other feature.
"""
