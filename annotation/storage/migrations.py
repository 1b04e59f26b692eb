"""Bringing a Review of format 1 up to the present format.

Reading needs no migration: the columns of format 1 are all still there, and `upgraded_documents`
gives the rest. The file is rewritten only when it is opened for editing.

Identities are derived from what the file holds, so two copies that are upgraded apart still agree
on which Review they are and on the steps that they share.
"""

import filecmp
import hashlib
import json
import os
import shutil
import sqlite3
from collections.abc import Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path

from annotation.storage import stored_values
from annotation.storage.database import backup_folder, make_backup_folder
from annotation.storage.schema import FORMAT_VERSION, TABLES, Provenance, note_origin
from core.base.scratch import rename_patiently, scratch_name

# Settings that format 1 lacks, with the values that make them behave as they did then.
KEPT_SETTINGS = {("p2p", "end_speed_share"): 1.0}


def upgraded_documents(documents: Mapping[str, str]) -> dict[str, str]:
    upgrade = {"from_format": 1, "kept_settings": [".".join(key) for key in KEPT_SETTINGS]}
    settings = _with_kept_settings(documents["settings"])
    return {**documents, "settings": settings, "upgrade": json.dumps(upgrade)}


def identity_of_format_1(db: sqlite3.Connection) -> str:
    """Derive an identity from the Recording as it was before any step changed it."""
    for (blob,) in db.execute("SELECT edit FROM history ORDER BY step"):
        text = stored_values.inflated(blob)
        if b'"recording"' in text and (change := json.loads(text)["documents"].get("recording")):
            return _digest(change[0])
    return _digest(db.execute("SELECT json FROM documents WHERE name = 'recording'").fetchone()[0])


def migrate(db: sqlite3.Connection) -> None:
    """Rewrite the tables, within the caller's transaction, so that a crash changes nothing."""
    identity = identity_of_format_1(db)
    for table in ("labels", "history"):
        db.execute(f"ALTER TABLE {table} RENAME TO old_{table}")
    for statement in TABLES.split(";"):
        db.execute(statement.replace("CREATE TABLE", "CREATE TABLE IF NOT EXISTS"))
    db.execute("INSERT INTO labels SELECT *, NULL FROM old_labels")
    db.execute("DROP TABLE old_labels")
    _migrate_history(db, identity)
    db.execute("DROP TABLE old_history")
    documents = upgraded_documents(dict(db.execute("SELECT name, json FROM documents")))
    db.executemany("REPLACE INTO documents VALUES (?, ?)", documents.items())
    note_origin(db, Provenance("upgraded", identity))
    db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def keep_copy(review: Path) -> Path:
    """Copy the file, byte for byte, to a name that no backup ever takes. Raises `OSError`."""
    folder = make_backup_folder(review)
    scratch = scratch_name(folder / "copy")
    try:
        shutil.copy2(review, scratch)
        with scratch.open("r+b") as file:
            os.fsync(file.fileno())
        # An earlier copy may be of an attempt that was cut short, or of another state of the file.
        names = (folder / f"format-1-copy-{number}.backup" for number in count(1))
        target = next(
            name
            for name in names
            if not os.path.lexists(name) or filecmp.cmp(name, scratch, shallow=False)
        )
        return rename_patiently(scratch, target)
    finally:
        scratch.unlink(missing_ok=True)


def kept_copies(review: Path) -> list[Path]:
    """List the copies that `keep_copy` made, newest first."""
    found = backup_folder(review).glob("format-1-copy-*.backup")
    return sorted(found, key=lambda path: (len(path.name), path.name), reverse=True)


def _migrate_history(db: sqlite3.Connection, identity: str) -> None:
    parent = None
    query = "SELECT step, time_utc, CAST(description AS BLOB), edit FROM old_history ORDER BY step"
    for step, time_utc, description, blob in db.execute(query):
        uid = _digest(parent or identity, time_utc, description, blob)
        edit = stored_values.unpacked("", blob)
        if change := edit.documents.get("settings"):  # or undoing it would bring the new defaults
            before, after = map(_with_kept_settings, change)
            documents = {**edit.documents, "settings": (before, after)}
            blob = stored_values.packed(replace(edit, documents=documents))
        db.execute(
            "INSERT INTO history (step, time_utc, rater, description, undone, uid, parent, "
            "touched, edit) SELECT step, time_utc, rater, description, undone, ?, ?, ?, ? "
            "FROM old_history WHERE step = ?",
            [uid, parent, stored_values.touched(edit), blob, step],
        )
        parent = uid


def _with_kept_settings(text: str) -> str:
    settings = json.loads(text)
    for (group, name), value in KEPT_SETTINGS.items():
        settings.setdefault(group, {}).setdefault(name, value)
    return json.dumps(settings)


def _digest(*parts: str | bytes) -> str:
    digest = hashlib.blake2b(digest_size=16)
    for part in parts:
        data = part.encode() if isinstance(part, str) else part
        digest.update(len(data).to_bytes(8, "little") + data)
    return digest.hexdigest()
