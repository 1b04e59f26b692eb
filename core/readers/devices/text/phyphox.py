"""phyphox: a file for each quantity, on an experiment clock that `meta/time.csv` dates."""

import math
from itertools import pairwise
from pathlib import Path

from core.base.errors import ReachmarkError
from core.readers.devices.text.common import (
    offset_in,
    refuse_other_quantities,
    sidecar_rows,
    starts_like,
)
from core.readers.table import Hints, SampleTable
from core.readers.tabular.dialect import table_reader
from core.tables.workbook import sheets_with_table

_QUOTED = starts_like(r'\A"(?:Time|t) \(s\)"[,;\t]"')
_SAVED_AGAIN = starts_like(r'\A"?\w+ \(s\)"?[,;\t]')


def _clock_file(path: Path) -> Path:
    return path.parent / "meta" / "time.csv"


def _recognises(path: Path, head: bytes) -> bool:
    return _QUOTED(path, head) or (_SAVED_AGAIN(path, head) and _clock_file(path).is_file())


def _hints(table: SampleTable) -> Hints:
    refuse_other_quantities(table)
    rows = sidecar_rows(_clock_file(table.path), "event", "experiment time", "system time")
    if not any(row.get("event") == "START" for row in rows):
        note = (
            f"`{table.path.name}` has no `meta/time.csv` beside it, so its time of day and any "
            "pauses are not known. Keep the export's folder whole."
        )
        return Hints(time=0, warnings=(note,))
    return _clock_hints(table.path.name, rows)


def workbook_hints(path: Path) -> Hints:
    """What phyphox's sheet of starts and pauses says; nothing for any other workbook."""
    try:
        (sheet,) = sheets_with_table(path, len, 1, "Metadata Time")
    except ReachmarkError:
        return Hints()
    header, *rows = (cells for _, cells in sheet.rows())
    if "experiment time" not in header:
        return Hints()
    return _clock_hints(path.name, [dict(zip(header, row, strict=False)) for row in rows])


def _clock_hints(name: str, events: list[dict[str, str]]) -> Hints:
    """The start and the pauses, from the rows of `meta/time.csv` or of the sheet like it."""
    rows = [row for row in events if row.get("event") == "START"]
    starts = [(_number(row, "experiment time"), _number(row, "system time")) for row in rows]
    if not starts or not all(math.isfinite(at_s + unix_s) for at_s, unix_s in starts):
        note = f"The list of starts and pauses of `{name}` is damaged, and was not read."
        return Hints(time=0, warnings=(note,))
    # The experiment clock stands still during a pause, so each START has an origin of its own.
    origins_s = [unix_s - at_s for at_s, unix_s in starts]
    lengths_s = (max(later - s, 0) for s, later in pairwise(origins_s))
    return Hints(
        time=0,
        origin_s=origins_s[0],
        start_clock="utc",
        pauses=tuple(zip((at_s for at_s, _ in starts[1:]), lengths_s, strict=True)),
        utc_offset_s=offset_in(rows[0].get("system time text", "").partition("UTC")[2]),
    )


def _number(row: dict[str, str], column: str) -> float:
    try:
        return float(row.get(column, "").replace(",", "."))
    except ValueError:
        return math.nan


PHYPHOX = table_reader("phyphox", _recognises, _hints)
