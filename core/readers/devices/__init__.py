"""The formats of particular devices: loggers' binary files, and exports as text.

May import `core.readers.tabular` and what that does.
"""
