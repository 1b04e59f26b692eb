"""Editing and reviewing labels, their table and their history.

A feature: it may import `gui.context` and the layers below that, and no other feature.
"""
