"""The Study window: a folder of Reviews as a table, its analyses, and setting one up.

It may import the rest of `gui`, and `annotation.study` for all that is computed.
"""
