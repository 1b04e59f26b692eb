"""Numbers from sensors and labelled time: one file per family, listed in `catalogue`.

May import `core.body`, `core.gait` and the layers below them.
"""
