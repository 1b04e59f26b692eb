"""Strides from a sensor on the foot, by integration between the moments when it stands flat.

May import `core.signals` and the layers below it.
"""
