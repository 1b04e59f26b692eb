"""Diaries of sleep and wear: from a table that a person kept to labels, in one Review or in all.

`reading` gives entries, `people` picks a Review's, `timing` places them, and `importing` adds them.
"""
