"""Files that hold named arrays: MATLAB, HDF5 and EDF. Their arrays are read as tables.

May import `core.readers.tabular` and `core.tables`.
"""
