"""The scripts behind every measured figure, and what they share with the tests.

Never imports `tests`.
"""
