"""Labels as a plain table: what `reachmark labels` prints, tables like it, and BIDS events."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from annotation.exchange.dates import DAY, ClockTime, clock_time, date_and_time
from annotation.exchange.interface import (
    CLOCK,
    SECONDS,
    ClockRow,
    LabelFile,
    NotLabels,
    Tier,
    WriterContext,
    attribute_places,
    cell_us,
    elapsed_warning,
    line_fault,
    require_order,
    tiers_by_text,
)
from annotation.exchange.spreadsheet import spelling, tsv_lines, unguarded
from annotation.model.labels import ACCEPTED, IMPORTED, ORIGINS, STATES, Label, attributes_text
from annotation.model.scheme import ATTRIBUTE
from core.base.errors import ReachmarkError
from core.base.units import to_s, to_us
from core.tables.numbers import NumberStyle, looks_numeric, number_style
from core.tables.text_table import TextRow, TextTable

COLUMNS = ("track", "start_s", "end_s", "value", "state", "origin", "rater", "confidence", "note")
_UNITS = ("s", "", "sec", "seconds", "hhmmss", "hhmmssmmm")


def _timed(*stems: str) -> tuple[str, ...]:
    return tuple(
        stem + word + unit for stem in stems for word in ("", "time", "datetime") for unit in _UNITS
    )


# Each column's other spellings, without blanks and punctuation; the first that is there is used.
_SPELLINGS = {
    "track": ("track", "tier"),
    "start_s": _timed("start", "begin", "onset"),
    "end_s": _timed("end", "stop"),
    "duration_s": _timed("duration"),
    "value": ("value", "label", "annotation", "text", "activity", "behavior", "behaviour"),
    "kind": ("trialtype", "eventtype"),
    "state": ("state",),
    "origin": ("origin",),
    "rater": ("rater",),
    "confidence": ("confidence",),
    "note": ("note", "notes", "comment"),
}
HEADERS = tuple(name for names in _SPELLINGS.values() for name in names)
_DATES = {"date": "start_s", "startdate": "start_s", "enddate": "end_s"}
_SERIAL_DATE = re.compile(r"[45]\d{4}[.,]\d+")  # a spreadsheet's date that lost its format
_NOTHING = ("", "na", "n/a", "nan", "null", "none", "-")
_TIMES = ("start_s", "end_s", "duration_s")


def write(labels: Sequence[Label], outlet: WriterContext) -> Iterator[str]:
    names = outlet.attribute_names(labels)
    # A Label's first fields are the columns.
    rows = (
        (
            x.track,
            to_s(x.start_us),
            to_s(x.end_us),
            *x[3 : len(COLUMNS)],
            *map(x.attribute_values.get, names),
        )
        for x in labels
    )
    return tsv_lines([*COLUMNS, *(ATTRIBUTE + name for name in names)], rows)


def read(path: Path, table: TextTable) -> LabelFile:
    header = list(map(spelling, table.header))
    places = {
        column: header.index(found[0])
        for column, names in _SPELLINGS.items()
        if (found := [name for name in names if name in header])
    }
    if "end_s" in places:
        places.pop("duration_s", None)
    times = [places[column] for column in _TIMES if column in places]
    if "start_s" not in places or len(times) < 2:
        raise NotLabels(
            f"`{path.name}` is not a table of labels: it has no `start_s` and `end_s` columns. "
            "Give it a header row with those two (or a start and a duration), in seconds, and a "
            "`track` column. Files of ELAN, BORIS, Datavyu and Audacity are read as saved."
        )
    _require_seconds(path, table, times)
    # A value or a note such as `0,5` has no say in how the times are written.
    numeric = [places[column] for column in (*_TIMES, "confidence") if column in places]
    numbers = [[row.cells[place] for place in numeric] for row in table.rows]
    style = number_style(numbers, table.layout.separator)
    is_bids = header[places["start_s"]] == "onset" and "duration_s" in places
    rows, warnings = list(table.rows), list(table.warnings)
    if is_bids and (untimed := [row.line for row in rows if row.cells[times[0]] == "n/a"]):
        rows = [row for row in rows if row.cells[times[0]] != "n/a"]
        warnings.append(
            f"{len(untimed)} event(s) of `{path.name}` have no onset, and were left out (the first "
            f"on line {untimed[0]})."
        )
    dated = {edge: header.index(name) for name, edge in _DATES.items() if name in header}
    edges = [row.cells[places[c]] for row in rows for c in ("start_s", "end_s") if c in places]
    needs_clock = any(
        _is_only_by_clock(cell, bool(dated)) for cell in edges if not looks_numeric(cell)
    )
    may_be_clock = not needs_clock and any(CLOCK.fullmatch(row.cells[times[0]]) for row in rows)
    if may_be_clock:
        warnings.append(elapsed_warning(path.name))
    for name, place in attribute_places(path, table.layout.names).items():
        places[ATTRIBUTE + name] = place
    timed: list[ClockRow] = []
    if needs_clock:
        timed = [_clock_row(path, row, places, dated, style) for row in rows]
    elif may_be_clock or all(map(_SERIAL_DATE.fullmatch, edges)):
        with suppress(ReachmarkError):
            timed = [_clock_row(path, row, places, dated, style) for row in rows]
    # A row such as 22:45:00 to 06:30:00 cannot be time since the start, if it has a date.
    needs_clock |= (
        may_be_clock and bool(dated) and any(x.end and x.end[0] < x.start[0] for x in timed)
    )
    spans = [x.label[1:3] if needs_clock else None for x in timed] or [None] * len(rows)
    if needs_clock and may_be_clock:
        warnings.remove(elapsed_warning(path.name))
    labels = [
        _label(path, row, places, len(header), style, is_bids, span)
        for row, span in zip(rows, spans, strict=True)
    ]
    timed = [row._replace(label=label) for row, label in zip(timed, labels, strict=False)]
    tiers: dict[str, Tier] = {}
    if is_bids and "track" not in places:
        tiers = {label.track: Tier(label.track) for label in labels}
        if "" in tiers:
            texts, by_text = tiers_by_text([label for label in labels if not label.track])
            tiered = iter(texts)
            timed = [x if x.label.track else x._replace(label=next(tiered)) for x in timed]
            labels, tiers = [x for x in labels if x.track] + texts, by_text | tiers
    format = "bids_events" if is_bids else "tsv"
    return LabelFile.of(
        path,
        format,
        labels,
        warnings=tuple(warnings),
        tiers=tiers,
        clock_rows=tuple(timed),
        needs_clock=needs_clock,
    )


def _is_only_by_clock(cell: str, has_dates: bool) -> bool:
    """Whether a cell is a date or a time of day, and cannot be a time since the start."""
    if CLOCK.fullmatch(cell.strip()):
        return False
    day, time = date_and_time(cell)
    try:
        return bool(day) or clock_time(time).has_half or (has_dates and ":" in time)
    except ValueError:
        return False


def _clock_row(
    path: Path, row: TextRow, places: dict[str, int], dated: dict[str, int], style: NumberStyle
) -> ClockRow:
    """A row's dates and times of day. Its label has only a length, until a Recording places it."""

    def edge(column: str) -> tuple[str, ClockTime]:
        cell = row.cells[places[column]]
        day, time = date_and_time(cell)
        if not day and column in dated:
            day = date_and_time(row.cells[dated[column]])[0] or row.cells[dated[column]]
        try:
            return day, clock_time(time or "0" * bool(day and cell))  # a date alone is midnight
        except ValueError:
            remedy = "Give a time of day, such as 2025-05-12 22:45:00"
            raise line_fault(path, row.line, f"`{column}` is {cell[:40]!r}", remedy) from None

    start_day, start = edge("start_s")
    if "end_s" not in places:
        length_us = cell_us(path, row.line, "duration_s", row.cells[places["duration_s"]], style)
        return ClockRow(Label("", 0, length_us), row.line, start_day, start, "", None)
    end_day, end = edge("end_s")
    length = (end.since_midnight - start.since_midnight) % DAY
    if not length and end_day not in ("", start_day):
        length = DAY
    return ClockRow(
        Label("", 0, to_us(length.total_seconds())), row.line, start_day, start, end_day, end
    )


