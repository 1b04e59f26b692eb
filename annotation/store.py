"""A Review on disk: one SQLite file, in which each Edit is one transaction with its history row."""

import hashlib
import json
import os
import sqlite3
import zlib
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from annotation.contents import Contents, Edit
from annotation.labels import Label, LabelSet
from annotation.schema import APPLICATION_ID, FORMAT_VERSION, TABLES
from core.errors import ReachmarkError
from core.signals.cache import scratch_name

_INSERT_LABEL = f"INSERT INTO labels VALUES ({', '.join('?' * len(Label._fields))})"


class SaveError(ReachmarkError):
    """A change did not reach the disk, and so was not made."""


class Location(NamedTuple):
    relative: str | None  # from the Review's folder, with forward slashes
    absolute: str | None


class Step(NamedTuple):
    number: int
    time_utc: str
    rater: str
    description: str
    undone: bool


def refuse_existing(path: Path) -> None:
    if os.path.lexists(path):
        raise ReachmarkError(
            f"`{path}` already exists, and a Review is never overwritten. Open it, or choose "
            "another name."
        )


def create(path: Path, contents: Contents, locations: Mapping[str, Location]) -> None:
    """Write a new Review, which appears whole or not at all."""
    scratch = scratch_name(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(scratch)) as db, db:
            db.executescript(
                f"BEGIN; PRAGMA application_id = {APPLICATION_ID}; "
                f"PRAGMA user_version = {FORMAT_VERSION}; {TABLES}"
            )
            db.executemany("INSERT INTO documents VALUES (?, ?)", contents.documents().items())
            db.executemany(_INSERT_LABEL, contents.labels)
            rows = [(sha256, *location) for sha256, location in locations.items()]
            db.executemany("INSERT INTO locations VALUES (?, ?, ?)", rows)
        try:
            os.link(scratch, path)  # unlike a rename, this fails where the name is taken
        except OSError:  # taken, or a file system with no links
            refuse_existing(path)
            scratch.rename(path)
    except (OSError, sqlite3.Error, UnicodeError) as error:
        raise ReachmarkError(
            f"`{path}` could not be written: {getattr(error, 'strerror', None) or error}. Choose "
            "a folder that you can write to, with some free space."
        ) from error
    finally:
        if scratch.exists():
            scratch.unlink()


