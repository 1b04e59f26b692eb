"""Reading a column of cells as scores, and wording the notes on cells that are no plain number."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from core.tables.numbers import NumberStyle

_MISSING = re.compile(r"[-–—−.?/*]*|#?n[./]?[adt]\.?|nan|null|none|missing|#[\w/]+[!?]", re.I)
_DATE = re.compile(
    r"(?:\d{1,4}([-./])\d\d?\1\d{1,4}|\d\d?[-. ]+[^\W\d]{3,9}[-. ]+\d{2,4}"
    r"|[^\W\d]{3,9}\.? \d\d?,? \d{4})(?:[ T].*)?|\d\d?:\d\d.*"
)
_DATE_HEADING = re.compile(r"(?<![a-z])(?:date|dob|fecha)(?![a-z])|datum", re.I)
_SUFFIXED = re.compile(
    r"(?P<number>[-+−]?[\d.,]{1,30}) ?(?:(?P<mark>[*†‡§]+)|/ ?(?P<most>[0-9]{1,4})"
    r"|(?P<unit>%|°|deg|m?s|sec|min|h|[cm]?m|m/s|kg|y|yrs?|years?|months?|weeks?|days?|pts?|points?))",
    re.I,
)
_EITHER = re.compile(r"[-+−–]?[1-9]\d{0,2}([.,])\d{3}")  # about one, or over a thousand
_DECIMAL = re.compile(r"[-+−–]?(?:\d*|\d{1,3}(?:[., ]\d{3})+(?!\.\d{3}$|,\d{3}$))([.,])\d+")
_GROUPED = re.compile(r"[-+−–]?\d{1,3}([.,])\d{3}(?:\1\d{3}|(?!\1)[.,]\d)[\d.,]*")
_MISSING_CODES = (-9999, -999, -99, 999, 9999)
_OTHER = {".": ",", ",": "."}
_LONGEST = 60


class ScoreCell(NamedTuple):
    row: int  # from 1
    text: str
    number: float | None = None  # where a workbook holds a true number


class ScoreColumn(NamedTuple):
    values: dict[int, float]  # by row
    notes: tuple[str, ...] = ()
    instead: str = ""  # what it holds, if not scores


def is_missing(text: str) -> bool:
    return _MISSING.fullmatch(text) is not None


def read_texts(cells: Sequence[ScoreCell]) -> dict[int, str]:
    """Read a column of words, by row. `None` is a word here: it can name a group."""
    texts = {cell.row: " ".join(cell.text.split()) for cell in cells}
    return {
        row: text
        for row, text in texts.items()
        if not is_missing(text) or text.casefold() in ("none", "nd", "nt")
    }


def is_number(text: str) -> bool:
    return any(_number(text, NumberStyle(mark, True)) is not None for mark in _OTHER)


def decimal_marks(cells: Iterable[ScoreCell]) -> set[str]:
    """The marks that some typed cell can only be using as its decimal mark."""
    texts = (_bare(cell.text) for cell in cells if cell.number is None)
    found = (_DECIMAL.fullmatch(text) for text in texts if not _EITHER.fullmatch(text))
    return {match[1] for match in found if match}


def read_column(name: str, cells: Sequence[ScoreCell], table_marks: set[str]) -> ScoreColumn:
    """Read one column. `table_marks` are the decimal marks to assume if it shows none itself."""
    filled = [cell for cell in cells if not is_missing(cell.text)]
    if not filled:
        return ScoreColumn({}, instead="no values")
    if _holds_dates(name, filled):
        return ScoreColumn({}, instead="dates or times")
    style, suffixes = _style(filled, table_marks), _harmless_suffixes(filled)
    values: dict[int, float] = {}
    remarks: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for cell in cells:
        value, remark = _read(cell, style, suffixes)
        if value is not None:
            values[cell.row] = value
        if remark:
            remarks[remark].append((cell.row, cell.text))
    # `refused` may stand in most rows of a score, but it is one word.
    numeric = sum(c.row in values or bool(_EITHER.fullmatch(c.text)) for c in filled)
    words = {c.text.casefold() for c in filled if not re.match(r"\W{0,3}\d", c.text)}
    if not numeric or numeric < len(words):
        return ScoreColumn({}, instead="text")
    largest = max((abs(v) for v in values.values() if v not in _MISSING_CODES), default=999)
    for cell in filled:
        if (value := values.get(cell.row, 0)) in _MISSING_CODES and abs(value) > 5 * largest:
            remark = "was used as written, but may have a code for a missing value"
            remarks[remark].append((cell.row, cell.text))
    notes = (f"{quoted(name)} {remark}: {with_rows(found)}." for remark, found in remarks.items())
    return ScoreColumn(values, tuple(notes))


def quoted(text: str) -> str:
    text = " ".join(text.replace("`", "'").split())
    return f"`{text if len(text) <= _LONGEST else text[: _LONGEST - 1] + '…'}`"


def rows_named(numbers: Iterable[int]) -> str:
    """Name rows, as `row 4` or `rows 4, 5, 8–12`."""
    ordered = sorted(set(numbers))
    parts = []
    for _, pairs in groupby(enumerate(ordered), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        parts += run if len(run) < 3 else [f"{run[0]}–{run[-1]}"]
    return f"row{'s' * (len(ordered) > 1)} {', '.join(parts)}"


def with_rows(cells: Iterable[tuple[int, str]]) -> str:
    """List each distinct text once, with the rows that hold it."""
    rows = defaultdict(list)
    for number, text in cells:
        rows[quoted(text) if text else "empty"].append(number)
    return ", ".join(f"{text} ({rows_named(numbers)})" for text, numbers in rows.items())


def on_sheet(sheet: str, note: str) -> str:
    return f"Sheet {quoted(sheet)}: {note}" if sheet else note


def column_letter(column: int) -> str:
    before, letter = divmod(column, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + letter)


def _read(
    cell: ScoreCell, style: NumberStyle | None, suffixes: set[str]
) -> tuple[float | None, str]:
    if cell.number is not None and abs(cell.number) < float("inf"):
        return cell.number, ""
    if is_missing(cell.text):
        return None, "has no value"
    text, remark = cell.text, ""
    if (found := _SUFFIXED.fullmatch(text)) and found.lastgroup in suffixes:
        text, remark = found["number"], "was read without what follows the number"
    either = _EITHER.fullmatch(text)
    if either and (style is None or (either[1] != style.decimal and not style.grouped)):
        return None, (
            "was left out where a mark may part decimals or thousands (write thousands without "
            "one, or add a 0 to the decimals)"
        )
    if either and style and either[1] != style.decimal:
        remark = "was read as thousands"
    elif either and either[1] == ",":
        remark = "was read with a decimal comma, like other numbers of the table"
    value = _number(text, style or NumberStyle())
    if value is None:
        value = _number(text, NumberStyle(_OTHER[(style or NumberStyle()).decimal]))
    if value is None:
        return None, "was left out where it is not a number"
    return value, remark


def _number(text: str, style: NumberStyle) -> float | None:
    # To a clinician `4-` is a grade and `(4)` a doubt, and neither is the accountants' -4.
    if text.endswith(("-", "−", "–", "－", ")")):
        return None
    try:
        return style.number(text)
    except ValueError:
        return None


def _bare(text: str) -> str:
    found = _SUFFIXED.fullmatch(text)
    return found["number"] if found else text


def _style(cells: Sequence[ScoreCell], table_marks: set[str]) -> NumberStyle | None:
    """Work out a column's decimal and thousands marks, or None if nothing shows them."""
    thousands = {found[1] for cell in cells if (found := _GROUPED.fullmatch(cell.text))}
    own = decimal_marks(cells) | {_OTHER[mark] for mark in thousands}
    if len(marks := own or table_marks) != 1:
        return None
    (decimal,) = marks
    if own or not any(re.fullmatch(r"\d{3,}", cell.text) for cell in cells):
        return NumberStyle(decimal, bool(thousands))
    # Among counts such as 987, `1,250` is hardly one and a quarter.
    either = {found[1] for cell in cells if (found := _EITHER.fullmatch(cell.text))}
    return None if decimal in either else NumberStyle(decimal, True)


