"""Reading a diary's table into entries, whose dates and times are still as they were written.

A row may hold one event, one day, or all days of a participant, as GGIR's sleep logs do.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

from annotation.exchange.dates import clock_time, date_and_time, plain
from annotation.study.diary.words import (
    CALENDAR,
    END,
    EVENING,
    MORNING,
    NAP,
    NOT_WORN,
    SLEEP,
    SPAN,
    START,
    TODAY,
    Heading,
    event_of,
    heading_of,
    side_in,
    words_of,
)
from annotation.study.sheets import CellGrid, read_sheets
from core.base.errors import ReachmarkError
from core.base.wording import listed

_HEADER_ROWS = 50  # how far down the header may be
_DAWN_HOUR = 5
_NOTHING = re.compile(r"|n/?a|nan|nat|null|none|no|nil|x|[-./]+")
_DITTO = ('"', "''", "〃", "ditto")
_TO = r"\s*(?:-|\bto\b|\buntil\b|\bbis\b)\s*"


class Written(NamedTuple):
    """One edge of an entry."""

    day: str = ""  # a date, a weekday, or the number of a day
    time: str = ""
    is_exact: bool = False  # whether the date is this very time's, and not just the row's


class Entry(NamedTuple):
    """One night, nap or stretch without a sensor, or a row that could not be made into one."""

    sheet: str
    row: int  # as a spreadsheet numbers it
    participant: str = ""
    visit: str = ""
    event: str = ""
    start: Written = Written()
    end: Written = Written()
    dating: str = EVENING
    minutes: str = ""  # its length, where it has no end
    sensor: str = ""
    note: str = ""
    problem: str = ""
    # Whether the layout puts its end in a later row: in the next day's, or in one of its own.
    ends_next_day: bool = False
    ends_in_own_row: bool = False
    starts_after_midnight: bool = False  # of its row's date, as the row's other times show

    @property
    def place(self) -> str:
        return f"row {self.row}" + f" of `{self.sheet}`" * bool(self.sheet)


@dataclass(frozen=True)
class Diary:
    name: str
    entries: tuple[Entry, ...]
    notes: tuple[str, ...]


Columns = list[tuple[int, Heading]]


def read_diary(path: Path) -> Diary:
    sheets = read_sheets(path, lambda cell: heading_of(cell).role == "time" and len(cell) < 60)
    entries: list[Entry] = []
    notes: list[str] = []
    tables = [(sheet, _table(sheet)) for sheet in sheets]
    if not any(table for _, table in tables):
        raise ReachmarkError(
            f"`{path.name}` is not a diary: no row has headings for its times. Give it the columns "
            "`date`, `event`, `start` and `end`; or `date`, `bed time` and `wake time`."
        )
    for sheet, table in tables:
        if table is None:
            notes.append(f"The sheet `{sheet.name}` holds no diary, and was not read.")
            continue
        name = sheet.name if len(sheets) > 1 else ""
        entries += _paired(list(_entries(name, *table)))
        notes += [*sheet.notes, *_about_columns(path, *table)]
    if not entries:
        raise ReachmarkError(
            f"`{path.name}` has headings, but no times. Check that it is filled in."
        )
    return Diary(path.name, tuple(entries), tuple(dict.fromkeys(notes)))


def _table(sheet: CellGrid) -> tuple[list[list[str]], int] | None:
    """A sheet's rows and the place of its header. Days that run across are turned into rows."""
    rows = [list(row) for row in sheet.rows]
    for (r, c), (top, left) in sheet.merged.items():
        if c == left:
            rows[r][c] = rows[top][left]
    for grid in (rows, [list(column) for column in zip(*rows, strict=True)]):
        scores = [_header_score(row) for row in grid[:_HEADER_ROWS]]
        if any(scores):
            header = scores.index(max(scores))
            if header:
                grid[header] = _under_groups(grid[header - 1], grid[header])
            return grid, header
    return None


def _under_groups(above: list[str], header: list[str]) -> list[str]:
    """Join a header of two rows, in which `Nap` stands above `Start` and `End`."""
    if any(heading_of(cell).role == "event" for cell in header):
        return header
    joined, group = [], ""
    for upper, cell in zip(above, header, strict=True):
        group = upper or group
        is_bare = heading_of(cell)[:2] == ("time", "") and heading_of(group).event
        joined.append(f"{group} {cell}" if is_bare else cell or upper)
    return joined


def _header_score(row: Sequence[str]) -> int:
    if any(re.fullmatch(r"\d\d?[:.]\d\d(?::\d\d)?", cell) for cell in row):
        return 0
    headings = [heading_of(cell) for cell in row if cell]
    roles, edges = {x.role for x in headings}, {x.edge for x in headings if x.role == "time"}
    has_times = {START, END} <= edges or (edges and roles & {"date", "day", "event"})
    return sum(bool(heading.role) for heading in headings) if has_times else 0


