"""Changing a Review's file behind Reachmark's back."""

import sqlite3
from contextlib import closing

from annotation.storage import backups
from annotation.storage.schema import APPLICATION_ID, TABLES_BY_VERSION
from annotation.storage.store import Store


def run_sql(path, statement, *values):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("PRAGMA ignore_check_constraints = ON")
        return db.execute(statement, values).fetchall()


def zero_page_of(path, table):
    ((page,),) = run_sql(path, "SELECT rootpage FROM sqlite_master WHERE name = ?", table)
    ((size,),) = run_sql(path, "PRAGMA page_size")
    with path.open("r+b") as file:
        file.seek((page - 1) * size)
        file.write(bytes(size))


def as_format_1(review, path):
    """Write its rows into the tables of format 1, as a large file to migrate."""
    with closing(sqlite3.connect(path)) as db, db:
        db.executescript(
            f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = 1; "
            f"{TABLES_BY_VERSION[1]}"
        )
        db.execute("ATTACH ? AS new", [str(review)])
        for (table,) in db.execute("SELECT name FROM sqlite_master WHERE sql != ''").fetchall():
            columns = ", ".join(row[1] for row in db.execute(f"PRAGMA main.table_info({table})"))
            db.execute(f"INSERT INTO main.{table} SELECT {columns} FROM new.{table}")


def back_up(path):
    """Take a backup of a Review that is not open."""
    with closing(Store(path)) as store:
        backups.back_up(path, store.take_snapshot(), path.stat().st_mtime_ns)
