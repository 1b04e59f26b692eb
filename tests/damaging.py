"""Changing a Review's file behind Reachmark's back."""

import sqlite3
from contextlib import closing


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
