"""Loggers that save a format of their own: Axivity, GENEActiv and ActiGraph. Start at `readers`.

Imports `core.readers` and the small modules directly in `core`.
"""
