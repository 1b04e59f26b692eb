"""Mutated and oversized files through every parser: a result or a clear error, and nothing else.

`python -m benchmarks.fuzz` runs the first kind, and `python -m benchmarks.fuzz.limits` the second.
"""
