"""The cameras' pictures, which follow the cursor.

May import `gui`'s own modules, `annotation` and `core`.
"""
