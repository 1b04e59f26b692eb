"""Exporting a curated dataset, and saving the report.

A feature: it may import `gui.context` and the layers below that, and no other feature.
"""
