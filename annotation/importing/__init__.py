"""From a user's files to a new Review, and the simulated demos.

May import `annotation.exchange`, `annotation.live` and the layers below it.
"""
