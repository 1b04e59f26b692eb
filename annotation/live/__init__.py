"""An open Review: its signals, the Scope of its metrics, and detection.

May import `annotation.edits` and the layers below it.
"""
