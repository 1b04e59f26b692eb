"""A Review's metrics, movements and days, as tables.

May import `annotation.exchange`, `annotation.live` and the layers below it.
"""
