"""Labels as a plain table: the form that `reachmark labels` prints, and tables like it."""

import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from annotation.exchange.interface import LabelFile
from annotation.exchange.spreadsheet import tsv_lines, unguarded
from annotation.labels import ACCEPTED, IMPORTED, ORIGINS, STATES, Label
from core.errors import ReachmarkError
from core.readers.numbers import NumberStyle, number_style
from core.readers.text_table import Row, TextTable, read_rows
from core.units import to_s, to_us

COLUMNS = ("track", "start_s", "end_s", "value", "state", "origin", "rater", "confidence", "note")
# Each column's other spellings, without blanks and punctuation; the first that is there is used.
_SPELLINGS = {
    "track": ("track", "tier"),
    "start_s": ("starts", "start", "starttimes", "starttime", "begin", "onset"),
    "end_s": ("ends", "end", "endtimes", "endtime", "stops", "stop"),
    "value": ("value", "label"),
    "state": ("state",),
    "origin": ("origin",),
    "rater": ("rater",),
    "confidence": ("confidence",),
    "note": ("note", "notes", "comment"),
}
_NOTHING = ("", "na", "n/a", "nan", "null", "none", "-")
_NUMBERS = ("start_s", "end_s", "confidence")
_SECONDS = r"(?:s|secs?|seconds?)"
_LONGEST_S = 1e11


def write(labels: Iterable[Label]) -> Iterator[str]:
    # A Label's first fields are the columns.
    rows = ((x.track, to_s(x.start_us), to_s(x.end_us), *x[3 : len(COLUMNS)]) for x in labels)
    return tsv_lines(COLUMNS, rows)


def read(path: Path) -> LabelFile:
    table = read_rows(path, [name for names in _SPELLINGS.values() for name in names])
    header = [re.sub(r"[\W_]+", "", name) for name in table.header]
    places = {
        column: header.index(found[0])
        for column, names in _SPELLINGS.items()
        if (found := [name for name in names if name in header])
    }
    if "start_s" not in places or "end_s" not in places:
        raise ReachmarkError(
            f"`{path.name}` is not a table of labels: it has no `start_s` and `end_s` columns. "
            "Give it a header row with those two, in seconds, and a `track` column."
        )
    _require_seconds(path, table, places)
    # A value or a note such as `0,5` has no say in how the times are written.
    numbers = [[row.cells[places[c]] for c in _NUMBERS if c in places] for row in table.rows]
    style = number_style(numbers, table.layout.separator)
    labels = [_label(path, row, places, len(header), style) for row in table.rows]
    return LabelFile(
        path.name,
        "tsv",
        tuple(label for label in labels if label.duration_us),
        tuple(label for label in labels if not label.duration_us),
        table.warnings,
    )


def _require_seconds(path: Path, table: TextTable, places: dict[str, int]) -> None:
    for place, unit in enumerate(table.layout.units):
        is_time = place in (places["start_s"], places["end_s"])
        if is_time and not re.fullmatch(rf"\W*{_SECONDS}?\W*", unit, re.IGNORECASE):
            raise ReachmarkError(
                f"`{path.name}` gives `{table.header[place]}` in `{unit}`. Give times in seconds "
                "from the Recording's start; nothing was read."
            )


def _label(path: Path, row: Row, places: dict[str, int], width: int, style: NumberStyle) -> Label:
    cells = {column: unguarded(row.cells[place]) for column, place in places.items()}

    def fault(cause: str, remedy: str) -> ReachmarkError:
        return ReachmarkError(
            f"`{path.name}`, line {row.line}: {cause}. {remedy}; nothing was read."
        )

    def number(column: str, low: float, high: float, wanted: str) -> float:
        try:
            value = style.number(re.sub(rf"(?<=\d)\s*{_SECONDS}$", "", cells[column]))
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            raise fault(f"`{column}` is {cells[column][:40]!r}", f"Give {wanted}")
        return value

    def choice(column: str, choices: tuple[str, ...], usual: str) -> str:
        word = cells.get(column, "").strip().lower()
        if word not in (*choices, *_NOTHING):
            raise fault(f"`{column}` is {word[:40]!r}", f"Use one of: {', '.join(choices)}")
        return word if word in choices else usual

    if any(row.cells[width:]):
        raise fault(
            "it has more cells than the header", "Put quotes around text that holds the separator"
        )
    start_s, end_s = (
        number(column, -_LONGEST_S, _LONGEST_S, "a number of seconds") for column in COLUMNS[1:3]
    )
    if end_s < start_s:
        raise fault(f"it ends ({end_s:g} s) before it starts ({start_s:g} s)", "Correct that row")
    is_rated = cells.get("confidence", "").strip().lower() not in _NOTHING
    return Label(
        track=cells.get("track", ""),
        start_us=to_us(start_s),
        end_us=to_us(end_s),
        value=cells.get("value", ""),
        state=choice("state", STATES, ACCEPTED),
        origin=choice("origin", ORIGINS, IMPORTED),
        rater=cells.get("rater", ""),
        confidence=number("confidence", 0, 1, "a number from 0 to 1") if is_rated else None,
        note=cells.get("note", ""),
    )
