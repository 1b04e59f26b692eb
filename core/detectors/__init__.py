"""Detectors propose labels; `catalogue` lists them, and `interface` is what they share.

May import `core.signals` and the modules directly in `core`.
"""
