"""Clinical scores: reading their table, and matching its rows to Reviews.

May import `annotation.study` and the layers below it.
"""
