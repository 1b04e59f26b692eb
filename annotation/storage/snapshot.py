"""A Review's file in memory, with all that has been written to it since.

Backups are made from this, so that no second connection ever reads the file during an edit. It
also holds the work of an open Review whose file is replaced or deleted.
"""

import sqlite3
import threading
from collections import deque
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from annotation.storage import history

Statement = tuple[str, Sequence[Sequence[object]]]  # SQL, and the rows that it is run for


class Snapshot:
    def __init__(self, source: sqlite3.Connection) -> None:
        self._db = in_memory(source)
        query = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        self.size: int = self._db.execute(query).fetchone()[0]
        self._later: deque[Sequence[Statement]] = deque()
        self._turn = threading.Lock()

    def __del__(self) -> None:
        if db := getattr(self, "_db", None):
            db.close()

    def follow(self, statements: Sequence[Statement]) -> None:
        """Note a transaction that the file has taken. It is run here only if that is needed."""
        self._later.append(statements)

    def work(self) -> history.Work:
        with self._turn:
            self._catch_up()
            return history.work(self._db)

    def write_to(self, path: Path) -> None:
        with self._turn, closing(sqlite3.connect(path.absolute())) as copy:
            self._catch_up()
            copy.execute("PRAGMA journal_mode = OFF")
            self._db.backup(copy)

    def _catch_up(self) -> None:
        while self._later:
            for sql, rows in self._later.popleft():
                self._db.executemany(sql, rows)


def in_memory(source: sqlite3.Connection) -> sqlite3.Connection:
    db = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
    try:
        source.execute("BEGIN")  # waits for another's write as any read does; `backup` would spin
        source.execute("SELECT count(*) FROM sqlite_master").fetchone()
        source.backup(db)
    except BaseException:
        db.close()
        raise
    finally:
        if source.in_transaction:
            source.execute("ROLLBACK")
    db.execute("PRAGMA trusted_schema = OFF")
    return db
