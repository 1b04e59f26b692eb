"""Writing tab- and comma-separated text so that no spreadsheet runs a user's text as a formula."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

# A spreadsheet runs a cell that starts like this. Apostrophes are counted in, so the guard can be
# taken off again without doubt.
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_NEEDS_QUOTES = re.compile(r'[\t\r\n"]|^[\s#%/]|\s$')
# Where a comma marks decimals, a spreadsheet splits at semicolons.
_NEEDS_QUOTES_IN_CSV = re.compile(f"[,;]|{_NEEDS_QUOTES.pattern}")


def guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def tsv_lines(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    return map(tsv_line, chain([header], rows))


def tsv_line(row: Sequence[object]) -> str:
    return "\t".join(map(_cell, row)) + "\n"


def csv_lines(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    for row in chain([header], rows):
        yield ",".join(_cell(value, _NEEDS_QUOTES_IN_CSV) for value in row) + "\n"


def _cell(value: object, needs_quotes: re.Pattern[str] = _NEEDS_QUOTES) -> str:
    if isinstance(value, float):
        # Fourteen digits hold a microsecond of the longest Recording.
        return "" if math.isnan(value) else f"{value:.14g}"
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = guarded(value)
    return '"' + text.replace('"', '""') + '"' if needs_quotes.search(text) else text


def one_line(text: str) -> str:
    """Replace tabs and line breaks with blanks, for formats in which they would end the cell."""
    return re.sub(r"[\x00-\x1f\x85\u2028\u2029]+", " ", text).strip()


def spelling(name: str) -> str:
    """A column's name without case, blanks and punctuation."""
    return re.sub(r"[\W_]+", "", name.lower())
