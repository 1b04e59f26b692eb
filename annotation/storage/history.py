"""Reading a Review's history: its line of steps, and the runs of steps that were set aside.

Every function here takes the connection of a `Store` that is reading.
"""

import json
import sqlite3
from collections.abc import Mapping
from typing import NamedTuple

from annotation.model.contents import Edit
from annotation.model.labels import Label
from annotation.storage import stored_values

Touched = Mapping[str, tuple[int, int]]  # by track, the time that a step's labels span

# Text comes as bytes, so that a damaged name or description is no reason to refuse the history.
_ABOUT = "time_utc, CAST(rater AS BLOB), CAST(description AS BLOB)"


class HistoryStep(NamedTuple):
    number: int
    time_utc: str
    rater: str
    description: str
    undone: bool
    touched: Touched

    @property
    def tracks(self) -> list[str]:
        """Those that it changed. A decision also extends `checked`, which is left out then."""
        return [track for track in self.touched if track != "checked"] or list(self.touched)

    @property
    def span_us(self) -> tuple[int, int] | None:
        """The time that it changed on those tracks."""
        spans = [self.touched[track] for track in self.tracks]
        return (min(start for start, _ in spans), max(end for _, end in spans)) if spans else None


class SetAside(NamedTuple):
    """Steps that had been undone when a new edit was made. Its last step describes it."""

    number: int  # from 1, in the order that they were set aside
    time_utc: str
    rater: str
    description: str
    steps: int
    brought_back: bool
    last_uid: str


def steps(db: sqlite3.Connection, has_touched: bool, limit: int = -1) -> list[HistoryStep]:
    """Up to `limit` steps, newest first. Format 1 has no `touched`, so it is worked out."""
    query = (
        f"SELECT step, {_ABOUT}, undone, {'touched' if has_touched else 'edit'} "
        "FROM history ORDER BY step DESC LIMIT ?"
    )
    return [
        HistoryStep(number, time_utc, text(rater), text(description), bool(undone), _touched(what))
        for number, time_utc, rater, description, undone, what in db.execute(query, [limit])
    ]


def edit_of(db: sqlite3.Connection, step: int) -> Edit | None:
    query = "SELECT CAST(description AS BLOB), edit FROM history WHERE step = ?"
    row = db.execute(query, [step]).fetchone()
    return row and stored_values.unpacked(text(row[0]), row[1])


def steps_of_label(db: sqlite3.Connection, has_touched: bool, label: Label) -> list[HistoryStep]:
    """The steps in force that made or changed a label, newest first."""
    found = []
    for step in steps(db, has_touched):
        start_us, end_us = step.touched.get(label.track, (0, 0))
        if step.undone or not (start_us <= label.start_us and label.end_us <= end_us):
            continue
        edit = edit_of(db, step.number) or Edit("")
        if any(each.id == label.id for each in edit.added):
            found.append(step)
            if not (earlier := [each for each in edit.removed if each.id == label.id]):
                break
            label = earlier[0]
    return found


def set_aside(db: sqlite3.Connection) -> list[SetAside]:
    """Each run of steps that was set aside, oldest first."""
    # Beside one `max`, SQLite takes the other columns from the row that has it.
    query = f"""
    SELECT max(rowid) AS last, {_ABOUT}, count(*),
        uid IN (SELECT merges FROM history WHERE merges IS NOT NULL AND NOT undone), uid
    FROM set_aside GROUP BY replaced_by ORDER BY last
    """
    return [
        SetAside(number, time_utc, text(rater), text(description), count, bool(is_back), uid)
        for number, (_, time_utc, rater, description, count, is_back, uid) in enumerate(
            db.execute(query), 1
        )
    ]


def edits_not_in_force(db: sqlite3.Connection, last_uid: str) -> list[Edit]:
    """The Edits that lead up to a step from the nearest one that is in force, oldest first."""
    query = """
    SELECT parent, edit FROM set_aside WHERE uid = :uid
    UNION ALL SELECT parent, edit FROM history WHERE uid = :uid AND undone
    """
    edits: dict[str, Edit] = {}
    uid = last_uid
    while row := db.execute(query, {"uid": uid}).fetchone():
        if uid in edits:
            raise ValueError("a step of its history follows itself")
        edits[uid], uid = stored_values.unpacked("", row[1]), row[0]
    return list(edits.values())[::-1]


def text(stored: bytes) -> str:
    return stored.decode(errors="replace")


def _touched(stored: str | bytes) -> Touched:
    if isinstance(stored, bytes):
        stored = stored_values.touched(stored_values.unpacked("", stored))
    return {track: (int(start), int(end)) for track, (start, end) in json.loads(stored).items()}
