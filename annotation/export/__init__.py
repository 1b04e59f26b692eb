"""Curated datasets: `options` make a `plan`, which `preview` describes and `dataset` writes.

May import `annotation.results`, `annotation.to_check` and the layers below them.
"""
