"""The Study window: a folder of Reviews as a table, its analyses, and setting one up.

A feature: it may import `gui.context` and the layers below that, and no other feature.
"""
