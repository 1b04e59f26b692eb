"""Delsys's exports. The table reader's general rules find each channel's clock."""

import re

from core.readers.devices.text.common import starts_like, stated
from core.readers.table import Hints, SampleTable
from core.readers.tabular.dialect import open_headed_text, table_reader

_FRAME_S = 0.0135  # so `148Hz` is 2 samples in a frame, or 148.148 Hz


def _hints(table: SampleTable) -> Hints:
    row = stated(table, r"(?m)^(.*)\n\W*sensor mode").strip('",;|\t ')
    return Hints(
        acc_unit="g",
        gyr_unit="deg/s",
        start_text=stated(table, r'Date/Time:\W*(\d[^;"|\t\n]*)').strip(", "),
        frame_s=_FRAME_S,
        tag=row if row.count("(") == 1 else "",  # several sensors are named by their columns
    )


def emgworks_hints(table: SampleTable) -> Hints:
    """The units of EMGworks's `Avanti sensor 1: GYRO.X 1`; nothing for any other table."""
    has_times = bool(table.names) and re.fullmatch(r"(?i)x ?\[s\]", table.names[0])
    has_gyro = any(re.search(r"(?i): gyro\.x \d+$", name) for name in table.names)
    return Hints(acc_unit="g", gyr_unit="deg/s") if has_times and has_gyro else Hints()


DELSYS = table_reader(
    "delsys_csv", starts_like(r"(?i)Application:\W+Trigno Discover"), _hints, open_headed_text
)
