"""Curated datasets: `options` make a `plan`, which `preview` describes and `dataset` writes.

May import `core` and the rest of `annotation`.
"""
