"""Clinical scores: finding their table, reading it, and matching its rows to Reviews."""
