"""A Study as one dataset that names nobody. A `Publication` makes a `plan`, which `dataset` writes.

May import the rest of `annotation.study`, `annotation.export` and the layers below them.
"""
