"""The list To check, which the Metrics tab shows, and what its buttons do.

A feature: it may import `gui.context` and the layers below that, and no other feature.
"""
