"""From a file's timestamps to a rising clock: dates, jumps, bursts and lost samples.

May import `core.tables` and the cells and columns of `core.readers`.
"""
