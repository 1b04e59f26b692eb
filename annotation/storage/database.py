"""Opening a Review's SQLite file with care, and saying in plain words what went wrong with it."""

import functools
import os
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from annotation.storage.files import is_file
from annotation.storage.schema import APPLICATION_ID, FORMAT_VERSION, TABLES_BY_VERSION
from annotation.storage.snapshot import Snapshot, Statement
from core.base.errors import ReachmarkError
from core.base.scratch import hide

# What Python raises for a value of the wrong kind or size.
BAD_VALUE = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError)
_JOURNAL_MAGIC = bytes.fromhex("d9d505f920a163d7")
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


class SaveError(ReachmarkError):
    """A change did not reach the disk, and so was not made."""


class DamagedReview(SaveError):
    """The file is damaged. Nothing more is saved to it until it has been restored."""

    def __init__(self, path: Path, problem: str) -> None:
        super().__init__(
            f'{problem} `reachmark restore "{path}"` puts its newest sound backup in its place, '
            "and keeps this file."
        )
        self.path, self.problem = path, problem

    @classmethod
    def by(cls, path: Path, cause: object) -> "DamagedReview":
        return cls(path, f"`{path}` is damaged ({' '.join(str(cause).split()):.100}).")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.path, self.problem)


def backup_folder(review: Path) -> Path:
    """The folder of a Review's backups. It is hidden, so that a Study skips it."""
    real = review.resolve()
    return real.with_name(f".{real.name}.backups")


def make_backup_folder(review: Path) -> Path:
    """Make the folder of a Review's backups if it is missing, and hide it. Raises `OSError`."""
    folder = backup_folder(review)
    if folder.is_symlink():
        raise OSError(f"`{folder.name}` is a link, and not a folder")
    folder.mkdir(exist_ok=True)
    hide(folder)
    return folder


def journal_of(review: Path) -> Path:
    return Path(f"{review.resolve()}-journal")


class Database:
    """A checked connection to a Review's file. Only one thread at a time may use it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        if not is_file(path):
            raise _absent(path)
        _check_journal(path)
        self._stamp = _stamp_of(path)
        self._statements: list[Statement] = []  # of the transaction that is being written
        self.snapshot: Snapshot | None = None  # the last one taken, which follows each write
        with self._reading():
            # Opened for writing even to read: after a crash, the journal must be rolled back.
            self._db = sqlite3.connect(
                path.absolute(), isolation_level=None, check_same_thread=False
            )
        try:
            self._check_format()
        except ReachmarkError:
            self._db.close()
            raise

    def close(self) -> None:
        self._db.close()

    def revision(self) -> int:
        """A number that changes whenever another connection has changed the file."""
        with self._reading():
            return int(self._one("PRAGMA data_version"))

    @property
    def was_touched(self) -> bool:
        """Whether anything else has written, replaced or deleted the file, SQLite or not."""
        return _stamp_of(self.path) != self._stamp

    def take_snapshot(self) -> Snapshot:
        with self._reading():
            self.snapshot = Snapshot(self._db)
            return self.snapshot

    def version(self) -> int:
        """The file's format version. Another process may upgrade the file at any time."""
        with self._reading():
            return int(self._one("PRAGMA user_version"))

    def check_pages(self, *tables: str) -> None:
        """Check the whole file, or these tables, for damaged pages, which can hide rows."""
        with self._reading():
            self._db.execute("PRAGMA ignore_check_constraints = ON")  # they take most of its time
            try:
                verdicts = {self._one(f"PRAGMA quick_check({which})") for which in tables or [1]}
            finally:
                self._db.execute("PRAGMA ignore_check_constraints = OFF")
            if verdicts != {"ok"}:
                raise ValueError("part of it is unreadable")

    def _check_format(self) -> None:
        with self._reading():
            try:
                ours = self._one("PRAGMA application_id") == APPLICATION_ID
            except sqlite3.DatabaseError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_NOTADB:
                    raise
                ours = False
            if not ours:
                raise _foreign(self.path)
            if (version := self._one("PRAGMA user_version")) > FORMAT_VERSION:
                raise ReachmarkError(
                    f"`{self.path}` was made by a newer Reachmark (format {version}; this one "
                    f"reads up to {FORMAT_VERSION}). Update Reachmark to open it."
                )
            self._db.executescript(
                "PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON; "
                "PRAGMA synchronous = FULL; PRAGMA fullfsync = ON"
            )
            # A trigger, a view or a virtual table would run someone else's SQL with ours.
            with self._transaction("BEGIN"):
                if _layout(self._db) != _our_layout(self.version()):
                    raise ValueError("its tables are not those that Reachmark writes")

    def _one(self, query: str) -> Any:
        return self._db.execute(query).fetchone()[0]

    def _note_own_write(self) -> None:
        self._stamp = _stamp_of(self.path)

    def _write(self, sql: str, *rows: Sequence[object]) -> None:
        """Run a statement for each row, within `_writing`."""
        self._db.executemany(sql, rows)
        self._statements.append((sql, rows))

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
            is_ours = isinstance(error, sqlite3.ProgrammingError)
            if not is_ours and _code(error) in (0, sqlite3.SQLITE_ERROR):  # bad text, bad header
                raise DamagedReview.by(self.path, error) from error
            raise ReachmarkError(
                f"`{self.path}` cannot be read: {str(error).rstrip('.')}. Check that it is still "
                "there and that you may read it, then open it again."
            ) from error
        except (sqlite3.Error, zlib.error, *BAD_VALUE) as error:
            raise DamagedReview.by(self.path, error) from error

    @contextmanager
    def _writing(self) -> Iterator[None]:
        self._statements = []
        try:
            with self._transaction("BEGIN IMMEDIATE"):
                yield
            self._note_own_write()
            if self.snapshot:
                self.snapshot.follow(self._statements)
        except (sqlite3.Error, UnicodeError) as error:
            if _code(error) in _DAMAGE:
                raise DamagedReview.by(self.path, error) from error
            raise SaveError(_not_saved(self.path, error)) from error


