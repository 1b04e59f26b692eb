"""Curated datasets: `dataset` writes one, with a signal format from `formats`.

May import `core` and the rest of `annotation`.
"""
