"""The gallery: a dozen labels as small loops, decided a page at a time.

A feature: it may import `gui.context` and the layers below that, and no other feature.
"""
