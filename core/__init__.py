"""Signals in, numbers out.

Knows neither Reviews nor Qt, and imports nothing else of the project but `resources`.
"""
