"""Text files and workbooks as rows of cells, for signals, labels and scores alike.

May import `core.base`.
"""
