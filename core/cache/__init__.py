"""Looking after the cache folder: its size, who is using what, and whether an entry is sound.

May import `core.base`.
"""
