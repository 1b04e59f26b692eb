"""Units, time, errors, progress and settings: what every other package builds on.

Imports nothing else of the project.
"""
