"""Datavyu's CSV exports: for each of its columns an ordinal, an onset, an offset and codes.

The columns stand side by side (`reach.onset`), or one below the other with their name in a cell.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from annotation.exchange.boris import together
from annotation.exchange.interface import EVENTS, LabelFile, bounded_us, line_fault, require_order
from annotation.exchange.spreadsheet import unguarded
from annotation.model.labels import IMPORTED, Label
from core.tables.text_table import TextTable

_FIELDS = ("ordinal", "onset", "offset")
_ONSET = re.compile(r"(.*[._]|)onset")
_CLOCK = re.compile(r"([0-9]{1,4}):([0-5][0-9]):([0-5][0-9])[:.,]([0-9]{3})")


def read(path: Path, table: TextTable) -> LabelFile | None:
    """Read an export of Datavyu, or return None if the table is not one."""
    header = [name.strip().lower() for name in table.header]
    prefixes = [
        found[1]
        for name in header
        if (found := _ONSET.fullmatch(name)) and {found[1] + x for x in _FIELDS} <= set(header)
    ]
    if not prefixes:
        return None
    own: dict[str, list[str]] = {prefix: [] for prefix in prefixes}
    for name in header:
        prefix = max(filter(name.startswith, prefixes), key=len, default=None)
        if prefix is not None and name[len(prefix) :] not in _FIELDS:
            own[prefix] += [name] * (name not in ("", "file", "column"))
    # An export by frame repeats each cell, so a file's labels are kept as a dictionary's keys.
    files: dict[str, dict[Label, None]] = defaultdict(dict)
    for row in table.rows:
        cells = defaultdict(str, zip(header, map(unguarded, row.cells), strict=False))
        for prefix, codes in own.items():
            if cells[prefix + "onset"].strip():
                files[cells["file"]][_label(path, row.line, cells, prefix, codes)] = None
    parts = {
        name: LabelFile.of(path, "datavyu", labels, warnings=tuple(table.warnings))
        for name, labels in files.items()
    }
    return parts[""] if set(parts) == {""} else together(path, "datavyu", parts)


def _label(path: Path, line: int, cells: Mapping[str, str], prefix: str, codes: list[str]) -> Label:
    start_us, end_us = (_us(path, line, cells[prefix + edge]) for edge in ("onset", "offset"))
    end_us = end_us or start_us  # a cell that was never given an offset is a point
    require_order(path, line, start_us, end_us)
    # A code that was left empty holds its own name in angle brackets.
    values = [cells[code] for code in codes if not re.fullmatch(r"(<.*>)?", cells[code].strip())]
    track = prefix[:-1] or cells["column"] or EVENTS
    return Label(track, start_us, end_us, ", ".join(values), origin=IMPORTED)


def _us(path: Path, line: int, cell: str) -> int:
    try:
        if clock := _CLOCK.fullmatch(cell.strip()):
            hours, minutes, seconds, ms = map(int, clock.groups())
            return bounded_us(hours * 3600 + minutes * 60 + seconds + ms / 1000)
        return bounded_us(int(re.sub(r"[.,]0$", "", cell.strip()) or 0) / 1000)
    except (ValueError, OverflowError):
        remedy = "Give whole milliseconds, as Datavyu does, or hh:mm:ss:mmm"
        raise line_fault(path, line, f"{cell[:40]!r} is no known time", remedy) from None
