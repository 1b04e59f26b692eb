"""Dialogs ask and give back a value; making the change is the caller's business.

May import `gui`'s own modules, `annotation` and `core`.
"""
