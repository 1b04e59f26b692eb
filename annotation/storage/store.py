"""A Review on disk: one SQLite file, in which each Edit is one transaction with its history row."""

import hashlib
import json
import os
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from annotation.model.contents import Contents, Edit
from annotation.model.labels import Label, LabelSet
from annotation.storage import history, migrations, stored_values
from annotation.storage.database import BAD_VALUE, DamagedReview, Database, journal_of
from annotation.storage.database import SaveError as SaveError
from annotation.storage.schema import (
    APPLICATION_ID,
    FORMAT_VERSION,
    TABLES,
    Provenance,
    new_uid,
    note_origin,
    now_utc,
)
from annotation.storage.snapshot import in_memory
from core.base.errors import ReachmarkError
from core.base.scratch import rename_patiently, scratch_name, sweep

_FIELDS = ", ".join(Label._fields)
_INSERT_LABEL = f"INSERT INTO labels ({_FIELDS}) VALUES ({', '.join('?' * len(Label._fields))})"
_SET_ASIDE = f"""
INSERT INTO set_aside SELECT ?, {history.COLUMNS_OF_A_STEP}
FROM history WHERE step > ? ORDER BY step
"""
_INSERT_STEP = """
INSERT INTO history (time_utc, rater, description, uid, parent, reverts, merges, touched, edit)
VALUES (
    ?, ?, ?, ?, (SELECT uid FROM history WHERE step = ?), (SELECT uid FROM history WHERE step = ?),
    ?, ?, ?
)
"""
_ODD_STEPS = """
SELECT count(*) FROM history WHERE undone NOT IN (0, 1) OR typeof(edit) != 'blob'
OR step NOT BETWEEN 1 AND 1e15
OR datetime(time_utc, '+0 days') IS NOT replace(substr(time_utc, 1, 19), 'T', ' ')
OR time_utc NOT GLOB '[12]???-??-??T??:??:??+00:00' OR time_utc < '1971'
"""


class Outdated(SaveError):
    """Another connection has changed the file since it was loaded."""


class Location(NamedTuple):
    relative: str | None  # from the Review's folder, with forward slashes
    absolute: str | None


def refuse_existing(path: Path) -> None:
    if os.path.lexists(path):
        raise ReachmarkError(
            f"`{path}` already exists, and a Review is never overwritten. Open it, or choose "
            "another name."
        )


