"""A Review on disk: its file, format versions, lock and backups, and finding its sources.

May import `annotation.model`.
"""
