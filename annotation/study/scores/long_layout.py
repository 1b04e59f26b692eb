"""The long layout of scores: a row for each value, with the score's name in a column beside it."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from annotation.exchange.spreadsheet import spelling
from annotation.study.scores.cells import is_missing, is_number

_VALUE = re.compile(
    r"(?:raw|total|test|score|mess)?(?:values?|scores?|results?|points|wert|valeur|valor|ergebnis)"
    r"|aval|qsstresn|qsorres|punkte"
)
_NAME = re.compile(
    r"(?:outcome|clinical)?(?:measure(?:ment)?|test|scale|instrument|variable|outcome|assessment|"
    r"score|metric|param(?:eter|cd)?|questionnaire|skala|mesure)(?:name)?|name|key|qstest(?:cd)?"
)
_PART = re.compile("side|arm|hand|limb|subscale|subscore|item|part|domain|seite")


class LongLayout(NamedTuple):
    names: tuple[int, ...]  # the columns that together name the score, as `BBT` and `left` do
    value: int


def long_layout(
    headings: Mapping[int, str], rows: Sequence[Sequence[str]], visits: Sequence[object]
) -> LongLayout | None:
    """Recognise the long layout by a column of values, and one of words that tells rows apart.

    `headings` are those of the columns to consider. `visits` has, for each of the `rows`, a key of
    its participant and visit.
    """

    def distinct(*columns: int) -> int:
        pairs = zip(visits, rows, strict=True)
        return len({(visit, *(row[c].casefold() for c in columns)) for visit, row in pairs})

    def has_words(column: int) -> bool:
        filled = [row[column] for row in rows if not is_missing(row[column])]
        return sum(map(is_number, filled)) < len(filled) / 2

    spelt = {c: spelling(re.sub(r"\s[(\[].*", "", heading)) for c, heading in headings.items()}
    worded = [c for c in spelt if has_words(c)]
    values = [c for c in spelt if _VALUE.fullmatch(spelt[c])]
    if not values:
        return None
    value = min(values, key=lambda c: (c in worded, spelt[c] != "value"))
    telling = [c for c in worded if c != value and distinct(c) > distinct()]
    # Under another heading, the words may be raters or remarks.
    name = next((c for c in telling if _NAME.fullmatch(spelt[c])), None)
    if name is None:
        return None
    names = [name]
    for c in spelt:
        if _PART.fullmatch(spelt[c]) and distinct(*names, c) > distinct(*names):
            names.append(c)
    return LongLayout(tuple(names), value)
