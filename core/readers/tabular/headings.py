"""Column names that the header row alone does not give rightly."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, islice, pairwise

from core.readers.columns import count_known_names
from core.tables.text_table import split_rows

Names = tuple[str, ...]
_ROWS_ABOVE = 2
_ROWS_CHECKED = 50
_COUNTER = re.compile(r"(?i)sample|packet|frame|count|index|seq|^(?:n|no|nr|id|i)$")


def with_row_names(names: Names, units: Names, body: str, separator: str) -> tuple[Names, Names]:
    """Allow for R's row numbers: `write.table` gives them no heading, and `read.csv` gives `X`."""
    rows = [row.cells for row in islice(split_rows(body, separator), _ROWS_CHECKED)]
    if len(rows) < 3 or not all(re.fullmatch(r"[0-9]{1,12}", row[0]) for row in rows):
        return names, units
    steps = {int(later[0]) - int(row[0]) for row, later in pairwise(rows)}
    if names[0] == "X" and steps == {1}:
        return ("", *names[1:]), units
    is_longer = all(len(row) == len(names) + 1 for row in rows) and any(row[-1] for row in rows)
    is_quoted = body.startswith('"') and body.partition("\n")[0].count('"') < 2 * len(rows[0])
    counts = steps == {1} and rows[0][0] == "1" and not _COUNTER.search(names[0])
    if is_longer and (counts or (is_quoted and min(steps) > 0)):
        return ("", *names), ("", *units) if units else ()
    return names, units


def with_groups(names: Names, above: Sequence[str], separator: str) -> Names:
    """Where channels' names repeat, put before each the heading that spans it in a row above."""
    if count_known_names(names) == count_known_names(list(set(names))) or separator == " ":
        return names
    options = [names]
    for _, cells in list(split_rows("\n".join(above), separator))[-_ROWS_ABOVE:]:
        if sum(map(bool, cells)) > 1:
            options.append(under_groups(names, cells))
    return max(options, key=lambda option: count_known_names(list(set(option))))


def under_groups(names: Names, groups: Sequence[str]) -> Names:
    """Each name after its group's, which is written only above the group's first column."""
    padded: list[str] = [*groups, *[""] * len(names)]
    spanning: Iterator[str] = accumulate(padded, lambda last, cell: cell or last)
    return tuple(
        f"{group}: {name}" if group and name else name
        for group, name in zip(spanning, names, strict=False)
    )
