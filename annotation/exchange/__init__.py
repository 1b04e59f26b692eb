"""Labels to and from other programs' files: one file per format, listed in `catalogue`.

May import `core` and the modules directly in `annotation`.
"""