class Store:
    """Not thread-safe: its owner takes turns."""

    def __init__(self, path: Path) -> None:
        self.path = path
        if not path.is_file():
            what = "is a folder, not a Review" if path.is_dir() else "does not exist"
            raise ReachmarkError(
                f"`{path}` {what}. Check the name, or make one with `reachmark new`."
            )
        with self._reading():
            # Also a reader may write: after a crash it is the one to roll back the journal.
            self._db = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
        try:
            self._check_format()
        except ReachmarkError:
            self._db.close()
            raise

    def close(self) -> None:
        self._db.close()

    def revision(self) -> int:
        """Changes whenever another connection has changed the file."""
        with self._reading():
            return int(self._one("PRAGMA data_version"))

    def load(self) -> Contents:
        with self._reading(), self._transaction("BEGIN"):
            documents = dict(self._db.execute("SELECT name, json FROM documents"))
            rows = self._db.execute(f"SELECT {', '.join(Label._fields)} FROM labels")
            return self._contents(documents, LabelSet().changed((), map(Label._make, rows)))

    def fingerprint(self) -> str:
        """The same for the same labels, Recording and settings, wherever the user has scrolled."""
        digest = hashlib.blake2b(digest_size=16)
        with self._reading(), self._transaction("BEGIN"):
            for query in ("documents ORDER BY name", "labels ORDER BY id"):
                rows = self._db.execute(f"SELECT * FROM {query}")
                while some := rows.fetchmany(10_000):
                    digest.update(json.dumps(some).encode())
        return digest.hexdigest()

    def last_label_id(self) -> int:
        with self._reading():
            return int(self._one("SELECT coalesce(max(id), 0) FROM labels"))

    def record(self, edit: Edit, rater: str) -> None:
        """Returns once the Edit is on the disk."""
        packed = {"removed": edit.removed, "added": edit.added, "documents": edit.documents}
        now = datetime.now(UTC).isoformat(timespec="seconds")
        with self._writing():
            self._db.execute("DELETE FROM history WHERE step > ?", [self._last_done()])
            self._apply(edit)
            self._db.execute(
                "INSERT INTO history (time_utc, rater, description, edit) VALUES (?, ?, ?, ?)",
                [now, rater, edit.description, zlib.compress(json.dumps(packed).encode(), 1)],
            )

    def travel(self, backwards: bool) -> Edit | None:
        """Undo or redo one step. Gives the Edit that was applied, if there was a step to take."""
        with self._writing():
            step = self._last_done() + (0 if backwards else 1)
            row = self._db.execute(
                "SELECT description, edit FROM history WHERE step = ?", [step]
            ).fetchone()
            if row is None:
                return None
            with self._reading():
                edit = _unpacked(*row).inverse if backwards else _unpacked(*row)
            self._apply(edit)
            self._db.execute("UPDATE history SET undone = ? WHERE step = ?", [backwards, step])
            return edit

    def history(self, limit: int = -1) -> list[Step]:
        """The newest steps, newest first."""
        query = "SELECT step, time_utc, rater, description, undone FROM history ORDER BY step DESC"
        with self._reading():
            rows = self._db.execute(f"{query} LIMIT ?", [limit]).fetchall()
        return [Step(*row)._replace(undone=bool(row[4])) for row in rows]

    def locations(self) -> dict[str, Location]:
        with self._reading():
            rows = self._db.execute("SELECT sha256, relative, absolute FROM locations").fetchall()
        return {sha256: Location(relative, absolute) for sha256, relative, absolute in rows}

    def set_location(self, sha256: str, location: Location) -> None:
        with self._writing():
            self._db.execute("REPLACE INTO locations VALUES (?, ?, ?)", [sha256, *location])

    def bookmark(self, name: str) -> Any:
        """Where the user was. Bookmarks are no decisions, so they stay out of the history."""
        with self._reading():
            row = self._db.execute("SELECT json FROM bookmarks WHERE name = ?", [name]).fetchone()
            return json.loads(row[0]) if row else None

    def set_bookmark(self, name: str, value: object) -> None:
        with self._writing():
            self._db.execute("REPLACE INTO bookmarks VALUES (?, ?)", [name, json.dumps(value)])

    def _contents(self, documents: Mapping[str, str], labels: LabelSet) -> Contents:
        try:
            return Contents.from_documents(documents, labels)
        except ReachmarkError as error:
            raise ReachmarkError(
                f"`{self.path}` holds settings that this version cannot use; update Reachmark if "
                f"a newer one made it. {error}"
            ) from error

    def _check_format(self) -> None:
        with self._reading():
            try:
                ours = self._one("PRAGMA application_id") == APPLICATION_ID
            except sqlite3.DatabaseError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_NOTADB:
                    raise
                ours = False
            if not ours:
                what = "is not a Review" if self.path.stat().st_size else "is empty"
                raise ReachmarkError(
                    f"`{self.path}` {what}. Open a `.reachmark` file, or make one from sensor "
                    "files with `reachmark new`."
                )
            version = self._one("PRAGMA user_version")
            self._db.executescript(
                "PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA trusted_schema = OFF"
            )
        if version > FORMAT_VERSION:
            raise ReachmarkError(
                f"`{self.path}` was made by a newer Reachmark (format {version}; this one reads "
                f"up to {FORMAT_VERSION}). Update Reachmark to open it."
            )

    def _apply(self, edit: Edit) -> None:
        self._db.executemany("DELETE FROM labels WHERE id = ?", ([x.id] for x in edit.removed))
        self._db.executemany(_INSERT_LABEL, edit.added)
        documents = [(name, after) for name, (_, after) in edit.documents.items()]
        self._db.executemany("REPLACE INTO documents VALUES (?, ?)", documents)

    def _last_done(self) -> int:
        query = "SELECT step FROM history WHERE NOT undone ORDER BY step DESC LIMIT 1"
        return int(self._one(f"SELECT coalesce(({query}), 0)"))

    def _one(self, query: str) -> Any:
        return self._db.execute(query).fetchone()[0]

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[None]:
        self._db.execute(begin)
        try:
            yield
            self._db.execute("COMMIT")
        finally:
            if self._db.in_transaction:
                self._db.execute("ROLLBACK")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.ProgrammingError, sqlite3.OperationalError) as error:
            raise ReachmarkError(
                f"`{self.path}` cannot be read: {str(error).rstrip('.')}. Check that it is still "
                "there and that you may read it, then open it again."
            ) from error
        except (sqlite3.Error, zlib.error, KeyError, TypeError, ValueError) as error:
            raise ReachmarkError(
                f"`{self.path}` is damaged ({error}). Keep the file, and open a copy from your "
                "backup."
            ) from error

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            with self._transaction("BEGIN IMMEDIATE"):
                yield
        except (sqlite3.Error, UnicodeError) as error:
            raise SaveError(
                f"That change could not be saved to `{self.path}`: {str(error).rstrip('.')}. All "
                "earlier changes are safe. Check that the disk has space and that you may write "
                "to the file, then make the change again."
            ) from error


def _unpacked(description: str, blob: bytes) -> Edit:
    data = json.loads(zlib.decompress(blob))
    return Edit(
        description,
        tuple(Label(*row) for row in data["removed"]),
        tuple(Label(*row) for row in data["added"]),
        {name: (before, after) for name, (before, after) in data["documents"].items()},
    )
