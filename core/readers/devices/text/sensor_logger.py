"""The Sensor Logger app: the file's name tells the quantity, and `Metadata.csv` the platform."""

import re
from dataclasses import replace

from core.base.clock import zone_named
from core.base.errors import ReachmarkError
from core.readers.devices.text.common import (
    axes,
    position,
    refuse_other_quantities,
    sidecar_rows,
    starts_like,
)
from core.readers.table import Hints, SampleTable
from core.readers.tabular.dialect import table_reader


def _hints(table: SampleTable) -> Hints:
    refuse_other_quantities(table)
    rows = sidecar_rows(table.path.with_name("Metadata.csv"), "platform", "device id", "version")
    about = rows[0] if rows else {}
    name, xyz = table.path.stem.lower(), axes(table, "{}")
    hints = Hints(
        time=position(table, "time"),
        tick_s=1e-9,
        gyr_unit="rad/s",
        utc_offset_s=_utc_offset_s(about),
        device_id=about.get("device id", ""),
    )
    # Unless the app is told to standardise, Apple's acceleration has the opposite sign.
    apple_sign = 1 if _is_standardised(name, about) else -1
    if "gyro" in name:
        return replace(hints, gyr=xyz)
    if user := axes(table, "acceleration{}"):
        if "headphone" in name:
            raise ReachmarkError(
                f"`{table.path.name}` is from headphones, whose acceleration and gravity are in "
                "different units. Choose the phone's or the watch's file."
            )
        gravity, gyr = axes(table, "gravity{}"), axes(table, "rotationRate{}")
        return replace(hints, acc=user, gravity=gravity, gyr=gyr, acc_sign=apple_sign, device_id="")
    is_apple = about.get("platform", "").lower() == "ios"
    hints = replace(hints, acc_sign=apple_sign if is_apple else 1)
    if "totalacceleration" in name:
        return replace(hints, acc=xyz, acc_unit="m/s2")
    if not about:
        note = (
            f"`{table.path.name}` has no `Metadata.csv` beside it. If it is from an iPhone, its "
            "acceleration may have the opposite sign. Keep the export's folder whole."
        )
        hints = replace(hints, warnings=(note,))
    if "accelerometer" in name and "uncalibrated" not in name:
        whole = "AccelerometerUncalibrated.csv" if is_apple else "TotalAcceleration.csv"
        notes = (*hints.warnings, f"Sensor Logger saves acceleration with gravity in `{whole}`.")
        return replace(hints, acc=xyz, acc_unit="m/s2", lacks_gravity=True, warnings=notes)
    return hints


def _is_standardised(name: str, about: dict[str, str]) -> bool:
    """Before version 1.63, the setting left a watch's files as they were."""
    version = tuple(map(int, re.findall(r"[0-9]{1,9}", about.get("appversion", ""))[:2]))
    is_exempt = name.startswith(("watch", "wrist")) and () < version < (1, 63)
    return about.get("standardisation", "").lower() == "true" and not is_exempt


def _utc_offset_s(about: dict[str, str]) -> int | None:
    from core.readers.timing.dates import offset_at

    try:
        zone = zone_named(about["recording timezone"])
        return offset_at(zone, float(about["recording epoch time"]) / 1000)
    except (KeyError, ValueError, OverflowError, ReachmarkError):
        return None  # older versions save no zone, and the times are UTC all the same


SENSOR_LOGGER = table_reader(
    "sensor_logger", starts_like(r'\A(?=.*\bseconds_elapsed\b)(?:.*[,;\t])?"?time"?[,;\t]'), _hints
)
