"""A Review's metrics, movements and days, as tables and as charts.

May import `annotation.exchange`, `annotation.live` and the layers below it.
"""
