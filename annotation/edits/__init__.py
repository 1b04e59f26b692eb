"""Each change that a person can make, as a function from a Review's contents to an Edit.

May import `annotation.storage` and `annotation.model`.
"""
