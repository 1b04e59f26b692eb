"""What a Review holds, as immutable values: the Recording, tracks, labels and Edits.

May import `core`.
"""
