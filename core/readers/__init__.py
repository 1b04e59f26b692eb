"""Sensor files in, chunks of samples in SI units out; and the sniffer for all text tables.

Imports only the small modules directly in `core`. Start at `catalogue`.
"""
