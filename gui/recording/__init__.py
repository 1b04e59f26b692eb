"""A Recording's details, its forearm axes, and finding its source files again.

A feature: it may import `gui.context` and the layers below that, and no other feature.
"""
