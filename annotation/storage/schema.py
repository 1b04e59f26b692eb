"""A Review file's tables and identity. Changing a table needs a new version and a migration."""

import sqlite3
import uuid
from datetime import UTC, datetime
from typing import Literal, NamedTuple

APPLICATION_ID = 0x52434D4B  # "RCMK"
FORMAT_VERSION = 2
# The columns of `labels` begin with `Label`'s fields, in their order.
TABLES = """
CREATE TABLE labels (
    track TEXT NOT NULL,
    start_us INTEGER NOT NULL,
    end_us INTEGER NOT NULL CHECK (end_us >= start_us),
    value TEXT NOT NULL,
    state TEXT NOT NULL CHECK (state IN ('proposed', 'accepted', 'rejected')),
    origin TEXT NOT NULL CHECK (origin IN ('detected', 'manual', 'imported')),
    rater TEXT NOT NULL,
    confidence REAL,
    note TEXT NOT NULL,
    proposed_start_us INTEGER,
    proposed_end_us INTEGER,
    camera INTEGER,
    id INTEGER PRIMARY KEY,
    attributes TEXT
);
CREATE TABLE documents (name TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE history (
    step INTEGER PRIMARY KEY,
    time_utc TEXT NOT NULL,
    rater TEXT NOT NULL,
    description TEXT NOT NULL,
    undone INTEGER NOT NULL DEFAULT 0,
    uid TEXT NOT NULL,
    parent TEXT,
    touched TEXT NOT NULL,
    reverts TEXT,
    merges TEXT,
    edit BLOB NOT NULL
);
CREATE TABLE set_aside (
    replaced_by TEXT,
    step INTEGER NOT NULL,
    time_utc TEXT NOT NULL,
    rater TEXT NOT NULL,
    description TEXT NOT NULL,
    uid TEXT NOT NULL,
    parent TEXT,
    touched TEXT NOT NULL,
    reverts TEXT,
    merges TEXT,
    edit BLOB NOT NULL
);
CREATE TABLE descent (
    number INTEGER PRIMARY KEY,
    time_utc TEXT NOT NULL,
    event TEXT NOT NULL,
    review TEXT NOT NULL,
    from_review TEXT,
    from_step TEXT
);
CREATE TABLE locations (sha256 TEXT PRIMARY KEY, relative TEXT, absolute TEXT);
CREATE TABLE bookmarks (name TEXT PRIMARY KEY, json TEXT NOT NULL);
"""
_TABLES_OF_FORMAT_1 = """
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
TABLES_BY_VERSION = {1: _TABLES_OF_FORMAT_1, FORMAT_VERSION: TABLES}
Event = Literal["created", "copied", "salvaged", "upgraded"]


class Provenance(NamedTuple):
    """A row of the table `descent`: how a file came to be. Plain copies share one identity."""

    event: Event
    review: str  # its identity from then on
    from_review: str | None = None
    from_step: str | None = None  # the `uid` of the last step done there


def new_uid() -> str:
    return uuid.uuid4().hex


def now_utc() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def note_origin(db: sqlite3.Connection, origin: Provenance) -> None:
    db.execute("INSERT INTO descent VALUES (NULL, ?, ?, ?, ?, ?)", [now_utc(), *origin])
