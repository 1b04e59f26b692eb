"""Finding the separator, header and number style of a text table, and reading small ones."""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice, zip_longest
from pathlib import Path
from typing import NamedTuple

from core.base.errors import ReachmarkError
from core.tables import limits, workbook
from core.tables.encoding import all_bytes, decoded, encoding_of
from core.tables.numbers import NumberStyle, looks_numeric, number_style

SEPARATORS = ("\t", ";", ",", "|", " ")  # " " stands for any run of blanks
COMMENT_MARKS = ("#", "//", "%", "```")
_HEADER_ROWS = 200  # how far down the header may be
_STYLE_ROWS = 2000
_SNIFFED_CHARACTERS = 1_000_000
# Some programs write `\r\r\n`. Any number of `\r` would take quadratic time to match.
LINE_END = r"\r{0,8}\n|\r"
_LINE = re.compile(rf"([^\r\n]*)(?:{LINE_END}|\Z)")
_STATED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t ]*(?:[\r\n]|\Z)', re.IGNORECASE)
_UNIT = re.compile(
    r"[(\[]?(?:[mµμun]?s(?:ecs?)?|(?:milli|micro|nano)?seconds?|min(?:utes?)?|h+:mm\S*|m?g|hz|"
    r"[cm]?m|deg|°|%|(?:m?m|deg|rad|°)\s?/\s?\(?s\S*|[dr]ps|units?|text|-)[)\]]?",
    re.IGNORECASE,
)
_RATE = re.compile(r" *-?\d[\d.,]* ?hz", re.IGNORECASE)
_PERIOD = re.compile(r" *\d[\d.,e-]* ?s", re.IGNORECASE)

# How many of a row's cells are names that the caller knows.
HeaderScore = Callable[[Sequence[str]], int]


class TextRow(NamedTuple):
    line: int  # where the row starts, from 1
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Layout:
    """How a text table is written."""

    encoding: str
    separator: str
    style: NumberStyle
    preamble: tuple[str, ...]  # the lines above the header
    names: tuple[str, ...]  # as written; empty where the table has no header
    units: tuple[str, ...]  # empty where it has no units row
    skip_lines: int  # lines before the first row of data
    width: int  # the usual number of cells in a row of data


@dataclass(frozen=True)
class TextTable:
    """A small table, whole."""

    header: tuple[str, ...]  # trimmed and in lower case; empty where the table has none
    rows: tuple[TextRow, ...]  # none is empty or shorter than the header
    layout: Layout
    warnings: tuple[str, ...] = ()

    def number(self, cell: str) -> float:
        """The number in a cell, by this table's decimal mark. Raises ValueError."""
        return self.layout.style.number(cell)


def read_rows(path: Path, known_headers: Collection[str], sheet: str | None = None) -> TextTable:
    """Read a table whose header is the row with most of `known_headers` (in any letter case).

    Blanks around a cell are dropped; whatever stands in quotes is kept as it is. A workbook in
    which several sheets fit raises `WhichSheet`, unless `sheet` names one.
    """
    known = {_spelling(name) for name in known_headers}

    def score(cells: Sequence[str]) -> int:
        return len(known.intersection(map(_spelling, cells)))

    data = all_bytes(path)
    warnings: list[str] = []
    if workbook.is_workbook(path, data):
        sheets = workbook.sheets_with_table(path, score, 2, sheet)
        if len(sheets) > 1:
            raise workbook.WhichSheet(workbook.sheet_question(path, sheets))
        layout = sheet_layout(sheets[0], score)
        written = held(path, (TextRow(*row) for row in sheets[0].rows()))
    else:
        layout = sniff(path, data, score)
        text = decoded(data, layout.encoding)
        limits.require_few_cells(path, limits.line_count(text), layout.width)
        written = held(path, split_rows(text, layout.separator))
        warnings += _about_letters(path, layout.encoding, text)
        if not text.endswith(("\n", "\r")) and _stops_short(written, layout):
            warnings.append(
                f"Line {written[-1].line} of `{path.name}` has fewer cells than the others, and "
                "may be cut off. Check its last value."
            )
    width = len(layout.names)
    while width and not layout.names[width - 1]:
        width -= 1
    rows = tuple(
        TextRow(line, cells + ("",) * (width - len(cells)))
        for line, cells in written
        if line > layout.skip_lines and not _is_remark(cells, width) and cells != layout.names
    )
    if layout.names and _ends_with_word_total(rows):
        place = f"Line {rows[-1].line} of `{path.name}`"
        if _adds_up(rows, layout.style):
            warnings.append(f"{place} is a total, and was left out.")
            rows = rows[:-1]
        else:
            warnings.append(
                f"{place} starts with `{rows[-1].cells[0]}` but is not the sum of the rows above, "
                "so it was read like them."
            )
    header = tuple(" ".join(name.lower().split()) for name in layout.names[:width])
    return TextTable(header, rows, layout, tuple(warnings))