def _about_columns(path: Path, rows: list[list[str]], header: int) -> Iterator[str]:
    unread = [
        " ".join(cell.split()) or f"column {c + 1}"
        for c, cell in enumerate(rows[header])
        if not heading_of(cell).role and any(row[c] for row in rows[header + 1 :])
    ]
    if unread:
        yield f"These columns of `{path.name}` were not read: {listed(unread)}."
    columns = list(enumerate(map(heading_of, rows[header])))
    is_morning = any(heading.dating == MORNING for _, heading in columns)
    if _wakes_first(columns) and len(_days(columns)) == 1 and not is_morning:
        yield (
            f"In `{path.name}` the wake time stands before the bed time, so each night is read "
            "from one row's bed time to the next row's wake time."
        )


def _entries(sheet: str, rows: list[list[str]], header: int) -> Iterator[Entry]:
    columns = list(enumerate(map(heading_of, rows[header])))
    days = _days(columns)
    roles = {heading.role for _, heading in columns}
    above = _named_in_title(rows[:header])
    dates: dict[str, str] = {}
    for number, written in enumerate(rows[header + 1 :], header + 2):
        if all(cell in ("", heading) for cell, heading in zip(written, rows[header], strict=True)):
            continue  # an empty row, or the header again
        row = [
            "" if _NOTHING.fullmatch(plain(cell)) or cell in _DITTO else cell for cell in written
        ]
        # A name or a date is often written only in the first of its rows.
        named = {role: _cell(row, columns, role) for role in ("participant", "visit")}
        if named["participant"] not in ("", above["participant"]):
            above, dates = {**above, "visit": "" if "visit" in roles else above["visit"]}, {}
        above |= {role: name for role, name in named.items() if name}
        base = Entry(sheet, number, above["participant"], above["visit"])
        base = base._replace(sensor=_cell(row, columns, "sensor"), note=_cell(row, columns, "note"))
        found: list[Entry] = []
        for count, day in enumerate(days, 1):
            if len(days) > 1:
                dates = _dates(row, day) or ({} if roles & {"date", "day"} else {"": str(count)})
            else:
                dates = _dates(row, day) or dates
            found += _of_day(base, row, day, dates)
        if not found and any(row[c] for c, x in columns if x.role not in ("date", "day")):
            text = next(cell for cell in row if cell)
            found = [base._replace(problem=f"it gives no times (`{text[:40]}`)")]
        yield from found


def _named_in_title(rows: list[list[str]]) -> dict[str, str]:
    """The participant and visit in lines above the header, such as `Participant: P01`."""
    named = {"participant": "", "visit": ""}
    for row in rows:
        cells = [part.strip() for cell in row for part in cell.split(":") if part.strip()]
        for title, name in pairwise(cells):
            if (role := heading_of(title).role) in named and not re.search(r"\d", title):
                named[role] = name
    return named


def _days(columns: Columns) -> list[Columns]:
    """The columns of each day in a row. A further date starts one, or else a further night."""
    has_dates = any(heading.role in ("date", "day") for _, heading in columns)
    days: list[Columns] = [[]]
    for c, heading in columns:
        is_first = heading.role == "date" if has_dates else heading[1:3] == (SLEEP, START)
        if is_first and any(heading == other for _, other in days[-1]):
            days.append([])
        days[-1].append((c, heading))
    return days


def _wakes_first(columns: Columns) -> bool:
    """Whether the wake time stands to the left of the bed time."""
    return next((x.edge for _, x in columns if x.event == SLEEP), "") == END


def _cell(row: list[str], columns: Columns, role: str) -> str:
    cells = [row[c] for c, heading in columns if heading.role == role and row[c]]
    return "; ".join(cells) if role == "note" else next(iter(cells), "")


def _dates(row: list[str], columns: Columns) -> dict[str, str]:
    """A day's dates, by the edge that each is for. That of the whole row is under ""."""
    dates = {x.edge: row[c] for c, x in columns if x.role == "date" and row[c]}
    if not dates and (day := _cell(row, columns, "day")):
        dates[""] = day
    return {edge: date_and_time(cell)[0] or plain(cell) for edge, cell in dates.items()}


