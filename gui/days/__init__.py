"""The view of the days: a chart with a row per day, and wear time and metrics beside it.

A feature: it may import `gui.context` and the layers below that, and no other feature.
"""
