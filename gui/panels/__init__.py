"""The tabs beside the timeline: metrics, the label table and the history.

May import `gui`'s own modules, `annotation` and `core`.
"""
