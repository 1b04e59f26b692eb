"""The `Devices` section of a Vicon Nexus export: rows of rate, devices, axes and units."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from core.base.errors import ReachmarkError
from core.readers.devices.text.common import first_lines, starts_like, stated
from core.readers.table import Hints, SampleTable
from core.readers.tabular.dialect import open_text, table_reader
from core.tables.text_table import split_rows

_SECTION = r"(?i)(?<![^\r\n])\W{0,2}Devices\W+(\d{1,6}(?:[.,]\d+)?)[^\w.]*?(?![^\r\n])"
_HEADING_ROWS = 5
# Each quantity of a Trigno sensor is a device of its own: `… Accelerometers 2.0 #3 - Sensor 1`.
_PLUGIN = re.compile(r"(?i)^.*\bTrigno\b.* - (?=Sensor \d+$)")


def _recognises(path: Path, head: bytes) -> bool:
    # A long walk's list of events comes first.
    has_events = starts_like(r"(?i)\A\W*(?:Events|Gait Cycle Parameters)\b")(path, head)
    return (starts_like(_SECTION, len(head)) if has_events else starts_like(_SECTION))(path, head)


def _open(path: Path, stored: Mapping[str, object] | None) -> SampleTable:
    from core.readers.tabular.delimited import DelimitedTable
    from core.readers.tabular.headings import under_groups

    if stored is not None:
        return open_text(path, stored)
    encoding, lines = first_lines(path)
    filled = [at for at, line in enumerate(lines) if re.search(r"\w", line)]
    first = next((at for at in filled if re.match(r"(?i)\W*Devices\W*$", lines[at])), len(lines))
    heading = [at for at in filled if at >= first][:_HEADING_ROWS]
    top = heading[-1] + 1 if heading else len(lines)
    end = next((at for at in filled if at >= top and re.match(r'"?[A-Za-z]', lines[at])), None)
    table = DelimitedTable.below(path, encoding, lines[:end], top)
    rows = list(split_rows("\n".join(lines[at] for at in heading[2:]), table.separator))
    if len(rows) != 3:
        raise ReachmarkError(f"The headings of `{path.name}` are damaged. Export it again.")
    devices, axes, units = (row.cells for row in rows)
    devices = tuple(_PLUGIN.sub("", device) for device in devices)
    return replace(table, names=under_groups(axes, devices), units=units, has_sections=True)


def _hints(table: SampleTable) -> Hints:
    rate = stated(table, _SECTION).replace(",", ".")
    return Hints(counts_rows=True, rate_hz=float(rate) if rate else None)


VICON = table_reader("vicon_csv", _recognises, _hints, _open)
