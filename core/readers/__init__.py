"""Sensor files in, chunks of samples in SI units out. Start at `catalogue`.

May import `core.tables`, `core.cache` and `core.base`.
"""