def held(path: Path, rows: Iterable[TextRow]) -> list[TextRow]:
    """Collect the rows, unless they would have too many cells once padded to equal length."""
    kept, width = [], 0
    for row in rows:
        kept.append(row)
        width = max(width, len(row.cells))
        limits.require_few_cells(path, len(kept), width)
    return kept


def sniff(path: Path, head: bytes, score: HeaderScore) -> Layout:
    """The layout of the table that starts with `head`."""
    encoding = encoding_of(head)
    if encoding is None:
        raise ReachmarkError(f"`{path.name}` is not a text table. Save it as CSV or TSV.")
    text = decoded(head, encoding)
    limits.require_short_lines(path, text)
    text = text[:_SNIFFED_CHARACTERS]
    separator = max(SEPARATORS, key=lambda separator: _fit(text, separator, score))
    rows = list(islice(_rows_after_sep_line(text, separator), _STYLE_ROWS))
    lines = (match[1] for match in _LINE.finditer(text))
    layout = _layout(rows, lines, encoding, separator, score)
    limits.require_few_columns(path, max(layout.width, len(layout.names)))
    return layout


def sheet_layout(sheet: workbook.Worksheet, score: HeaderScore) -> Layout:
    """The layout of the table on a sheet, whose rows count as lines."""
    # A heading that is broken over two lines is still one row.
    rows = [TextRow(*row) for row in islice(sheet.rows(), _STYLE_ROWS)]
    rows = [TextRow(line, tuple(" ".join(cell.split()) for cell in cells)) for line, cells in rows]
    texts = {line: " ".join(filter(None, cells)) for line, cells in rows}
    lines = (texts.get(line, "") for line in count(1))
    return replace(_layout(rows, lines, "utf-8", "\t", score), style=sheet.style)


def _layout(
    rows: list[TextRow], lines: Iterator[str], encoding: str, separator: str, score: HeaderScore
) -> Layout:
    at = _header_index(rows[:_HEADER_ROWS], score)
    names: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    top = rows[0].line - 1 if rows else 0
    skip_lines = top
    if at is not None:
        names, top = _uncommented(rows[at].cells, separator), rows[at].line - 1
        last, rows = rows[at], rows[at + 1 :]
        if rows and _is_units_row(below := _uncommented(rows[0].cells, separator)):
            units, last, rows = below, rows[0], rows[1:]
        # A row of each column's rate stands in for the units, and one of its period may follow.
        for pattern in (_RATE, _PERIOD):
            if not rows or sum(bool(pattern.fullmatch(cell)) for cell in rows[0].cells) < 3:
                break
            units, last, rows = units or rows[0].cells, rows[0], rows[1:]
        skip_lines = last.line + sum(cell.count("\n") for cell in last.cells)
    body = [row.cells for row in rows if not _is_remark(row.cells, len(names))]
    preamble = tuple(islice(lines, top))
    width = _usual_width(body) or len(names)
    style = number_style([row[: max(width, len(names))] for row in body], separator)
    return Layout(encoding, separator, style, preamble, names, units, skip_lines, width)


def _about_letters(path: Path, encoding: str, text: str) -> Iterator[str]:
    if not encoding.startswith("utf"):
        yield (
            f"`{path.name}` does not say how its letters are encoded, and was read as "
            f"{encoding}. If accents look wrong, save it as UTF-8."
        )
    if "\ufffd" in text:
        yield f"`{path.name}` has damaged letters, which are shown as \ufffd."


def _stops_short(rows: Sequence[TextRow], layout: Layout) -> bool:
    widths = [
        len(cells)
        for line, cells in rows
        if line > layout.skip_lines and not _is_remark(cells, len(layout.names))
    ]
    return len(widths) > 1 and widths[-1] < min(widths[:-1])


def _ends_with_word_total(rows: Sequence[TextRow]) -> bool:
    """Whether the last row, and no other, starts with that word."""
    firsts = [row.cells[0] for row in rows]
    is_word = firsts and re.fullmatch(r"(?i)(grand )?totals?:?", firsts[-1])
    return bool(is_word) and firsts.count(firsts[-1]) == 1


