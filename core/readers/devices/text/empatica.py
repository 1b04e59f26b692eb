"""Empatica E4's `ACC.csv`: a row of start times in UTC, a row of rates, then counts of 1/64 g."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from core.readers.devices.text.common import first_lines, starts_like
from core.readers.table import Hints, SampleTable
from core.readers.tabular.dialect import open_text, table_reader

_G_PER_COUNT = 1 / 64
_START = r"1\d{9}(?:[.,]\d+)?|\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(?:\.\d+)?"
_GAP = r'[",;|\t ]+'
_TOP = (
    rf'(?<![^\r\n])"?({_START}){_GAP}\1{_GAP}\1[",;|\s]*[\r\n]'
    rf'"?([1-9]\d{{0,2}}(?:[.,]0+)?){_GAP}\2{_GAP}\2[",;|\t ]*(?![^\r\n])'
)


def _open(path: Path, stored: Mapping[str, object] | None) -> SampleTable:
    from core.readers.tabular.delimited import DelimitedTable

    if stored is not None:
        return open_text(path, stored)
    encoding, lines = first_lines(path)
    text = "\n".join(lines)
    found = re.search(_TOP, text)
    top = text.count("\n", 0, found.end()) + 1 if found else 0
    table = DelimitedTable.below(path, encoding, lines, top)
    return replace(table, names=("acc_x", "acc_y", "acc_z", *table.names[3:]))


def _hints(table: SampleTable) -> Hints:
    found = re.search(_TOP, "\n".join(table.preamble))
    if not found:
        return Hints()
    start, rate = (text.replace(",", ".") for text in found.groups())
    return Hints(
        acc_unit="g",
        acc_scale=_G_PER_COUNT,
        counts_rows=True,
        rate_hz=float(rate),
        start_s=None if ":" in start else float(start),
        start_text=start if ":" in start else "",
        start_clock="utc",
    )


EMPATICA_E4 = table_reader("empatica_e4", starts_like(_TOP), _hints, _open)
