"""The key: each participant's pseudonym, and the days by which their dates are moved.

Both are drawn at random, so nothing in a dataset leads back to a person without this file.
"""

import re
import secrets
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import NamedTuple

from annotation.exchange.spreadsheet import csv_lines
from annotation.storage.files import write_file
from annotation.study.names import name_key
from annotation.study.sheets import read_sheets
from core.base.errors import ReachmarkError

COLUMNS = ("participant", "pseudonym", "shift_days")
# BIDS asks for shifted dates to lie in 1925 or before, so that nobody takes them for true ones.
_EARLIEST, _WEEKS = date(1905, 1, 1), 520
_LONGEST_SHIFT_DAYS = 200_000
# No vowels, so that none spells a word, and nothing that can be misread as 0 or 1.
_LETTERS, _DIGITS = "BCDFGHJKMNPQRSTVWXZ", "23456789"


class Disguise(NamedTuple):
    participant: str
    pseudonym: str  # with its `sub-`
    shift_days: int | None  # None until one of their Recordings has a date


class Key:
    def __init__(self, path: Path) -> None:
        """Read the key at `path`, or begin a new one if there is no such file."""
        self.path = path
        rows = _read(path) if path.exists() else []
        self._rows = {name_key(row.participant): row for row in rows}
        self._saved = dict(self._rows)

    @property
    def newcomers(self) -> list[str]:
        """Those whom the saved key lacks. None if the whole key is new."""
        added = [row.participant for who, row in self._rows.items() if who not in self._saved]
        return added if self._saved else []

    def __contains__(self, participant: str) -> bool:
        return name_key(participant) in self._rows

    def __getitem__(self, participant: str) -> Disguise:
        return self._rows[name_key(participant)]

    def complete(self, first_dates: Mapping[str, date | None]) -> None:
        """Draw what these participants still lack. What the key holds never changes."""
        taken = {row.pseudonym.upper() for row in self._rows.values()}
        for name, first in first_dates.items():
            row = self[name] if name in self else Disguise(name, _new_pseudonym(taken), None)
            if first and row.shift_days is None:
                # Whole weeks keep the day of the week. The new date says nothing else of the old.
                weeks = (_EARLIEST - first).days // 7 + 1 + secrets.randbelow(_WEEKS)
                row = row._replace(shift_days=7 * weeks)
            self._rows[name_key(name)] = row
            taken.add(row.pseudonym.upper())

    def save(self) -> None:
        if self._rows != self._saved:
            write_file(self.path, ["\ufeff", *csv_lines(COLUMNS, self._rows.values())])
            self._saved = dict(self._rows)


def _new_pseudonym(taken: set[str]) -> str:
    while True:
        name = "sub-" + "".join(map(secrets.choice, (_LETTERS, _LETTERS, _DIGITS) * 2))
        if name.upper() not in taken:
            return name


def _read(path: Path) -> list[Disguise]:
    def damaged(why: str) -> ReachmarkError:
        return ReachmarkError(
            f"`{path}` is not a whole key of pseudonyms: {why}. Mend it, or put back a copy. Under "
            "another name, a new key is made, with other pseudonyms."
        )

    sheets = read_sheets(path) if path.suffix.lower() == ".csv" and path.is_file() else []
    if not sheets or tuple(sheets[0].rows[0]) != COLUMNS:
        raise damaged(f"it must be a `.csv` file with the columns {', '.join(COLUMNS)}")
    rows: list[Disguise] = []
    seen: set[object] = set()
    for line, (participant, pseudonym, shift) in enumerate(sheets[0].rows[1:], 2):
        if not (participant or pseudonym or shift):
            continue
        if not participant or not re.fullmatch("sub-[A-Za-z0-9]+", pseudonym):
            raise damaged(f"line {line} needs a participant, and a pseudonym such as sub-BK4TR7")
        days = int(shift) if re.fullmatch(r"-?[0-9]{1,6}", shift) else None
        if shift and not 0 < abs(days or 0) <= _LONGEST_SHIFT_DAYS:
            raise damaged(f"the shift in line {line} must be a whole number of days, and not 0")
        if seen & (own := {name_key(participant), pseudonym.upper()}):
            raise damaged(f"line {line} repeats a participant or a pseudonym")
        seen |= own
        rows.append(Disguise(participant, pseudonym, days))
    return rows
