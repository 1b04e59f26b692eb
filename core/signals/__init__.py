"""From a reader's chunks to the cached grid, and from the grid to derived signals per block.

May import `core.readers` and the layers below it.
"""
