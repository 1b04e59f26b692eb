"""Reading a Review's history: its line of steps, the runs set aside, and what another copy adds.

Every function here takes the connection of a `Store` that is reading.
"""

import json
import sqlite3
from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

from annotation.model.contents import Edit
from annotation.model.labels import Label
from annotation.model.tracks import is_checked_time
from annotation.storage import stored_values

Touched = Mapping[str, tuple[int, int]]  # by track, the time that a step's labels span

COLUMNS_OF_A_STEP = (
    "step, time_utc, rater, description, uid, parent, touched, reverts, merges, edit"
)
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
        """Those that it changed. A decision also extends checked time, which is left out then."""
        return [track for track in self.touched if not is_checked_time(track)] or list(self.touched)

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


class Work(NamedTuple):
    """Which Review a file is, and every step that it holds, in force or not."""

    review: str
    steps: frozenset[str]
    last_done: str | None
    has_labels: bool
    salvages: int  # how often it was rebuilt without its history

    def has_more_than(self, other: "Work") -> bool:
        if self.review != other.review:
            return bool(self.steps) or self.has_labels
        # A salvaged file has the labels of the steps that it has lost.
        return bool(self.steps - other.steps) and self.salvages >= other.salvages


class OtherCopy(NamedTuple):
    """What another copy of a Review has to give to this one."""

    last_uid: str | None  # its last step in force
    edits: list[Edit]  # those in force there and not here, oldest first
    rows: list[tuple[Any, ...]]  # for `set_aside`: every step that this file lacks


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
    SELECT max(rowid) AS last, {_ABOUT}, count(*), uid
    FROM set_aside GROUP BY replaced_by ORDER BY last
    """
    runs = db.execute(query).fetchall()
    in_force = _in_force(db) if runs else set()
    return [
        SetAside(number, time_utc, text(rater), text(description), count, uid in in_force, uid)
        for number, (_, time_utc, rater, description, count, uid) in enumerate(runs, 1)
    ]


def edits_not_in_force(db: sqlite3.Connection, last_uid: str) -> list[Edit]:
    """The Edits that lead up to a step from the nearest one that is in force, oldest first."""
    query = """
    SELECT parent, edit FROM set_aside WHERE uid = :uid
    UNION ALL SELECT parent, edit FROM history WHERE uid = :uid
    """
    edits: dict[str, Edit] = {}
    uid, in_force = last_uid, _in_force(db)
    while uid not in in_force and (row := db.execute(query, {"uid": uid}).fetchone()):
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


def work(db: sqlite3.Connection) -> Work:
    query = """
    SELECT review, (SELECT uid FROM history WHERE NOT undone ORDER BY step DESC),
        EXISTS (SELECT 1 FROM labels),
        (SELECT count(*) FROM descent WHERE event = 'salvaged')
    FROM descent ORDER BY number DESC LIMIT 1
    """
    review, last_done, has_labels, salvages = db.execute(query).fetchone()
    uids = db.execute("SELECT uid FROM history UNION ALL SELECT uid FROM set_aside")
    return Work(review, frozenset(uid for (uid,) in uids), last_done, bool(has_labels), salvages)


def other_copy(db: sqlite3.Connection, copy: sqlite3.Connection) -> OtherCopy:
    in_force, known = _in_force(db), work(db).steps
    query = "SELECT uid, edit FROM history WHERE NOT undone ORDER BY step"
    line = copy.execute(query).fetchall()
    last_uid = line[-1][0] if line else None
    edits = [stored_values.unpacked("", blob) for uid, blob in line if uid not in in_force]
    # Its line and its undone steps each become a run, named for their last step.
    query = f"""
    SELECT * FROM set_aside UNION ALL SELECT * FROM (
        SELECT (SELECT uid FROM history WHERE undone = own.undone ORDER BY step DESC) || ' merged',
            {COLUMNS_OF_A_STEP} FROM history AS own ORDER BY step
    )
    """
    rows = [row for row in copy.execute(query) if row[5] not in known]
    for row in rows:
        stored_values.inflated(row[-1])
        datetime.fromisoformat(row[2])
    return OtherCopy(last_uid, edits, rows)


def _in_force(db: sqlite3.Connection) -> set[str]:
    """The steps whose work is in the present contents: the line, and all that was merged in."""
    query = """
    SELECT uid, parent, merges, NOT undone FROM history
    UNION ALL SELECT uid, parent, merges, 0 FROM set_aside
    """
    rows = db.execute(query).fetchall()
    earlier = {uid: (parent, merges) for uid, parent, merges, _ in rows}
    reached: set[str] = set()
    waiting = [uid for uid, _, _, is_done in rows if is_done]
    while waiting:
        if (uid := waiting.pop()) in earlier and uid not in reached:
            reached.add(uid)
            waiting += earlier[uid]
    return reached
