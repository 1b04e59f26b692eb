"""A simulated participant with exact truth, for the demo and the tests.

May import the modules directly in `core`, and no reader, detector or metric.
"""
