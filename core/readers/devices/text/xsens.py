"""Xsens MT Manager's text exports and Movella (Xsens) DOT's logs, which share column names."""

import re
from dataclasses import replace

import numpy as np

from core.readers.devices.text.common import (
    axes,
    offset_in,
    position,
    starts_like,
    stated,
    stretches,
    wall_clock_s,
)
from core.readers.table import Hints, SampleTable
from core.readers.tabular.dialect import table_reader
from core.readers.timing.pace import pace_of

_MT_TICK_S = 1e-4
_DOT_TICK_S = 1e-6
_DOT_FASTEST_HZ = 130  # it logs at up to 120 Hz
# Only names with one meaning: CST, IST, BST and AST each have several.
_ZONE_HOURS = {
    "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "EET": 2,
    "EEST": 3, "SAST": 2, "SGT": 8, "HKT": 8, "AWST": 8, "JST": 9, "KST": 9, "AEST": 10,
    "AEDT": 11, "NZST": 12, "NZDT": 13, "EDT": -4, "EST": -5, "MDT": -6, "MST": -7, "PDT": -7,
}  # fmt: skip


def _channels(table: SampleTable, gyr_unit: str | None) -> Hints:
    """Rates where they were saved, else increments; free acceleration as a last resort."""
    acc, gyr = axes(table, "Acc_{}"), axes(table, "Gyr_{}")
    dv = None if acc else axes(table, "dv[{}]", "123") or axes(table, "VelInc_{}")
    dq = None if gyr else axes(table, "dq_{}") or axes(table, "OriInc_q{}", "123")
    dq = None if gyr else dq or axes(table, "OriInc_{}")
    free = axes(table, "FreeAcc_{}") or axes(table, "FreeAcc_{}", "ENU")
    return Hints(
        acc=acc or dv or free,
        gyr=gyr or dq,
        lacks_gravity=not (acc or dv),
        acc_unit="m/s2",
        gyr_unit="rad/s" if dq else gyr_unit,
        acc_is_increment=dv is not None,
        gyr_is_increment=dq is not None,
        time=position(table, "SampleTimeFine"),
    )


def _mt_hints(table: SampleTable) -> Hints:
    in_name = re.search(r"[_-](0[0-9A-F]{7})$", table.path.stem)
    rate = stated(table, r"(?:update|sample) rate: *(\d+(?:[.,]\d+)?)")
    hints = _channels(table, "rad/s")
    return replace(
        hints,
        # The date comes in parts, one of which would otherwise be taken for the time.
        time=position(table, "PacketCounter") if hints.time is None else hints.time,
        tick_s=None if hints.time is None else _MT_TICK_S,
        rate_hz=float(rate.replace(",", ".") or 0) or _rate_from_increments(table),
        device_id=stated(table, r"DeviceId: *(\w+)") or (in_name[1] if in_name else ""),
    )


def _rate_from_increments(table: SampleTable) -> float | None:
    """A velocity increment is the acceleration times one step, so the two give the rate."""
    acc, dv = axes(table, "Acc_{}"), axes(table, "VelInc_{}")
    if not acc or not dv:
        return None
    rows = np.concatenate([np.empty((0, 6)), *stretches(table, [*acc, *dv])])
    sizes = np.linalg.norm(rows[(np.abs(rows) < 1e6).all(axis=1)].reshape(-1, 2, 3), axis=2)
    sizes = sizes[(sizes > 0).all(axis=1)]
    if not len(sizes):
        return None
    rate_hz = float(np.median(sizes[:, 0] / sizes[:, 1]))
    return round(rate_hz) if abs(rate_hz - round(rate_hz)) < rate_hz / 1000 else None


def _dot_hints(table: SampleTable) -> Hints:
    tick_s = _dot_tick_s(table)
    # An MT export that has lost its header looks like a PC log, but is in rad/s.
    hints = _channels(table, "deg/s" if table.preamble or tick_s == _DOT_TICK_S else None)
    address = re.search(r"(?i)D4[-_:]?22[-_:]?CD(?:[-_:]?[0-9A-F]{2}){3}", table.path.stem)
    rate_hz = float(stated(table, r"OutputRate:\W*(\d+)") or 0)
    is_synced = stated(table, r"SyncStatus:\W*([\w-]+)").lower() == "synced"
    hints = replace(
        hints,
        tick_s=tick_s,
        rate_hz=rate_hz or None,
        starts_blank=True,
        synced_period_s=2**32 * _DOT_TICK_S if is_synced and tick_s == _DOT_TICK_S else None,
        tag=stated(table, r"DeviceTag: *[,;\t]([^,;\t\n]*)"),
        device_id=re.sub("[-_:]", "", address[0]).upper() if address else "",
    )
    return _with_start(hints, stated(table, r"StartTime:\W*([^,;\t\n]*)"))


def _dot_tick_s(table: SampleTable) -> float | None:
    """The length of a clock tick: a microsecond, but a tenth of a millisecond in the PC's logs."""
    column = position(table, "SampleTimeFine")
    ticks = [] if column is None else [rows[:, 0] for rows in stretches(table, [column])]
    pace = pace_of(ticks) if ticks else None
    if pace is None:
        return None
    fitting = (t for t in (_DOT_TICK_S, _MT_TICK_S) if pace.step * t * _DOT_FASTEST_HZ > 1)
    return next(fitting, None)


def _with_start(hints: Hints, text: str) -> Hints:
    pattern = r"(\d{4})-(\d\d)-(\d\d)[_ T](\d\d):(\d\d):(\d\d)(?:[_.:](\d{3}))? *(.*)"
    match = re.fullmatch(pattern, text)
    if match is None or (start_s := wall_clock_s(match.groups()[:6])) is None:
        return hints
    start_s += int(match[7] or 0) / 1000
    zone = match[8]
    offset_s = _ZONE_HOURS[zone] * 3600 if zone in _ZONE_HOURS else offset_in(zone)
    if offset_s is None:
        return replace(hints, start_s=start_s)
    return replace(hints, start_s=start_s - offset_s, start_clock="utc", utc_offset_s=offset_s)


XSENS_MT = table_reader(
    "xsens_mt",
    starts_like(r'(?s)\A"?//.*(?:MT Manager|Filter Profile:|Scenario:|PacketCounter|SampleTime)'),
    _mt_hints,
)
MOVELLA_DOT = table_reader("movella_dot", starts_like(r"\bSampleTimeFine\b"), _dot_hints)
