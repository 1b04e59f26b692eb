"""How the notes on a table of scores name cells and rows."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby

_LONGEST = 60


def quoted(text: str) -> str:
    text = " ".join(text.replace("`", "'").split())
    return f"`{text if len(text) <= _LONGEST else text[: _LONGEST - 1] + '…'}`"


def rows_named(numbers: Iterable[int]) -> str:
    """`row 4`, or `rows 4, 5, 8–12`."""
    ordered = sorted(set(numbers))
    parts = []
    for _, pairs in groupby(enumerate(ordered), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        parts += run if len(run) < 3 else [f"{run[0]}–{run[-1]}"]
    return f"row{'s' * (len(ordered) > 1)} {', '.join(parts)}"


def with_rows(cells: Iterable[tuple[int, str]]) -> str:
    """Each text once, with the rows that hold it."""
    rows = defaultdict(list)
    for number, text in cells:
        rows[quoted(text) if text else "empty"].append(number)
    return ", ".join(f"{text} ({rows_named(numbers)})" for text, numbers in rows.items())


def on_sheet(sheet: str, note: str) -> str:
    return f"Sheet {quoted(sheet)}: {note}" if sheet else note


def column_letter(column: int) -> str:
    before, letter = divmod(column, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + letter)
