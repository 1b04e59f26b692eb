"""The view of the days: a chart with a row per day, and wear time and metrics beside it.

Imports `annotation`, `core` and the window's shared parts, but no commands.
"""
