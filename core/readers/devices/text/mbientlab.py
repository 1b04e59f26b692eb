"""MbientLab's MetaBase exports: a file for each quantity, timed in Unix milliseconds."""

import re

from core.readers.devices.text.common import refuse_other_quantities, starts_like, wall_clock_s
from core.readers.table import Hints, SampleTable
from core.readers.tabular.dialect import table_reader
from core.tables.limits import WIDEST_OFFSET_S

_ZONE_STEP_S = 900


def _hints(table: SampleTable) -> Hints:
    refuse_other_quantities(table)
    address = re.search(r"(?<![0-9A-Za-z])(?:[0-9A-F]{2}[:-]?){5}[0-9A-F]{2}_", table.path.name)
    return Hints(
        time=0,
        tick_s=1e-3,
        utc_offset_s=_utc_offset_s(table),
        device_id=re.sub("[:_-]", "", address[0]) if address else "",
    )


def _utc_offset_s(table: SampleTable) -> int | None:
    """The UTC offset, from a row's two clocks. That in the column's name is wrong on Android."""
    for batch in table.sample([0], [1])[:1]:
        for epoch_ms, text in zip(batch[0][:9].to_pylist(), batch[1].to_pylist(), strict=False):
            local_s = wall_clock_s(re.findall(r"\d+", text or "")[:6])
            if epoch_ms and local_s and abs(local_s - epoch_ms / 1000) <= WIDEST_OFFSET_S + 1:
                return round((local_s - float(epoch_ms) / 1000) / _ZONE_STEP_S) * _ZONE_STEP_S
    return None


MBIENTLAB = table_reader("mbientlab", starts_like(r'\A"?epoch? \(ms\).*elapsed \(s\)'), _hints)