def _require_seconds(path: Path, table: TextTable, times: list[int]) -> None:
    for place, unit in enumerate(table.layout.units):
        if place in times and not re.fullmatch(rf"\W*(?:{SECONDS}|h+:mm:ss\S*)?\W*", unit, re.I):
            raise ReachmarkError(
                f"`{path.name}` gives `{table.header[place]}` in `{unit}`. Give times in seconds "
                "from the Recording's start; nothing was read."
            )


def _label(
    path: Path,
    row: TextRow,
    places: dict[str, int],
    width: int,
    style: NumberStyle,
    is_bids: bool,
    span: tuple[int, int] | None,
) -> Label:
    cells = {column: unguarded(row.cells[place]) for column, place in places.items()}
    if is_bids:
        cells = {column: "" if cell == "n/a" else cell for column, cell in cells.items()}
        cells["duration_s"] = cells["duration_s"] or "0"

    def choice(column: str, choices: tuple[str, ...], usual: str) -> str:
        word = cells.get(column, "").strip().lower()
        if word not in (*choices, *_NOTHING):
            cause = f"`{column}` is {word[:40]!r}"
            raise line_fault(path, row.line, cause, f"Use one of: {', '.join(choices)}")
        return word if word in choices else usual

    if any(row.cells[width:]):
        remedy = "Put quotes around text that holds the separator"
        raise line_fault(path, row.line, "it has more cells than the header", remedy)
    if span is None:
        first, last = (cell_us(path, row.line, c, cells[c], style) for c in _TIMES if c in cells)
        span = first, last if "end_s" in cells else first + last
    start_us, end_us = span
    require_order(path, row.line, start_us, end_us)
    track, value, kind, note = (cells.get(c, "") for c in ("track", "value", "kind", "note"))
    attributes = {c.removeprefix(ATTRIBUTE): cells[c] for c in cells if c.startswith(ATTRIBUTE)}
    if kind and {"value", "state", "origin"} <= cells.keys():  # Reachmark's own BIDS events
        track = track or kind
    elif kind and "track" not in cells and looks_numeric(value):  # a trigger's code
        value, note = kind, note or f"value {value}"
    elif kind and value:
        track = track or kind
    elif not (track and "value" in cells):
        value = value or kind
    return Label(
        track=track,
        start_us=start_us,
        end_us=end_us,
        value=value,
        state=choice("state", STATES, ACCEPTED),
        origin=choice("origin", ORIGINS, IMPORTED),
        rater=cells.get("rater", ""),
        confidence=_confidence(path, row.line, cells.get("confidence", ""), style),
        note=note,
        attributes=attributes_text(attributes),
    )


def _confidence(path: Path, line: int, cell: str, style: NumberStyle) -> float | None:
    if cell.strip().lower() in _NOTHING:
        return None
    try:
        value = style.number(cell)
    except ValueError:
        value = math.nan
    if not 0 <= value <= 1:
        raise line_fault(path, line, f"`confidence` is {cell[:40]!r}", "Give a number from 0 to 1")
    return value