def _harmless_suffixes(cells: Sequence[ScoreCell]) -> set[str]:
    """The suffixes that can be dropped, as in `45/66` or `3 s`: those the whole column shares."""
    found = [match for cell in cells if (match := _SUFFIXED.fullmatch(cell.text))]
    units = {match["unit"].lower() for match in found if match["unit"]}
    fractions = [match for match in found if match["most"]]
    plain = [v for cell in cells if (v := _number(cell.text, NumberStyle())) is not None]
    harmless = {"mark"}
    # A workbook holds 45% as 0.45, and a lone `2 min` among bare numbers is not in their unit.
    with_unit = sum(bool(match["unit"]) for match in found)
    if len(units) == 1 and with_unit > len(plain) and not ("%" in units and plain):
        harmless.add("unit")
    if len({match["most"] for match in fractions}) == 1:
        above = [_number(match["number"], NumberStyle()) or 0 for match in fractions]
        if max(above + plain) <= int(fractions[0]["most"]):
            harmless.add("most")
    return harmless


def _holds_dates(name: str, cells: Sequence[ScoreCell]) -> bool:
    """Whether most cells are dates. Under a date heading, 45322 and 20240131 count too."""
    pattern = re.compile(r"\d{5,8}(?:[.,]\d+)?") if _DATE_HEADING.search(name) else _DATE
    dates = sum(
        bool(pattern.fullmatch(cell.text) or _DATE.fullmatch(cell.text))
        and not _GROUPED.fullmatch(cell.text)
        for cell in cells
    )
    return dates > len(cells) / 2