def _stamp_of(path: Path) -> tuple[int, ...]:
    """SQLite knows a change only by a counter in the file, which another copy may share."""
    with suppress(OSError):
        status = path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns
    return ()


def _code(error: Exception) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def _not_saved(path: Path, error: Exception) -> str:
    if not is_file(path) or getattr(error, "sqlite_errorname", "") == "SQLITE_READONLY_DBMOVED":
        return (
            f"That change could not be saved: `{path}` was moved, replaced or deleted, or its "
            "drive was disconnected. Open it again from where it is now."
        )
    cause, remedy = {
        sqlite3.SQLITE_FULL: ("the disk is full", "Free some space"),
        sqlite3.SQLITE_BUSY: ("another program is using it", "Close that program"),
        sqlite3.SQLITE_READONLY: ("it or its folder is read-only", "Allow writing to both"),
    }.get(_code(error)) or (
        str(error).rstrip("."),
        "Check that the disk has space and that you may write to the file and its folder",
    )
    return (
        f"That change could not be saved to `{path}`: {cause}. All earlier changes are safe. "
        f"{remedy}, then make the change again."
    )


def _absent(path: Path) -> ReachmarkError:
    if os.path.exists(path):  # noqa: PTH110 (pathlib raises where the folder is shut)
        what = "a folder" if path.is_dir() else "a device or a pipe"
        return ReachmarkError(
            f"`{path}` is {what}, not a Review. Check the name, or make one with `reachmark new`."
        )
    if _has_backups(path):
        return ReachmarkError(
            f"`{path}` does not exist. If it was deleted by mistake, "
            f'`reachmark restore "{path}"` brings back its newest backup.'
        )
    return ReachmarkError(
        f"`{path}` does not exist. Check the name, or make one with `reachmark new`."
    )


def _foreign(path: Path) -> ReachmarkError:
    size = path.stat().st_size
    if _has_backups(path):
        return DamagedReview.by(path, "it is not a Review any more" if size else "it is empty")
    what = "is not a Review" if size else "is empty"
    return ReachmarkError(
        f"`{path}` {what}. Open a `.reachmark` file, or make one from sensor files with "
        "`reachmark new`."
    )


def _has_backups(path: Path) -> bool:
    with suppress(OSError, ValueError, RuntimeError):
        return backup_folder(path).is_dir()
    return False


def _check_journal(path: Path) -> None:
    """Refuse a journal that names another file, which SQLite would delete. Ours never do."""
    journal = journal_of(path)
    with suppress(OSError):
        if journal.exists():
            if journal.is_file():
                with journal.open("rb") as file:
                    file.seek(-len(_JOURNAL_MAGIC), os.SEEK_END)
                    if file.read() != _JOURNAL_MAGIC:
                        return
            elif not journal.exists():  # its edit has just ended
                return
            raise ReachmarkError(
                f"`{journal}` was not written by Reachmark. Move it away to open `{path.name}`."
            )


def _layout(db: sqlite3.Connection) -> set[tuple[str, ...]]:
    query = "SELECT type, name, coalesce(sql, '') FROM sqlite_master"
    return {(kind, name, *sql.split()) for kind, name, sql in db.execute(query)} - _STATISTICS


# What `ANALYZE` leaves, which database browsers run unasked.
_STATISTICS = {
    ("table", name, "CREATE", "TABLE", f"{name}({columns})")
    for name, columns in [
        ("sqlite_stat1", "tbl,idx,stat"),
        ("sqlite_stat4", "tbl,idx,neq,nlt,ndlt,sample"),
    ]
}


@functools.cache
def _our_layout(version: int) -> set[tuple[str, ...]]:
    with closing(sqlite3.connect(":memory:")) as db:
        db.executescript(TABLES_BY_VERSION.get(version, ""))
        return _layout(db)