def _adds_up(rows: Sequence[TextRow], style: NumberStyle) -> bool:
    """Whether every number in the last row is the sum of its column."""

    def number(cell: str, otherwise: float) -> float:
        try:
            return style.number(cell)
        except ValueError:
            return otherwise

    columns = zip_longest(*(row.cells for row in rows), fillvalue="")
    return all(
        math.isclose(number(last, math.nan), sum(number(cell, 0) for cell in above), abs_tol=0.01)
        for *above, last in columns
        if re.match(r"\W?\d", last)
    )


def split_rows(text: str, separator: str) -> Iterator[TextRow]:
    """Every row that is not empty. A quote that is never closed is an ordinary letter."""
    blanks, mark = (r"[ \t]*+", r" \t") if separator == " " else (" *+", re.escape(separator))
    parting = r"[ \t]++(?![\r\n]|\Z)" if separator == " " else f" *+{mark}"
    cell = re.compile(
        rf'{blanks}(?:"((?:[^"]++|"")*+)"|([^{mark}\r\n]*+))(?:({parting})|{blanks}(?:{LINE_END}|\Z))'
    )
    position, line = 0, 1
    while position < len(text) and (match := _LINE.match(text, position)):
        first_line, cells = line, []
        if '"' in match[1]:
            while found := cell.match(text, position):
                quoted, position = found[1], found.end()
                cells.append(found[2].strip() if quoted is None else quoted.replace('""', '"'))
                line += len(re.findall(LINE_END, quoted or ""))
                if found[3] is None:
                    break
        else:
            parts = match[1].split(None if separator == " " else separator)
            cells, position = [part.strip() for part in parts], match.end()
        line += 1
        if any(cells):
            yield TextRow(first_line, tuple(cells))


def _rows_after_sep_line(text: str, separator: str) -> Iterator[TextRow]:
    stated = _STATED_SEPARATOR.match(text)
    return (row for row in split_rows(text, separator) if row.line > 1 or not stated)


def _fit(text: str, separator: str, score: HeaderScore) -> tuple[float, bool, float, int]:
    """How well a separator parts the text: by known names, a `sep=` line, then numbers."""
    rows = [row.cells for row in islice(_rows_after_sep_line(text, separator), _HEADER_ROWS)]
    rows = [row[: limits.MOST_COLUMNS] for row in rows]
    parted = [row for row in rows if len(row) > 1]
    cells = [cell for row in rows for cell in row if cell]
    numeric = sum(looks_numeric(cell) for row in parted for cell in row) / max(len(cells), 1)
    names = max((score(_uncommented(row, separator)) for row in parted), default=0)
    stated = _STATED_SEPARATOR.match(text)
    # Blanks also part the words of titles and notes, so they must fit clearly better.
    weight = 0.6 if separator == " " else 1.0
    is_stated = stated is not None and stated[1] == separator
    return names * weight, is_stated, numeric * weight, 0 if separator == " " else len(parted)


def _header_index(rows: list[TextRow], score: HeaderScore) -> int | None:
    ranks = [
        (score(_uncommented(cells, "")), not cells[0].startswith(COMMENT_MARKS))
        for _, cells in rows
    ]
    if ranks and max(ranks)[0]:
        return ranks.index(max(ranks))
    width = _usual_width([row.cells for row in rows])
    for index, (_, cells) in enumerate(rows):
        if len(cells) == width and sum(map(bool, cells)) > width / 2:
            return None if any(map(looks_numeric, cells)) else index
    return None


def _uncommented(cells: tuple[str, ...], separator: str) -> tuple[str, ...]:
    """A header that was written as a comment, as NumPy does, without its mark."""
    first = cells[0].lstrip("#/% ")
    return cells[1:] if separator == " " and not first else (first, *cells[1:])


def _is_remark(cells: tuple[str, ...], width: int) -> bool:
    """A comment line. A full row that happens to start with `#` is data."""
    return cells[0].startswith(COMMENT_MARKS) and (
        len(cells) < width or not any(map(looks_numeric, cells))
    )


def _is_units_row(cells: tuple[str, ...]) -> bool:
    units = sum(_UNIT.fullmatch(cell) is not None for cell in cells)
    has_data = any(re.match(r"[+-]?\d", cell) and cell != "1" for cell in cells)
    return not has_data and units >= min(3, sum(map(bool, cells)) / 2) and units > 0


def _usual_width(rows: Sequence[Sequence[str]]) -> int:
    return Counter(map(len, rows)).most_common(1)[0][0] if rows else 0


def _spelling(name: str) -> str:
    """Normalise a heading, so that `Start (s)`, `start_s` and `START S` are one name."""
    return re.sub(r"[\W_]+", "", name.lower())