def create(
    path: Path,
    contents: Contents,
    locations: Mapping[str, Location],
    origin: Provenance | None = None,
) -> None:
    """Write a new Review, which appears whole or not at all."""
    scratch = scratch_name(path)
    _check_storable(path, contents.labels, contents)
    sweep(path.parent)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(scratch.absolute())) as db, db:
            db.executescript(
                f"BEGIN; PRAGMA application_id = {APPLICATION_ID}; "
                f"PRAGMA user_version = {FORMAT_VERSION}; {TABLES}"
            )
            db.executemany("INSERT INTO documents VALUES (?, ?)", contents.documents().items())
            db.executemany(_INSERT_LABEL, contents.labels)
            rows = [(sha256, *location) for sha256, location in locations.items()]
            db.executemany("INSERT INTO locations VALUES (?, ?, ?)", rows)
            note_origin(db, origin or Provenance("created", new_uid()))
        if not os.path.lexists(path):  # that of a deleted Review would be played back into this
            journal_of(path).unlink(missing_ok=True)
        try:
            os.link(scratch, path)  # unlike a rename, this fails where the name is taken
        except OSError:  # taken, or a file system with no links
            refuse_existing(path)
            rename_patiently(scratch, path)
    except (OSError, sqlite3.Error, UnicodeError) as error:
        raise ReachmarkError(
            f"`{path}` could not be written: {getattr(error, 'strerror', None) or error}. Choose "
            "a folder that you can write to, with some free space."
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


class Store(Database):
    """Loads a Review's contents, and saves, undoes and redoes Edits."""

    _loaded: int | None = None  # the file's revision at the last `load`

    def load(self) -> Contents:
        with self._reading(), self._transaction("BEGIN"):
            if self._loaded is None:
                self._check_structure()
            contents, self._loaded = self._contents(), self.revision()
            return contents

    def take_over_from(self, old: "Store") -> None:
        """Carry on from an earlier connection to a file whose contents are the same."""
        self._loaded, self.snapshot = self.revision(), old.snapshot

    def upgrade(self) -> str | None:
        """Migrate a file of an earlier format. Returns a note for the user, or None if current.

        Raises `SaveError` where that cannot be done, and then the file is as it was.
        """
        while self.version() < FORMAT_VERSION:
            revision = self.revision()
            with self._reading(), self._transaction("BEGIN"):
                self._check_structure()
                self._contents()
            try:
                copy = migrations.keep_copy(self.path)
            except OSError as error:
                raise SaveError(
                    f"`{self.path}` is of an earlier format, and no copy of it could be kept "
                    f"before upgrading it: {error.strerror or error}. Free some space, or copy it "
                    "to a folder that you can write to."
                ) from error
            with self._writing():
                if self.revision() != revision or self.version() == FORMAT_VERSION:
                    continue  # something else changed the file, so the copy may lack that
                try:
                    migrations.migrate(self._db)
                except (zlib.error, *BAD_VALUE) as error:
                    raise DamagedReview.by(self.path, error) from error
            with suppress(sqlite3.Error):  # it only frees the space of the old tables
                self._db.execute("VACUUM")
            self._note_own_write()
            return (
                f"`{self.path.name}` was upgraded to format {FORMAT_VERSION}, which Reachmark 0.1 "
                f"cannot open. Its labels and history are unchanged, and the old file is kept as "
                f"`{copy.parent.name}/{copy.name}` beside it."
            )
        return None

    def identity(self) -> tuple[str, str | None]:
        """The Review's identity, and the `uid` of the last step that is not undone, if any."""
        with self._reading(), self._transaction("BEGIN"):
            if self.version() < FORMAT_VERSION:
                return migrations.identity_of_format_1(self._db), None
            review = self._one("SELECT review FROM descent ORDER BY number DESC LIMIT 1")
            step = self._one(f"SELECT (SELECT uid FROM history WHERE step = {self._last_done()})")
            if not (isinstance(review, str) and isinstance(step, str | None)):
                raise ValueError("its identity is not valid")
            return review, step

    def is_copied(self) -> bool:
        """Whether the Review was made for a second rater, or as a consensus."""
        with self._reading():
            query = "SELECT count(*) FROM descent WHERE event = 'copied'"
            return self.version() >= FORMAT_VERSION and bool(self._one(query))

    @property
    def is_outdated(self) -> bool:
        return self.revision() != self._loaded

    def salvage(self) -> Contents:
        """Read the labels and documents alone, for a file whose history is damaged."""
        self.check_pages("labels", "documents", "locations")
        with self._reading():
            return self._contents()

    def check_quickly(self) -> None:
        """Check pages and checksums. It seldom holds Python's lock, so the window stays smooth."""
        with self._reading():
            self._check_structure()
            self._contents(with_labels=False)
            for (blob,) in self._db.execute("SELECT edit FROM history"):
                stored_values.inflated(blob)
            self._check_set_aside()

    def check_thoroughly(self) -> Contents:
        """Load the contents, and check that every step of the history can be undone or redone."""
        contents = self.load()
        with self._reading():
            for backwards, which in (
                (True, "<= ? ORDER BY step DESC"),
                (False, "> ? ORDER BY step"),
            ):
                state, query = contents, f"SELECT edit FROM history WHERE step {which}"
                ids = {label.id for label in contents.labels}
                for (blob,) in self._db.execute(query, [self._last_done()]):
                    edit = stored_values.unpacked("", blob)
                    edit = edit.inverse if backwards else edit
                    ids -= {label.id for label in edit.removed}
                    count = len(ids) + len(edit.added)
                    ids |= {label.id for label in edit.added}
                    if len(ids) != count:
                        raise ValueError("its history does not fit its labels")
                    state = self._after(state, Edit("", documents=edit.documents))
            self._check_set_aside()
        return contents

    def work(self) -> history.Work:
        with self._in_present_format() as db:
            return history.work(db)

    def other_copy(self, copy: "Store") -> history.OtherCopy:
        with copy._in_present_format() as theirs, self._in_present_format() as ours:
            return history.other_copy(ours, theirs)

    def take_in(self, copy: history.OtherCopy, edit: Edit, after: Contents) -> None:
        """Keep another copy's steps, and save the Edit that merges them, as one transaction."""
        _check_storable(self.path, edit.added, after if edit.documents else None)
        with self._writing():
            self._require_current()
            self._write(f"INSERT INTO set_aside VALUES ({', '.join('?' * 11)})", *copy.rows)
            if edit:
                self._add_step(edit, after, None, copy.last_uid)

    def fingerprint(self) -> str:
        """Hash the labels, Recording and settings. Bookmarks and history do not count."""
        digest = hashlib.blake2b(digest_size=16)
        with self._reading(), self._transaction("BEGIN"):
            digest.update(json.dumps(sorted(self._documents().items())).encode())
            rows = self._db.execute(f"{self._select_labels()} ORDER BY id")
            while some := rows.fetchmany(10_000):
                digest.update(json.dumps(some).encode())
        return digest.hexdigest()

    def last_label_id(self) -> int:
        with self._reading():
            return int(self._one("SELECT coalesce(max(id), 0) FROM labels"))

    def record(
        self, edit: Edit, after: Contents, reverts: int | None = None, merges: str | None = None
    ) -> None:
        """Save an Edit with its history row. Returns once both are on the disk.

        `reverts` is the step that it takes back, and `merges` the last step that it brings back.
        """
        _check_storable(self.path, edit.added, after if edit.documents else None)
        self.upgrade()
        with self._writing():
            self._require_current()
            self._add_step(edit, after, reverts, merges)

    def travel(self, backwards: bool, before: Contents) -> tuple[Edit, Contents] | None:
        """Undo or redo a step. Returns the applied Edit and the new contents, or None."""
        self.upgrade()
        with self._writing():
            self._require_current()
            step = self._last_done() + (0 if backwards else 1)
            with self._reading():
                if (edit := history.edit_of(self._db, step)) is None:
                    return None
                edit = edit.inverse if backwards else edit
                after = self._after(before, edit)
            try:
                self._apply(edit)
            except sqlite3.IntegrityError as error:
                raise DamagedReview.by(self.path, "its history does not fit its labels") from error
            self._write("UPDATE history SET undone = ? WHERE step = ?", [backwards, step])
            return edit, after

    def steps(self, limit: int = -1) -> list[history.HistoryStep]:
        """List up to `limit` steps, newest first."""
        with self._reading():
            return history.steps(self._db, self.version() == FORMAT_VERSION, limit)

    def steps_of(self, label: Label) -> list[history.HistoryStep]:
        with self._reading():
            return history.steps_of_label(self._db, self.version() == FORMAT_VERSION, label)

    def edit_in_force(self, step: int) -> Edit | None:
        """What a step did; None if there is no such step, or it is undone."""
        with self._reading():
            return history.edit_of(self._db, step) if 0 < step <= self._last_done() else None

    def set_aside(self) -> list[history.SetAside]:
        with self._reading():
            return history.set_aside(self._db) if self.version() == FORMAT_VERSION else []

    def edits_of(self, run: history.SetAside) -> list[Edit]:
        """All that a run of steps holds and the present work lacks, oldest first."""
        with self._reading():
            return history.edits_not_in_force(self._db, run.last_uid)

    def locations(self) -> dict[str, Location]:
        """Where each source was last seen, by its hash. A damaged path reads as None."""
        with self._reading():
            rows = self._db.execute("SELECT sha256, relative, absolute FROM locations").fetchall()
        return {
            sha256: Location(*(place if isinstance(place, str) else None for place in places))
            for sha256, *places in rows
        }

    def set_location(self, sha256: str, location: Location) -> None:
        with self._writing():
            self._write("REPLACE INTO locations VALUES (?, ?, ?)", [sha256, *location])

    def bookmark(self, name: str) -> Any:
        """Read a saved view state, such as the scroll position. These are not in the history."""
        with self._reading():
            row = self._db.execute("SELECT json FROM bookmarks WHERE name = ?", [name]).fetchone()
            return stored_values.bookmark_in(row[0]) if row else None

    def set_bookmark(self, name: str, value: object) -> None:
        with self._writing():
            self._write("REPLACE INTO bookmarks VALUES (?, ?)", [name, json.dumps(value)])

    def _check_structure(self) -> None:
        self.check_pages()
        if self._one(_ODD_STEPS):
            raise ValueError("a step of its history is not valid")

    def _check_set_aside(self) -> None:
        if self.version() == FORMAT_VERSION:
            for (blob,) in self._db.execute("SELECT edit FROM set_aside"):
                stored_values.inflated(blob)

    def _documents(self) -> dict[str, str]:
        documents = dict(self._db.execute("SELECT name, json FROM documents"))
        is_old = self.version() < FORMAT_VERSION
        return migrations.upgraded_documents(documents) if is_old else documents

    def _contents(self, with_labels: bool = True) -> Contents:
        documents = self._documents()
        labels = self._labels() if with_labels else []
        stored_values.check_labels(labels)
        with self._settings_errors_as_damage():
            contents = Contents.from_documents(documents, LabelSet().changed((), labels))
            stored_values.check_documents(contents)
        return contents

    def _select_labels(self) -> str:
        is_old = self.version() < FORMAT_VERSION
        return f"SELECT {_FIELDS.replace('attributes', 'NULL') if is_old else _FIELDS} FROM labels"

    def _labels(self) -> list[Label]:
        self._db.text_factory = lru_cache(1024)(bytes.decode)  # equal strings share memory
        try:
            rows = self._db.execute(self._select_labels())
            return list(map(Label._make, rows))
        finally:
            self._db.text_factory = str

    def _after(self, contents: Contents, edit: Edit) -> Contents:
        """Apply an Edit from the history, and check the documents that it brings."""
        with self._settings_errors_as_damage():
            after = contents.after(edit)
            if edit.documents:
                stored_values.check_documents(after)
        return after

    @contextmanager
    def _settings_errors_as_damage(self) -> Iterator[None]:
        try:
            yield
        except ReachmarkError as error:
            raise DamagedReview(
                self.path,
                f"`{self.path}` holds settings that this version cannot use. {error} Update "
                "Reachmark if a newer one made it; otherwise it is damaged.",
            ) from error

    def _require_current(self) -> None:
        if self.is_outdated:
            raise Outdated(f"`{self.path}` was changed by something else just now. Try again.")

    @contextmanager
    def _in_present_format(self) -> Iterator[sqlite3.Connection]:
        """For reading the file as it would be once upgraded, without changing it."""
        with self._reading():
            if self.version() == FORMAT_VERSION:
                with self._transaction("BEGIN"):
                    yield self._db
            else:
                with closing(in_memory(self._db)) as db:
                    migrations.migrate(db)
                    yield db

    def _add_step(
        self, edit: Edit, after: Contents, reverts: int | None, merges: str | None
    ) -> None:
        uid, last = new_uid(), self._last_done()
        self._write(_SET_ASIDE, [uid, last])
        self._write("DELETE FROM history WHERE step > ?", [last])
        self._apply(edit)
        about = (now_utc(), after.recording.rater, edit.description, uid, last, reverts, merges)
        self._write(_INSERT_STEP, [*about, stored_values.touched(edit), stored_values.packed(edit)])

    def _apply(self, edit: Edit) -> None:
        self._write("DELETE FROM labels WHERE id = ?", *([x.id] for x in edit.removed))
        self._write(_INSERT_LABEL, *edit.added)
        documents = [(name, after) for name, (_, after) in edit.documents.items()]
        self._write("REPLACE INTO documents VALUES (?, ?)", *documents)

    def _last_done(self) -> int:
        query = "SELECT step FROM history WHERE NOT undone ORDER BY step DESC LIMIT 1"
        return int(self._one(f"SELECT coalesce(({query}), 0)"))


def _check_storable(path: Path, labels: Iterable[Label], contents: Contents | None) -> None:
    try:
        stored_values.check_labels(list(labels))
        if contents:
            stored_values.check_documents(contents)
    except BAD_VALUE as error:
        raise ReachmarkError(
            f"That cannot be stored in `{path.name}`: {error}. Check what you gave for it."
        ) from error
