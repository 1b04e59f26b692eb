"""A simulated participant with exact truth, for the demo and the tests.

May import `core.base` and the names in `core.body.interface`, but no detector or metric.
"""
