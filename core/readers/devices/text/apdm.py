"""APDM's CSV exports, with every Opal's columns side by side."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import islice, zip_longest
from pathlib import Path

from core.readers.devices.text.common import axes, position, starts_like, stated
from core.readers.table import Hints, SampleTable
from core.readers.tabular.dialect import open_text, table_reader
from core.tables.encoding import decoded, first_bytes
from core.tables.text_table import split_rows

_QUANTITIES = {"Accelerometer": "Acceleration", "Gyroscope": "Angular Velocity"}
_FIRST_COLUMN = "/Acceleration/X"
_SERIAL_TO_LABEL = 3  # columns, in the first row of `Format=7`


def _open(path: Path, stored: Mapping[str, object] | None) -> SampleTable:
    """`Format=7` has rows for sensor, quantity and axis. They become `Sensor/Quantity/Axis`."""
    from core.readers.tabular.delimited import DelimitedTable

    if stored is not None:
        return open_text(path, stored)
    table = DelimitedTable.sniffed(path)
    text = decoded(first_bytes(path), table.encoding)
    rows = list(islice(split_rows(text, table.separator), 3))
    if len(rows) < 3 or "Format=" not in rows[0].cells[0]:
        return table
    top = rows[0].cells + ("",) * (len(rows[1].cells) + _SERIAL_TO_LABEL)
    names: list[str] = []
    sensor = quantity = ""
    for at, (heading, axis) in enumerate(zip_longest(rows[1].cells, rows[2].cells, fillvalue="")):
        quantity = _QUANTITIES.get(heading, heading) or quantity
        if heading == "Accelerometer":
            label = top[at + _SERIAL_TO_LABEL]
            is_own = label and label + _FIRST_COLUMN not in names
            sensor = label if is_own else f"{label} {top[at]}".strip()
        names.append("/".join(part for part in (sensor, quantity, axis) if part))
    preamble = (",".join(rows[0].cells),)
    return replace(table, names=tuple(names), units=(), preamble=preamble, skip_lines=rows[2].line)


def _hints(table: SampleTable) -> Hints:
    serials = stated(table, r"Format=(.*)").split(",")
    rate_hz = float(stated(table, r"Sample Rate:\W*(\d+)") or 0)
    sensors = {}
    for at, name in enumerate(table.names):
        if name.endswith(_FIRST_COLUMN):
            sensor = name.removesuffix(_FIRST_COLUMN)
            sensors[sensor] = Hints(
                acc=axes(table, f"{sensor}/Acceleration/{{}}"),
                gyr=axes(table, f"{sensor}/Angular Velocity/{{}}"),
                acc_unit=None if table.units else "m/s2",
                gyr_unit=None if table.units else "rad/s",
                time=position(table, "Time"),
                tick_s=1e-6 if len(serials) > 1 else None,
                rate_hz=rate_hz or None,
                tag=sensor,
                device_id=serials[at] if at < len(serials) else "",
            )
    return Hints(sensors=sensors)


APDM_CSV = table_reader(
    "apdm_csv",
    starts_like(r"\AFormat=\d.*\s+Time\W+Accelerometer|/Acceleration/X\b"),
    _hints,
    _open,
)
