"""ELAN's tab-delimited export.

A person chooses which of begin, end and duration it holds, and in which notations. Each of the
three then takes one column for every notation, in that order.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

from annotation.exchange.interface import (
    CLOCK,
    EVENTS,
    LabelFile,
    Media,
    Tier,
    bounded_us,
    line_fault,
    require_order,
    time_us,
)
from annotation.model.labels import IMPORTED, Label, by_track
from core.base.errors import ReachmarkError
from core.base.units import SECOND_US
from core.tables.limits import MOST_ROWS, require_few_cells
from core.tables.numbers import NumberStyle, looks_numeric
from core.tables.text_table import TextRow, held, split_rows

_ROLES = ("begin", "end", "duration")
_FRAMES = re.compile(r"(\d+):(\d\d):(\d\d)[:;](\d\d)")
# By their names in a header, the most exact first.
_NOTATIONS = {
    "hh:mm:ss.ms": CLOCK,
    "ss.msec": re.compile(r"\d+[.,]\d+"),
    "msec": re.compile(r"\d+"),
    "frames": _FRAMES,
}
_FRAME_RATES = {"pal-50fps": 50, "pal": 25, "ntsc": 30}
_PREFERENCE = ("hh:mm:ss.ms", "ss.msec", "msec", *_FRAME_RATES, "frames")
_TIME_HEADING = re.compile(r"(.+) - (hh:mm:ss\.ms|ss\.msec|msec|pal|pal-50fps|ntsc)")
_BARE_HEADINGS = ("begin time", "end time", "duration")
_MEDIA = re.compile(r"#(.+) -- offset: (-?\d{1,12})")
_NOT_TIERS = ("", "file", "file path", "participant", "annotator")
_SLACK_US = 2000


class _Column(NamedTuple):
    place: int
    notation: str


class _Times(NamedTuple):
    columns: dict[str, _Column]  # by role
    first: int
    after: int
    doubt: str = ""


def read(path: Path, text: str) -> LabelFile | None:
    """Read ELAN's tab-delimited export, or return None if the text is not one."""
    separator = "\t" if "\t" in text else max(",;", key=text.count)
    rows, media = [], []
    for row in held(path, split_rows(text, separator)):
        if linked := _MEDIA.match(row.cells[0]):
            media.append(Media(linked[1], -int(linked[2]) * 1000))
        else:
            rows.append(row)
    width = max((len(row.cells) for row in rows), default=0)
    rows = [TextRow(line, cells + ("",) * (width - len(cells))) for line, cells in rows]
    at = next((n for n, row in enumerate(rows[:20]) if _is_header(row.cells)), None)
    names, rows = ((), rows) if at is None else (rows[at].cells, rows[at + 1 :])
    times = _named_times(names, rows) if names else _found_times(path, rows, width)
    if times is None:
        return None
    if len(times.columns) < 2:
        raise ReachmarkError(
            f"`{path.name}` has only one of begin time, end time and duration. Export it from "
            "ELAN again with two of them."
        )
    warnings = [f"`{path.name}` {times.doubt}."] if times.doubt else []
    if media and media[0].start_us:
        warnings.append(
            f"`{path.name}` does not say whether ELAN added the video's offset to its times. They "
            "are read as without it; the .eaf leaves no doubt."
        )
    labels = list(islice(_labels(path, names, rows, times), MOST_ROWS + 1))
    require_few_cells(path, len(labels))
    if unused := len(rows) - len({label.id for label in labels}):
        warnings.append(f"{unused} row(s) of `{path.name}` name no tier, and were left out.")
    whole = LabelFile.of(
        path,
        "elan_tab",
        (label._replace(id=0) for label in labels),
        warnings=tuple(warnings),
        tiers={"": Tier(EVENTS)},
        media=tuple(media),
        video_start_us=media[0].start_us if media else 0,
    )
    files = _files(rows, width)
    by_file: dict[str, list[Label]] = {}
    for label in labels if files else ():
        by_file.setdefault(files[label.id], []).append(label._replace(id=0))
    parts = {name: LabelFile.of(path, "elan_tab", own) for name, own in by_file.items()}
    return replace(
        whole,
        observations={
            name: replace(whole, labels=part.labels, points=part.points)
            for name, part in parts.items()
        },
    )


