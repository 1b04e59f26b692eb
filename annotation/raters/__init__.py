"""Two raters: the second one's copy, their agreement and their consensus.

May import `annotation.live` and the layers below it.
"""
