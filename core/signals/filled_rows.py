"""Rows that a logger wrote in place of lost samples: the last one again, or zeros.

A frozen angular rate turns the sensor by an angle that it never made, and spoils every distance
near it. So such rows are left out, and become holes like any other lost samples.
"""

import numpy as np

from core.base.arrays import BoolArray, FloatArray, norms
from core.base.units import GRAVITY_MPS2
from core.signals.grid import ACC, GYR

# Shorter runs do no harm, and longer ones are proposed as the fault `stuck`.
SHORTEST_S, LONGEST_S = 0.035, 2.0
# A sensor at rest may well repeat itself. One that turns this fast cannot.
TURNING_DPS = 5.0
# Some files repeat every sample a few times, to match a faster clock. A run must be far longer.
TIMES_USUAL = 3


def is_filled_in(times_s: FloatArray, values: FloatArray) -> BoolArray:
    """For each row of a sensor with a gyroscope, whether it only stands in for a lost sample."""
    filled = np.zeros(len(values), bool)
    if values.shape[1] < GYR.stop:
        return filled
    # One channel rules out nearly every row, at a sixth of the cost.
    repeats = np.flatnonzero(values[1:, GYR.start] == values[:-1, GYR.start]) + 1
    repeats = repeats[(values[repeats] == values[repeats - 1]).all(axis=1)]
    if not len(repeats):
        return filled
    opens = np.diff(repeats, prepend=-1) > 1
    firsts, lasts = repeats[opens] - 1, repeats[np.append(opens[1:], True)]
    is_zero = ~values[firsts].any(axis=1)
    is_zero &= np.median(norms(values[::50, ACC])) > GRAVITY_MPS2 / 2
    is_turning = norms(values[firsts, GYR]) > TURNING_DPS
    rows, length_s = lasts - firsts + 1, times_s[lasts] - times_s[firsts]
    turning_rows = (norms(values[:, GYR]) > TURNING_DPS).sum()
    usual_rows = turning_rows / max(turning_rows - (rows - 1)[is_turning].sum(), 1)
    is_lost = is_zero | (is_turning & (rows > TIMES_USUAL * usual_rows))
    is_lost &= (length_s >= SHORTEST_S) & (length_s < LONGEST_S)
    # How long a run lasts is not known where it reaches beyond these rows.
    is_lost &= (firsts > 0) & (lasts < len(values) - 1)
    for first, last, zero in zip(firsts[is_lost], lasts[is_lost], is_zero[is_lost], strict=True):
        filled[first + (not zero) : last + 1] = True
    return filled