def _files(rows: list[TextRow], width: int) -> dict[int, str]:
    """By line, the .eaf that each row is from, in an export of several; else nothing."""
    columns = (
        {row.line: row.cells[place] for row in rows}
        for place in range(width)
        if all(row.cells[place].lower().endswith(".eaf") for row in rows)
    )
    # The name comes before the path, and is enough unless two folders hold the same name.
    files = max(columns, key=lambda column: len(set(column.values())), default={})
    return files if len(set(files.values())) > 1 else {}


def has_header(text: str) -> bool:
    """Whether a column is headed like `Begin Time - ss.msec`, which no other program writes."""
    cells = re.split(r'["\t,;\r\n]', text[:20_000].lower())
    return sum(bool(_TIME_HEADING.fullmatch(cell.strip()[-80:])) for cell in cells) > 1


def _is_header(cells: Sequence[str]) -> bool:
    return any(_TIME_HEADING.fullmatch(c.lower()) or c.lower() == "begin time" for c in cells)


def _labels(
    path: Path, names: Sequence[str], rows: list[TextRow], times: _Times
) -> Iterator[Label]:
    """Yield the rows' labels, each with its line number as its id."""
    lower = [name.lower() for name in names]
    tiers = [p for p in range(times.after, len(names)) if lower[p] not in _NOT_TIERS]
    is_column_per_tier = bool(tiers) and "tier" not in lower and not times.first
    tier_place = lower.index("tier") if "tier" in lower else 0 if times.first else None
    text_place = lower.index("annotation") if "annotation" in lower else times.after
    for row in rows:
        span, cells = _span(path, row, times), (*row.cells, "")
        require_order(path, row.line, *span)
        if is_column_per_tier:
            texts = [(names[p], cells[p]) for p in tiers if cells[p] or len(tiers) == 1]
        else:
            texts = [("" if tier_place is None else cells[tier_place], cells[text_place])]
        for tier, text in texts:
            yield Label(tier, *span, text, origin=IMPORTED, id=row.line)


def _span(path: Path, row: TextRow, times: _Times) -> tuple[int, int]:
    stated = {role: _us(path, row, column) for role, column in times.columns.items()}
    if "begin" not in stated:
        return stated["end"] - stated["duration"], stated["end"]
    return stated["begin"], stated["end"] if "end" in stated else stated["begin"] + stated[
        "duration"
    ]


