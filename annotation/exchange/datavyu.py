"""Datavyu's spreadsheets and CSV exports: columns of cells, each an onset, an offset and codes.

In an export the columns stand side by side (`reach.onset`), or one below the other with their name
in a cell. A spreadsheet (the `db` in an `.opf`) has a heading for each column, and then its cells.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from pathlib import Path

from annotation.exchange.boris import together
from annotation.exchange.interface import (
    EVENTS,
    LabelFile,
    bounded_us,
    line_fault,
    require_order,
    usable_name,
)
from annotation.exchange.spreadsheet import unguarded
from annotation.model.labels import IMPORTED, Label
from core.tables.limits import LONGEST_LINE
from core.tables.text_table import TextTable

_FIELDS = ("ordinal", "onset", "offset")
_ONSET = re.compile(r"(.*[._]|)onset")
_CLOCK = re.compile(r"([0-9]{1,4}):([0-5][0-9]):([0-5][0-9])[:.,]([0-9]{3})")
_SPREADSHEET = re.compile(r"#[2-4][ \t]*[\r\n]")  # the version of its format
_HEADING = re.compile(r"(.+?) \((MATRIX|TEXT|NOMINAL|INTEGER|FLOAT|PREDICATE)[,)]", re.DOTALL)
_CELL = re.compile(r"([0-9:]+),([0-9:]+),(.*)", re.DOTALL)
_MATRIX_CELL = re.compile(r"([0-9:]+),([0-9:]+), *\((.*)\),*", re.DOTALL)
# A backslash makes the next character plain text, be it a comma or a line break.
_LINE = re.compile(r"(?:[^\\\n]|\\.?)*+", re.DOTALL)
_CODE = re.compile(r"(?:^|,)((?:[^\\,]|\\.?)*+)", re.DOTALL)
_CODE_NAME = re.compile(r"(?:\)-|,)([^,|()]+)\|[A-Z]+")


def headers_in(text: str) -> tuple[str, ...]:
    """The names by which to find an export's header, which are made of its columns' own."""
    cells = re.split(r'[,;\t|"\r\n]', text[:LONGEST_LINE])
    return tuple({cell for cell in cells if re.search(r"(?i)[._](ordinal|offset)\s*$", cell)})


def is_spreadsheet(text: str) -> bool:
    return _SPREADSHEET.match(text) is not None and _HEADING.match(text[:4000]) is not None


def read_spreadsheet(path: Path, text: str) -> LabelFile:
    labels, heading, names = [], None, list[str]()
    for line, written in _lines(text):
        is_matrix = heading is not None and heading[2] == "MATRIX"
        if heading and (cell := (_MATRIX_CELL if is_matrix else _CELL).fullmatch(written)):
            codes = _CODE.findall(cell[3]) if is_matrix else [cell[3]]
            track = _unescaped(heading[1]).lower()
            named = zip(chain(names, repeat("")), map(_unescaped, codes), strict=False)
            labels.append(_label(path, line, track, cell[1], cell[2], list(named)))
        elif heading := _HEADING.match(written):
            names = [_unescaped(name).lower() for name in _CODE_NAME.findall(written)]
        else:
            cause = "it is neither a column nor a cell of Datavyu"
            raise line_fault(path, line, cause, "Open the file in Datavyu and save it again")
    return LabelFile.of(path, "datavyu", labels)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line that has text, with its number, after that of the version."""
    line = 1
    for match in _LINE.finditer(re.sub(r"\r\n?", "\n", text)):
        if line > 1 and match[0].strip():
            yield line, match[0].strip()
        line += match[0].count("\n") if match[0] else 1


def _unescaped(text: str) -> str:
    return re.sub(r"(?s)\\(.)", r"\1", text)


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
    is_by_frame = header[0] in ("nframe", "framenum")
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
            onset, offset = cells[prefix + "onset"], cells[prefix + "offset"]
            if onset.strip():
                track = prefix[:-1] or cells["column"] or EVENTS
                values = [(name.removeprefix(prefix), cells[name]) for name in codes]
                files[cells["file"]][_label(path, row.line, track, onset, offset, values)] = None
    warnings = list(table.warnings)
    if is_by_frame:
        _require_every_column(path, table)
        warnings.append(
            f"`{path.name}` is an export by frame, which leaves out a cell that lies within "
            "another of its column, or has no offset. Import the `.opf` to have them all."
        )
    parts = {
        name: LabelFile.of(path, "datavyu", labels, warnings=tuple(warnings))
        for name, labels in files.items()
    }
    return parts[""] if set(parts) == {""} else together(path, "datavyu", parts)


def _require_every_column(path: Path, table: TextTable) -> None:
    """By frame, Datavyu heads a column with no cells but leaves it out of the rows."""
    # Each row ends in a separator, and an empty column takes at least four cells from it.
    if table.rows and table.layout.width < len(table.header) - 2:
        cause = "it has fewer cells than the header, so they may stand under the wrong columns"
        remedy = "Import the `.opf`, or delete the empty columns in Datavyu and export again"
        raise line_fault(path, table.rows[0].line, cause, remedy)


def _label(
    path: Path, line: int, track: str, onset: str, offset: str, codes: Sequence[tuple[str, str]]
) -> Label:
    """A cell as a label. Where it has several codes, each is also an attribute of its name."""
    start_us, end_us = _us(path, line, onset), _us(path, line, offset)
    end_us = end_us or start_us  # a cell that was never given an offset is a point
    require_order(path, line, start_us, end_us)
    # A code that was left empty holds its own name in angle brackets.
    filled = [(name, code) for name, code in codes if not re.fullmatch(r"(<.*>)?", code.strip())]
    label = Label(track, start_us, end_us, ", ".join(code for _, code in filled), origin=IMPORTED)
    attributes = {usable_name(name): code for name, code in filled if usable_name(name)}
    return label.with_attributes(attributes) if len(codes) > 1 else label


def _us(path: Path, line: int, cell: str) -> int:
    try:
        if clock := _CLOCK.fullmatch(cell.strip()):
            hours, minutes, seconds, ms = map(int, clock.groups())
            return bounded_us(hours * 3600 + minutes * 60 + seconds + ms / 1000)
        return bounded_us(int(re.sub(r"[.,]0$", "", cell.strip()) or 0) / 1000)
    except (ValueError, OverflowError):
        remedy = "Give whole milliseconds, as Datavyu does, or hh:mm:ss:mmm"
        raise line_fault(path, line, f"{cell[:40]!r} is no known time", remedy) from None
