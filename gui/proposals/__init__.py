"""Running the detectors, their sensitivity, and learning from the rater.

A feature: it may import `gui.context` and the layers below that, and no other feature.
"""
