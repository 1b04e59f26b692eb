"""Working with a second rater: a copy for them, the comparison and the consensus.

A feature: it may import `gui.context` and the layers below that, and no other feature.
"""
