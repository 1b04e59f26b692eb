"""Importing labels from other programs, and exporting them.

A feature: it may import `gui.context` and the layers below that, and no other feature.
"""
