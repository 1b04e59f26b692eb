"""Looking after the cache folder: its size, who is using what, and whether an entry is sound.

It imports only the top of `core`, and nothing heavy.
"""
