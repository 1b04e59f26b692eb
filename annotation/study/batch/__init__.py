"""Setting up many Reviews: from folders or a table to entries, a plan, and a task for each.

May import `annotation.study` and the layers below it.
"""
