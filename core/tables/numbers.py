"""Numbers as people write them: decimal commas, thousands marks, typographic minus signs."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

PLAIN_NUMBER = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_PLAIN = re.compile(PLAIN_NUMBER)
_NUMBER_LIKE = re.compile(r"[+\-−]?[.,]?\d[\d.,'’\u00a0\u202f]*(?:[eE][+-]?\d+)?")
_SPACED = re.compile(r"[+-]?\d{1,3}(?:[ '’\u00a0\u202f]\d{3})+(?:[.,]\d*)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1.234: about one, or over a thousand
_NEGATIVE = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_PLAIN_LETTERS = str.maketrans("０１２３４５６７８９．，－−–", "0123456789.,---")
_OTHER = {".": ",", ",": "."}
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, other in _OTHER.items()
}


@dataclass(frozen=True)
class NumberStyle:
    decimal: str = "."
    grouped: bool = False  # whether the table shows that the other mark parts thousands

    def number(self, cell: str) -> float:
        """The finite number in a cell. Raises ValueError for anything else."""
        text, other = _with_leading_minus(cell), _OTHER[self.decimal]
        if _SPACED.fullmatch(text):
            text = re.sub(r"[^\d.,+-]", "", text)
        elif other in text and _GROUPED[self.decimal].fullmatch(text):
            if _EITHER.fullmatch(text) and not self.grouped:
                raise ValueError(f"`{cell}` may have a decimal mark or a thousands mark")
            text = text.replace(other, "")
        text = text.replace(",", ".")
        if not _PLAIN.fullmatch(text) or not math.isfinite(value := float(text)):
            raise ValueError(f"`{cell}` is not a number")
        return value


def _with_leading_minus(cell: str) -> str:
    """Rewrite a number with a plain leading minus: also `(1.5)`, `1.5-` and full-width digits."""
    text = cell.translate(_PLAIN_LETTERS).strip()
    negative = _NEGATIVE.fullmatch(text)
    return f"-{negative[1] or negative[2]}" if negative else text


def looks_numeric(cell: str) -> bool:
    return _NUMBER_LIKE.fullmatch(cell) is not None


def number_style(rows: Sequence[Sequence[str]], separator: str) -> NumberStyle:
    """The decimal mark that most cells can only be read with."""
    columns = [
        [
            cell.replace("−", "-")
            for cell in column
            if looks_numeric(cell) or _SPACED.fullmatch(cell)
        ]
        for column in zip_longest(*rows, fillvalue="")
    ]
    cells = [cell for column in columns for cell in column]
    sure = [_sure_decimal(cell) for cell in cells]
    commas, points = sure.count(","), sure.count(".")
    if commas == points and separator != ",":
        commas, points = (sum(cell.count(mark) == 1 for cell in cells) for mark in ",.")
    decimal = "," if commas > points else "."
    return NumberStyle(decimal, any(_shows_grouping(column, decimal) for column in columns))


def _sure_decimal(cell: str) -> str | None:
    last = cell[max(cell.rfind("."), cell.rfind(","), 0)]
    return (
        last if last in _OTHER and cell.count(last) == 1 and not _EITHER.fullmatch(cell) else None
    )


def _shows_grouping(column: list[str], decimal: str) -> bool:
    marked = [cell for cell in column if _OTHER[decimal] in cell]
    if not marked or not all(_GROUPED[decimal].fullmatch(cell) for cell in marked):
        return False
    return len(marked) < len(column) or not all(_EITHER.fullmatch(cell) for cell in marked)
