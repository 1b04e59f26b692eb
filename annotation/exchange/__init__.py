"""Labels to and from other programs' files: one module per format, listed in `catalogue`.

May import `annotation.live` and the layers below it.
"""
