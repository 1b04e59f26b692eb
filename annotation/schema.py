"""The layout of a Review's file. A change here is a new format version, with a migration."""

APPLICATION_ID = 0x52434D4B  # "RCMK"
FORMAT_VERSION = 1

# The columns of `labels` are in the order of `Label`'s fields.
TABLES = """
CREATE TABLE labels (
    track TEXT NOT NULL,
    start_us INTEGER NOT NULL,
    end_us INTEGER NOT NULL CHECK (end_us > start_us),
    value TEXT NOT NULL,
    state TEXT NOT NULL CHECK (state IN ('proposed', 'accepted', 'rejected')),
    origin TEXT NOT NULL CHECK (origin IN ('detected', 'manual', 'imported')),
    rater TEXT NOT NULL,
    confidence REAL,
    note TEXT NOT NULL,
    proposed_start_us INTEGER,
    proposed_end_us INTEGER,
    camera INTEGER,
    id INTEGER PRIMARY KEY
);
CREATE TABLE documents (name TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE history (
    step INTEGER PRIMARY KEY,
    time_utc TEXT NOT NULL,
    rater TEXT NOT NULL,
    description TEXT NOT NULL,
    undone INTEGER NOT NULL DEFAULT 0,
    edit BLOB NOT NULL
);
CREATE TABLE locations (sha256 TEXT PRIMARY KEY, relative TEXT, absolute TEXT);
CREATE TABLE bookmarks (name TEXT PRIMARY KEY, json TEXT NOT NULL);
"""
