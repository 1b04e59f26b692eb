"""The dialog that makes a Review from files.

A feature: it may import `gui.context` and the layers below that, and no other feature.
"""
