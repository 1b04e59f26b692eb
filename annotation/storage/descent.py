"""Which Review a file is, and where it came from. Copies of one file share its identity."""

import sqlite3
import uuid
from datetime import UTC, datetime
from typing import Literal, NamedTuple

Event = Literal["created", "copied", "salvaged", "upgraded"]


class Origin(NamedTuple):
    """How a file came to be: a row of the table `descent`."""

    event: Event
    review: str  # its identity from then on
    from_review: str | None = None
    from_step: str | None = None  # the `uid` of the last step done there


def new_uid() -> str:
    return uuid.uuid4().hex


def now_utc() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def note_origin(db: sqlite3.Connection, origin: Origin) -> None:
    db.execute("INSERT INTO descent VALUES (NULL, ?, ?, ?, ?, ?)", [now_utc(), *origin])
