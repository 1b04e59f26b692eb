"""A table as it is shown. It is made off the window's thread, and knows no Qt."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import TYPE_CHECKING, Literal, NamedTuple

from annotation.study.names import name_key
from core.metrics.display import number_text

if TYPE_CHECKING:
    import pandas as pd

    from annotation.study.analyses.interface import PaperTable

Shade = Literal["text", "muted", "warning"]
_TINY = 1e-4  # below this, a p-value is all zeros unless it has an exponent


class Cell(NamedTuple):
    text: str
    value: str | float | None  # what is sorted by and copied; None where there is nothing
    tip: str = ""
    shade: Shade = "text"

    @property
    def rank(self) -> tuple[float, object]:
        if isinstance(self.value, str):
            return math.inf, name_key(self.value)
        return self.value or 0.0, ()


class Head(NamedTuple):
    title: str
    is_number: bool = True
    tip: str = ""


@dataclass(frozen=True)
class Cells:
    heads: Sequence[Head] = ()
    rows: Mapping[str, Sequence[Cell]] = field(default_factory=dict)  # by what each is known by


def words(text: str, tip: str = "", shade: Shade = "text") -> Cell:
    return Cell(" ".join(text.split()), text or None, tip, shade)


def gap(reason: str) -> Cell:
    return Cell("–", None, reason, "muted")


def cells_of(table: "pd.DataFrame") -> Cells:
    """An analysis's table as cells. Rows are keyed by their text, which outlasts new numbers."""
    from pandas.api.types import is_bool_dtype, is_numeric_dtype

    from annotation.study.analyses.wording import column_title, named

    if "unavailable" in table and not table["unavailable"].fillna("").astype(bool).any():
        table = table.drop(columns="unavailable")
    if "unit" in table and not table["unit"].astype(bool).any():
        table = table.drop(columns="unit")
    heads = [
        Head(column_title(str(name)), is_numeric_dtype(kind) and not is_bool_dtype(kind), str(name))
        for name, kind in table.dtypes.items()
    ]
    plain = table.astype(object).where(table.notna(), None)
    reasons = plain.get("unavailable", [None] * len(plain))
    rows: dict[str, list[Cell]] = {}
    for values, reason in zip(plain.itertuples(index=False, name=None), reasons, strict=True):
        key = "\t".join(value for value in values if isinstance(value, str))
        rows[f"{key}\t{len(rows)}" if key in rows else key] = [
            Cell(named(value).label, value, value)
            if head.tip == "metric"
            else _cell(value, head, reason or "")
            for value, head in zip(values, heads, strict=True)
        ]
    return Cells(heads, rows)


def paper_cells(table: "PaperTable") -> Cells:
    """A table as the report prints it."""
    heads = [Head(title, at >= table.text_columns) for at, title in enumerate(table.heads)]
    return Cells(heads, {str(at): list(map(words, row)) for at, row in enumerate(table.rows)})


def _cell(value: object, head: Head, reason: str) -> Cell:
    if value is None:
        return gap(reason) if head.is_number else words("")
    if isinstance(value, bool):
        return words("yes" if value else "no")
    if not isinstance(value, Real):
        return words(str(value), str(value))
    number = float(value)
    if isinstance(value, Integral):
        return Cell(f"{value:,}".replace("-", "−"), number)
    if not math.isfinite(number) or 0 < abs(number) < _TINY:
        return Cell(f"{number:.1e}".replace("-", "−"), number)
    return Cell(number_text(number), number)
