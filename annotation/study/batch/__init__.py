"""Setting up many Reviews: from folders or a table to entries, a plan, and a task for each."""
