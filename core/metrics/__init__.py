"""Numbers from sensors and labelled time: one file per family, listed in `catalogue`.

May import `core.signals` and the modules directly in `core`.
"""
