"""GENEActiv's CSV export: 100 lines about the device, then samples with no row of names."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from core.base.errors import ReachmarkError
from core.readers.devices.text.common import first_lines, starts_like, stated
from core.readers.table import Hints, SampleTable
from core.readers.tabular.dialect import open_text, table_reader
from core.tables.encoding import first_bytes

_NAMES = ("time", "acc_x", "acc_y", "acc_z", "light", "button", "temperature")
_MARK = r"(?i)Device Type\W+GENEActiv"
_SAMPLE = re.compile(r'"?\d{1,4}[-/.]\w{1,3}[-/.]\d')


def _is_single_byte(head: bytes) -> bool:
    return re.match(_MARK.encode(), head) is not None


def _recognises(path: Path, head: bytes) -> bool:
    # The header's fields may be padded with so many zero bytes that it does not pass for text.
    return _is_single_byte(head) or starts_like(_MARK)(path, head)


def _open(path: Path, stored: Mapping[str, object] | None) -> SampleTable:
    from core.readers.tabular.delimited import DelimitedTable

    if stored is not None:
        return open_text(path, stored)
    encoding, lines = first_lines(path, "utf-8" if _is_single_byte(first_bytes(path)) else None)
    top = next((at for at, line in enumerate(lines) if _SAMPLE.match(line)), len(lines))
    table = DelimitedTable.below(path, encoding, lines, top)
    filled = len(lines[top].rstrip(table.separator + " ").split(table.separator))
    if not 4 <= filled <= len(_NAMES):
        raise ReachmarkError(
            f"`{path.name}` has {filled} columns, where GENEActiv's raw samples have 7. It may "
            "hold means over epochs. Choose the `.bin` file, or export the raw data."
        )
    return replace(table, names=(*_NAMES, *table.names[len(_NAMES) :])[: table.width])


def _hints(table: SampleTable) -> Hints:
    from core.readers.devices.binary.logger import utc_offset_in

    def field(name: str) -> str:
        return stated(table, rf'{name}[",;|\t ]+([^",;|\t\n\x00]*)')

    zone = re.match(r"(?:GMT|UTC)(?: *[+-]? *\d[\d:]*)?", field("Time Zone").upper())
    return Hints(
        acc_unit="g",
        time=0,
        zone_offset_s=utc_offset_in(zone[0]) if zone else None,
        tag=field("Device Location Code"),
        device_id=field("Device Unique Serial Code"),
    )


GENEACTIV_CSV = table_reader("geneactiv_csv", _recognises, _hints, _open)
