"""Which columns of a table with no header are a sensor's, by what their numbers do."""

import re
from dataclasses import replace

import numpy as np

from core.base.arrays import FloatArray
from core.base.units import GRAVITY_MPS2
from core.readers.table import Axes, Hints, SampleTable
from core.readers.tabular import physics
from core.readers.tabular.table_stream import values_of

# No name, or what R, MATLAB and Excel call the columns of a file that had none.
_PLACEHOLDER = re.compile(r"(?i)(?:(?:#|V|Var|Column ?)\d+)?")
_MOST_COLUMNS = 32
_FEWEST_ROWS = 20
_ASSUMED_HZ = 50  # sets only the length of the pieces that vote
_MIN_SHARE = 0.5  # of pieces that show gravity


def with_columns_by_physics(table: SampleTable, hints: Hints) -> Hints:
    """Add the columns that gravity and its turning identify, with a warning that names them.

    After any leading times, counters and ids, columns are taken in threes. Where those do not
    clearly hold one accelerometer, nothing is added, and a person has to choose.
    """
    width = len(table.names)
    is_unnamed = all(map(_PLACEHOLDER.fullmatch, table.names))
    if not is_unnamed or not 3 <= width <= _MOST_COLUMNS or hints.acc or hints.sensors:
        return hints
    stretches = [values_of(batch, range(width)) for batch in table.sample(range(width), [])]
    if sum(map(len, stretches)) < _FEWEST_ROWS:
        return hints
    rows = np.concatenate(stretches)
    rows[~(np.abs(rows) < 1e20)] = np.nan
    is_text = np.isnan(rows).mean(axis=0) > 0.5
    first = 0
    while first < width - 3 and (is_text[first] or _is_time_or_id(rows[:, first])):
        first += 1
    last = next((column for column in range(first, width) if is_text[column]), width)
    if last - first < 3:
        return hints
    pieces = physics.pieces_of([each[:, first:last] for each in stretches], _ASSUMED_HZ)
    found = _sensor_in(pieces) if len(pieces) else None
    if found is None:
        return hints
    acc, gyr = (None if at is None else _axes(first + at) for at in found)
    start = 0 if table.names[0] else 1  # after R's row numbers
    times = [c for c in range(start, first) if _rises(rows[:, c])]
    time = (
        start if is_text[start] else max(times, key=lambda c: np.nanmax(rows[:, c]), default=None)
    )
    note = f"`{table.path.name}` does not name its columns. {_span(acc)} show gravity, and were "
    note += "read as acceleration x, y and z"
    note += f"; {_span(gyr).lower()} as the gyroscope." if gyr else ", with no gyroscope."
    note += " If that is wrong, choose the columns by hand."
    return replace(hints, acc=acc, gyr=gyr, time=time, warnings=(*hints.warnings, note))


def _sensor_in(pieces: FloatArray) -> tuple[int, int | None] | None:
    """The first columns of the accelerometer and of the gyroscope."""
    triples = [pieces[..., at : at + 3] for at in range(pieces.shape[2] - 2)]
    errors = [_gravity_error(triple) for triple in triples]
    shown = [at for at in range(0, len(triples), 3) if np.isfinite(errors[at])]
    if len(shown) != 1 or min(errors) < errors[shown[0]] / 4:
        return None
    acc = shown[0]
    in_mps2 = triples[acc] * GRAVITY_MPS2 / physics.usual_size(triples[acc])
    for gyr in (at for at in (acc + 3, acc - 3) if 0 <= at < len(triples)):
        if physics.gyroscope_gain_dps(in_mps2, triples[gyr], _ASSUMED_HZ):
            return acc, gyr
    return acc, (3 - acc if pieces.shape[2] == 6 and _comes_to_rest(triples[3 - acc]) else None)


def _gravity_error(triple: FloatArray) -> float:
    """How far three columns' size usually is from 1 g; infinite if they do not show gravity."""
    unit, share = max(physics.gravity_shares(triple).items(), key=lambda item: item[1])
    if share < _MIN_SHARE:
        return np.inf
    size_g = np.linalg.norm(triple, axis=2) * physics.ACC_UNITS_MPS2[unit] / GRAVITY_MPS2
    return float(np.median(np.abs(size_g - 1))) + 0.02  # no calibration is better than this


def _comes_to_rest(triple: FloatArray) -> bool:
    """Whether each axis turns both ways and all come near zero, unlike a magnetometer's."""
    low, high = np.quantile(np.linalg.norm(triple, axis=2), [0.05, 0.99])
    both_ways = (triple.min(axis=(0, 1)) < 0) & (triple.max(axis=(0, 1)) > 0)
    return bool(both_ways.all() and low < high / 5)


def _rises(column: FloatArray) -> bool:
    steps = np.diff(column[np.isfinite(column)])
    return bool(len(steps) and (steps < 0).mean() < 0.01 and (steps > 0).mean() > 0.005)


def _is_time_or_id(column: FloatArray) -> bool:
    values = column[np.isfinite(column)]
    is_id = (values == np.rint(values)).all() and (np.diff(values) == 0).mean() > 0.99
    return _rises(column) or bool(is_id and values.any())


def _axes(first: int) -> Axes:
    return first, first + 1, first + 2


def _span(axes: Axes | None) -> str:
    return f"Columns {axes[0] + 1} to {axes[2] + 1}" if axes else ""
