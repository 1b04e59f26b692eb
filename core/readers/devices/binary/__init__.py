"""Loggers that save a format of their own: Axivity, GENEActiv and ActiGraph.

Start at `readers`.
"""
