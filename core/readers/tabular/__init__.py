"""Reading samples from any table: its columns, its units, and then its rows.

May import `core.readers.timing` and `core.tables`.
"""
