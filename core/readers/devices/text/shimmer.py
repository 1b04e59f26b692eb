"""Shimmer's Consensys exports, whose columns are named `DEVICE_Signal_Axis_CAL`."""

import re

from core.readers.columns import second_accelerometer
from core.readers.devices.text.common import axes, position, starts_like
from core.readers.table import Hints, SampleTable
from core.readers.tabular.dialect import table_reader

_ACCELEROMETERS = ("Accel_LN", "Accel_WR", "Accel")  # low noise, wide range, the only one
_CLOCKS = [
    f"Timestamp{sync}{form}_CAL"
    for form in ("_Unix", "_FormattedUnix", "")
    for sync in ("Sync", "")
]
_CHANNEL = re.compile(rf"(.+?)_(?:{'|'.join(_ACCELEROMETERS)}|Gyro)_X_CAL")


def _hints(table: SampleTable) -> Hints:
    devices = dict.fromkeys(match[1] for match in map(_CHANNEL.fullmatch, table.names) if match)
    return Hints(sensors={device: _of_device(table, device) for device in devices})


def _of_device(table: SampleTable, device: str) -> Hints:
    accs = [acc for kind in _ACCELEROMETERS if (acc := axes(table, f"{device}_{kind}_{{}}_CAL"))]
    clocks = (position(table, f"{device}_{clock}") for clock in _CLOCKS)
    return Hints(
        acc=accs[0] if accs else None,
        gyr=axes(table, f"{device}_Gyro_{{}}_CAL"),
        acc_unit=None if table.units else "m/s2",
        gyr_unit=None if table.units else "deg/s",
        time=next((column for column in clocks if column is not None), None),
        tag=device,
        device_id=device.removeprefix("Shimmer_"),
        warnings=(second_accelerometer(table, accs[0][0]),) if len(accs) > 1 else (),
    )


SHIMMER = table_reader("shimmer", starts_like(r"_Timestamp\w*_(?:UN)?CAL\b"), _hints)
