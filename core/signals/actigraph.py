"""ActiGraph's activity counts for each axis and second (Neishabouri et al. 2022).

Differs from the paper: the filter starts afresh after each fault and hole, so that a corrupt sample
adds no count to the clean time after it.
"""

import math

import numpy as np

from core.base.arrays import FloatArray
from core.base.units import GRAVITY_MPS2, SECOND_US
from core.signals.counts_input import RATE_HZ, Milligravities, in_mg
from core.signals.grid import ACC
from core.signals.sensor import BLOCK_S, MARGIN_S, Sensor

# The paper's band-pass filter for 30 Hz, and the factor from its output to counts.
# fmt: off
NUMERATOR = (-0.009341062898525, -0.025470289659360, -0.004235264826105, 0.044152415456420,
             0.036493718347760, -0.011893961934740, -0.022917390623150, -0.006788163862310)
DENOMINATOR = (1.0, -3.63367395910957, 5.03689812757486, -3.09612247819666,
               0.50620507633883, 0.32421701566682, -0.15685485875559, 0.0194913020589)
# fmt: on
COUNTS_PER_G = 3 / 4096 / (2.6 / 256) * 237.5
DEAD_BAND, CEILING = 4, 128
_REMEMBERED_ROWS = 3  # for so long, the filter that leads to 30 Hz remembers what came before


def counts_per_second(sensor: Sensor, block: int) -> FloatArray:
    """A row for each second of the block, and a column for each axis. NaN unless all is usable."""
    origin = (block * BLOCK_S - MARGIN_S) * RATE_HZ
    levels = np.full(((MARGIN_S + BLOCK_S) * RATE_HZ, 3), np.nan)
    span_us = (block * BLOCK_S - MARGIN_S) * SECOND_US, (block + 1) * BLOCK_S * SECOND_US
    for start_us, end_us in sensor.usable.clipped(*span_us):
        first, acc_mg = _at_30_hz(sensor, start_us, end_us)
        if len(acc_mg):
            levels[first - origin :][: len(acc_mg)] = rectified(acc_mg)
    tenths = np.floor(levels[MARGIN_S * RATE_HZ :].reshape(-1, 3, 3).sum(axis=1) / 3)
    return np.asarray(tenths.reshape(BLOCK_S, 10, 3).sum(axis=1))


def rectified(acc_mg: Milligravities) -> FloatArray:
    """The size of the band-passed signal, in whole counts, from 0 or 4 up to 128."""
    from scipy.signal import lfilter, lfilter_zi

    acc_g = acc_mg.T / 1000
    settled = acc_g[:, :1] * lfilter_zi(NUMERATOR, DENOMINATOR)
    sizes = np.abs(COUNTS_PER_G * lfilter(NUMERATOR, DENOMINATOR, acc_g, zi=settled)[0].T)
    return np.asarray(np.floor(np.minimum(sizes, CEILING)) * (sizes >= DEAD_BAND))


def _at_30_hz(sensor: Sensor, start_us: int, end_us: int) -> tuple[int, Milligravities]:
    """The number of a usable stretch's first row at 30 Hz, and its rows."""
    grid = sensor.grid
    if not grid.counts_input:
        return _from_the_grid(sensor, start_us, end_us)
    first, last = _row_at(start_us), _row_at(end_us)
    rows = np.zeros((last - first, 3), np.int16)
    for from_us, until_us, source, signs in grid.counts_input:  # a repair lies over the device's
        low, high = max(_row_at(from_us), first), min(_row_at(until_us), last, len(source))
        if low < high:
            rows[low - first : high - first] = source[low:high] * signs
    if start_us > grid.recorded.starts[0]:  # a fault or a hole lies just before
        later = rows[_REMEMBERED_ROWS : 2 * _REMEMBERED_ROWS]
        rows[: len(later)] = later
    return first, rows


def _from_the_grid(sensor: Sensor, start_us: int, end_us: int) -> tuple[int, Milligravities]:
    """For a source at any other rate. It starts at a tenth of a second, where both rates meet."""
    from scipy.signal import resample_poly

    tenth = math.ceil(start_us / 100_000)
    samples = sensor.grid.samples[tenth * sensor.rate_hz // 10 : end_us // sensor.grid.step_us, ACC]
    if len(samples) < 2:
        return 0, np.empty((0, 3), np.int16)
    acc_g = samples.astype(float) / GRAVITY_MPS2
    middle_g = acc_g.mean(axis=0)  # kept out of the filter, whose ripple would make it a wave
    slower = resample_poly(acc_g - middle_g, RATE_HZ, sensor.rate_hz, padtype="edge")
    return 3 * tenth, in_mg(slower + middle_g)


def _row_at(time_us: int) -> int:
    return -(-time_us * RATE_HZ // SECOND_US)
