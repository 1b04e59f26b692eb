"""Detectors propose labels; `catalogue` lists them, and `interface` is what they share.

May import `core.metrics` and the layers below it.
"""