def _us(path: Path, row: TextRow, column: _Column) -> int:
    cell, notation = row.cells[column.place], column.notation
    try:
        if (frames := _FRAMES.fullmatch(cell)) and notation in _FRAME_RATES:
            hour, minute, second, frame = map(int, frames.groups())
            minutes, rate = hour * 60 + minute, _FRAME_RATES[notation]
            count = (minutes * 60 + second) * rate + frame
            if notation == "ntsc":  # which skips two frame numbers in nine minutes of ten
                return bounded_us((count - 2 * (minutes - minutes // 10)) * 1.001 / rate)
            return bounded_us(count / rate)
        if notation == "msec":
            return bounded_us(NumberStyle().number(cell) / 1000)
        return time_us(cell.replace(",", "."), NumberStyle())
    except ValueError:
        remedy = "Export it from ELAN again with times as `ss.msec`"
        raise line_fault(path, row.line, f"{cell[:40]!r} is no known time", remedy) from None


def _notation(rows: list[TextRow], place: int) -> str:
    cells = [row.cells[place] for row in rows]
    fits = [name for name, shape in _NOTATIONS.items() if all(map(shape.fullmatch, cells))]
    # A spreadsheet saves 2.0 as 2.
    return fits[0] if fits else "ss.msec" if all(map(looks_numeric, cells)) else ""


def _named_times(names: Sequence[str], rows: list[TextRow]) -> _Times:
    groups: dict[str, list[_Column]] = {}
    doubt = ""
    for place, name in enumerate(name.lower() for name in names):
        if heading := _TIME_HEADING.fullmatch(name):
            groups.setdefault(heading[1], []).append(_Column(place, heading[2]))
        elif name in _BARE_HEADINGS and "begin time" in map(str.lower, names):
            notation = _notation(rows, place) or "ss.msec"
            groups.setdefault(name, []).append(_Column(place, notation))
            if notation == "msec":
                doubt = "gives no unit; its whole numbers were read as ELAN's milliseconds"
    roles = [name.split()[0] for name in groups]
    if not set(roles) <= set(_ROLES):  # in another language
        roles = list(_ROLES)
        doubt = "has two time columns, which were read as begin and end" * (len(groups) == 2)
    places = [column.place for group in groups.values() for column in group]
    columns = dict(zip(roles, map(_best, groups.values()), strict=False))
    return _Times(columns, min(places), max(places) + 1, doubt)


def _best(columns: Sequence[_Column]) -> _Column:
    return min(columns, key=lambda column: _PREFERENCE.index(column.notation))


def _found_times(path: Path, rows: list[TextRow], width: int) -> _Times | None:
    """Find the time columns with no header: the widest run that repeats notations and adds up."""
    kinds = [_notation(rows, place) for place in range(width)] if width <= 20 else []
    for size, parts in sorted(
        ((size, parts) for size in range(1, 5) for parts in (2, 3)), key=lambda x: -x[0] * x[1]
    ):
        # A participant may be a number, and so may the text that comes last.
        for first in sorted(range(3), key=lambda p: (p + size * parts >= width, -p)):
            group, after = kinds[first : first + size], first + size * parts
            if "" in group or len(set(group)) < size or kinds[first:after] != group * parts:
                continue
            columns = [
                _best([_Column(p + n, kind) for n, kind in enumerate(group)])
                for p in range(first, after, size)
            ]
            if width - after <= 3 and (times := _fitting(path, rows, columns, first, after, kinds)):
                return times
    return None


def _fitting(
    path: Path,
    rows: list[TextRow],
    columns: list[_Column],
    first: int,
    after: int,
    kinds: list[str],
) -> _Times | None:
    if len(columns) == 3:
        values = [[_us(path, row, column) for column in columns] for row in rows]
        adds_up = all(abs(end - begin - length) <= _SLACK_US for begin, end, length in values)
        is_whole = not any(time % SECOND_US for row in values for time in row)
        doubt = "has no header; its whole numbers were read as seconds, not milliseconds"
        doubt *= is_whole and columns[0].notation == "ss.msec"
        found = _Times(dict(zip(_ROLES, columns, strict=True)), first, after, doubt)
        return found if adds_up else None
    # Nothing but numbers, or a third time that does not fit the other two.
    if all(kinds) or (after + 1 < len(kinds) and kinds[after]):
        return None
    fitting = []
    for roles in (("begin", "end"), ("begin", "duration"), ("end", "duration")):
        times = _Times(dict(zip(roles, columns, strict=True)), first, after)
        labels = sorted(
            Label(row.cells[0] if first else "", *_span(path, row, times)) for row in rows
        )
        tiers = by_track(labels).values() if first else ()
        # One tier's annotations never overlap.
        if all(0 <= x.start_us <= x.end_us for x in labels) and not any(
            b.start_us < a.end_us for tier in tiers for a, b in pairwise(tier)
        ):
            fitting.append(times)
    if not fitting:
        return None
    doubt = (
        f"has no header; its times were read as {' and '.join(fitting[0].columns)}, in "
        f"{columns[0].notation}. An export with begin, end and duration leaves no doubt"
    )
    return fitting[0]._replace(doubt=doubt)
