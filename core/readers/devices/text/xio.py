"""x-io's NGIMU, x-IMU3 and x-IMU, whose column names give their units."""

from core.readers.devices.text.common import starts_like
from core.readers.table import Hints, SampleTable
from core.readers.tabular.dialect import table_reader


def _hints(table: SampleTable) -> Hints:
    # Packets of every kind share one numbering, so a skipped number is no lost sample.
    return Hints(counts_rows=table.names[0].lower() == "packet number")


XIO = table_reader(
    "xio",
    starts_like(r"\A(?:Time \(s\)|Timestamp \(us\)|Packet number)\WGyroscope X \(deg/s\)"),
    _hints,
)
