"""ActiLife's raw and IMU exports: ten lines about the device, then samples."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from core.base.errors import ReachmarkError
from core.readers.devices.text.common import starts_like, stated, wall_clock_s
from core.readers.table import Hints, SampleTable
from core.readers.tabular.dialect import open_text, table_reader
from core.tables.encoding import decoded, first_bytes
from core.tables.numbers import NumberStyle, number_style

if TYPE_CHECKING:
    from core.readers.tabular.delimited import DelimitedTable

_HEADER_LINES = 10


def _open(path: Path, stored: Mapping[str, object] | None) -> SampleTable:
    """Open the table, which may lack its row of column names."""
    from core.readers.tabular.delimited import DelimitedTable
    from core.tables.text_table import split_rows

    if stored is not None:
        return open_text(path, stored)
    table = DelimitedTable.sniffed(path)
    lines = decoded(first_bytes(path), table.encoding).splitlines()
    table = replace(table, preamble=tuple(lines[:_HEADER_LINES]))
    table = replace(table, style=_style(table))
    first = next(split_rows("\n".join(lines[_HEADER_LINES:][:2]), table.separator), None)
    if first is None or not re.match(r"-?\d", first.cells[0]):
        return table
    names = ["Timestamp"] * (":" in first.cells[0]) + [f"Accelerometer {axis}" for axis in "XYZ"]
    if sum(map(bool, first.cells)) != len(names):
        names = []
    names += [f"#{at + 1}" for at in range(len(names), len(first.cells))]
    return replace(
        table, names=tuple(names), units=(), skip_lines=_HEADER_LINES, width=len(first.cells)
    )


def _style(table: "DelimitedTable") -> NumberStyle:
    """The decimal mark, from all over the file: it can start with hours of whole zeros."""
    import pyarrow.compute as pc

    cells: list[list[str]] = []
    for batch in table.sample([], range(min(table.width, 4))):
        for column in batch.values():
            fractions = column.filter(pc.match_substring_regex(column, r"^-?\d+[.,]\d+$"))
            cells += [[cell] for cell in fractions[:200].to_pylist()]
    return number_style(cells, table.separator) if cells else table.style


def _hints(table: SampleTable) -> Hints:
    epoch = stated(table, r"Epoch Period \S+ ([\d:]+)")
    if epoch.strip("0:"):
        raise ReachmarkError(
            f"`{table.path.name}` holds activity counts for epochs of {epoch}, not acceleration. "
            "Export the raw data from ActiLife, or choose the `.gt3x` file."
        )
    # Such as `M/d/yyyy` or `dd.MM.yyyy`: the computer's setting when the file was exported.
    spelling = stated(table, r"date format ([dMy][dMy./ -]+)").lower()
    order = "".join(dict.fromkeys(re.findall("[dmy]", spelling)))
    return Hints(
        acc_unit="g",
        gyr_unit="deg/s",
        rate_hz=float(stated(table, r"\bat (\d+) Hz") or 0) or None,
        date_order=order if order in ("dmy", "mdy") else None,
        origin_s=_start_s(table, order),
        device_id=stated(table, r"Serial Number: *(\w+)"),
    )


def _start_s(table: SampleTable, order: str) -> float | None:
    numbers = re.findall(r"\d+", stated(table, r"Start Date ([\d./ -]+)"))
    if len(numbers) != 3 or len(order) != 3:
        return None
    date = dict(zip(order, numbers, strict=True))
    time = re.findall(r"\d+", stated(table, r"Start Time ([\d:.]+)"))
    year = "20" + date["y"] if len(date["y"]) == 2 else date["y"]
    return wall_clock_s([year, date["m"], date["d"], *time])


ACTIGRAPH_CSV = table_reader(
    "actigraph_csv",
    starts_like(r"(?i)\A.*Data (?:Table )?File Created By ActiGraph"),
    _hints,
    _open,
)
