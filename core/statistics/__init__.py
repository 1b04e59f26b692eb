"""Statistics on plain arrays and intervals, such as the agreement of two raters.

May import `core.base`.
"""
