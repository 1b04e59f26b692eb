"""What the `reachmark` module offers: `Review`, and the functions that make and compare them.

May import all of `annotation`.
"""
