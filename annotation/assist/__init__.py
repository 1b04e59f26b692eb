"""What saves a person work: the queue of proposals, learning, sync by motion and repairs.

May import `annotation.live` and the layers below it.
"""
