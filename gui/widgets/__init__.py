"""Building blocks that know of no feature: controls, dialogs, the theme, menus and jobs.

Imports nothing else of `gui`.
"""