def _of_day(
    base: Entry, row: list[str], columns: Columns, dates: dict[str, str]
) -> Iterator[Entry]:
    """The entries in one day's columns. One whose other edge is in another row has only one."""
    datings = {heading.dating for _, heading in columns}
    is_morning = any(x.dating == MORNING and x.role == "time" for _, x in columns)
    is_morning |= MORNING in datings and dates.keys() == {END}
    # A night can be written under today's date only on the morning after it.
    is_morning |= TODAY in datings and not _wakes_first(columns)
    base = base._replace(
        dating=MORNING if is_morning else CALENDAR if CALENDAR in datings else EVENING
    )
    day = dates.get(START) or dates.get("") or dates.get(END, "")

    def written(cell: str, edge: str) -> Written:
        own, time = date_and_time(cell)
        if own or (edge == END and END in dates and len(dates) > 1):
            return Written(own or dates[END], time, True)
        return Written(day, time)

    def edges(entry: Entry, start: str, end: str) -> Iterator[Entry]:
        spans = [] if end else _spans(start)
        for first, last in spans or [(start, end)] * bool(start or end):
            yield entry._replace(start=written(first, START), end=written(last, END))

    times = [(c, heading) for c, heading in columns if heading.role == "time"]
    yield from (
        entry
        for kind, first, last in _row_event(base, row, columns)
        for entry in ([kind] if kind.problem else edges(kind, first, last))
    )
    for event, sensor in dict.fromkeys((x.event, x.sensor) for _, x in times if x.event):
        own = [(row[c], x) for c, x in times if (x.event, x.sensor) == (event, sensor)]
        entry = base._replace(event=event, sensor=sensor or base.sensor)
        if event == SLEEP:
            own = _nearest_to_sleep(own)
        if (event == SLEEP and is_morning) or (event != SLEEP and _is_end_then_start(own)):
            own.sort(key=lambda pair: pair[1].edge == END)
        # Where waking or putting a sensor on comes first, it ends what began the day before.
        entry, before = entry._replace(ends_next_day=own[0][1].edge == END), ""
        while own:
            cell, heading = own.pop(0)
            if heading.edge == END:
                yield from edges(entry, "", before := cell)
            elif own and own[0][1].edge == END:
                yield from edges(entry._replace(ends_next_day=False), cell, before := own.pop(0)[0])
            else:
                is_late = event == NOT_WORN and entry.ends_next_day and _hour(cell) < _hour(before)
                yield from edges(entry._replace(starts_after_midnight=is_late), cell, "")


def _is_end_then_start(cells: list[tuple[str, Heading]]) -> bool:
    """Whether two columns such as `on` and `off` hold one stretch of the day, the end first."""
    if [heading.edge for _, heading in cells] != [END, START]:
        return False
    return _DAWN_HOUR <= _hour(cells[1][0]) < _hour(cells[0][0])


def _hour(cell: str) -> float:
    """Roughly the hour in a cell, for comparing; NaN if it holds no time."""
    try:
        return clock_time(cell).since_midnight.total_seconds() / 3600
    except ValueError:
        return math.nan


def _nearest_to_sleep(cells: list[tuple[str, Heading]]) -> list[tuple[str, Heading]]:
    """Of neighbouring columns such as `in bed` and `lights out`, keep the best that is filled."""
    runs = groupby(cells, key=lambda pair: pair[1].edge)
    return [min(run, key=lambda pair: (not pair[0], pair[1].rank)) for _, run in runs]


def _row_event(base: Entry, row: list[str], columns: Columns) -> Iterator[tuple[Entry, str, str]]:
    """The event that a row names, with the cells of its start and its end."""
    cells = {x.edge: row[c] for c, x in columns if x.role == "time" and not x.event and row[c]}
    if not cells:
        return
    text = _cell(row, columns, "event")
    event, edge, _ = event_of(words_of(text))
    if not event:
        cause = f"`{text[:40]}` is not" if text else "it does not say whether it is"
        dated = Written(next(iter(_dates(row, columns).values()), ""))
        problem = f"{cause} `{SLEEP}`, `{NAP}` or `{NOT_WORN}`"
        yield base._replace(start=dated, problem=problem), "", ""
        return
    sensor, minutes = base.sensor or side_in(words_of(text)), _cell(row, columns, "duration")
    entry = base._replace(event=event, sensor=sensor, minutes=minutes)
    start, end = cells.get(START) or cells.get(SPAN, ""), cells.get(END, "")
    if edge == END and not (start and end):
        start, end = "", start or end
    elif edge == END:
        entry = entry._replace(problem=f"`{text[:40]}` is an instant, but has a start and an end")
    has_ends = any(heading[:3] == ("time", "", END) for _, heading in columns)
    yield entry._replace(ends_in_own_row=edge == START or not has_ends), start, end


def _spans(cell: str) -> list[tuple[str, str]]:
    """The starts and ends in a cell such as `13:00-14:00; 16:10 to 16:30`."""
    parts = re.split(r"[;&]|,\s|\band\b|,(?=\d\d?:)", plain(cell.replace("\n", ";")))
    pairs = [re.split(_TO, part.strip()) for part in parts if part.strip()]
    return [(pair[0], pair[1]) for pair in pairs] if all(len(x) == 2 for x in pairs) else []


def _paired(entries: list[Entry]) -> list[Entry]:
    """Join each lone start to the lone end that follows it: "took off", and then "put on"."""
    joined: list[Entry] = []
    waiting: dict[tuple[str, ...], int] = {}
    for entry in entries:
        sensor = plain(entry.sensor) if entry.event == NOT_WORN else ""
        key = entry.participant, entry.visit, entry.event, sensor
        if entry.end.time and not entry.start.time:
            if key not in waiting and entry.event == SLEEP:  # waking from a nap
                key = entry.participant, entry.visit, NAP, sensor
            first = joined[at := waiting.pop(key)] if key in waiting else None
            if first and (first.ends_next_day or first.ends_in_own_row):
                note = "; ".join(dict.fromkeys(filter(None, (first.note, entry.note))))
                joined[at] = first._replace(end=entry.end._replace(is_exact=True), note=note)
                continue
        waiting.pop(key, None)
        if entry.start.time and not (entry.end.time or entry.minutes):
            waiting[key] = len(joined)
        joined.append(entry)
    return joined
