"""Recordings whose right answer is known, and how results are scored against it."""
