"""When a foot stands flat (Skog et al. 2010, the SHOE statistic).

Differs from the paper: the two terms are scaled by thresholds rather than by the sensor's noise,
since a foot in stance moves far more than any sensor's noise.
"""

import numpy as np

from core.base.arrays import FloatArray, norms
from core.base.units import GRAVITY_MPS2
from core.gait.rule import GaitRule
from core.signals.grid import ACC, GYR


def windowed(values: FloatArray, rate_hz: int, window_s: float) -> FloatArray:
    """The mean over a centred window."""
    from scipy.ndimage import uniform_filter1d

    return np.asarray(uniform_filter1d(values, round(window_s * rate_hz) | 1, axis=0))


def unrest(samples: FloatArray, rate_hz: int, rule: GaitRule) -> FloatArray:
    """How much the foot moves: under 1 where it is flat, however the sensor is mounted."""
    acc, gyr = samples[:, ACC], samples[:, GYR]
    rate = windowed(norms(gyr) ** 2, rate_hz, rule.window_s)
    # The mean of |a − g·u|², where u is the direction of the window's mean acceleration.
    free = (
        windowed(norms(acc) ** 2, rate_hz, rule.window_s)
        - 2 * GRAVITY_MPS2 * norms(windowed(acc, rate_hz, rule.window_s))
        + GRAVITY_MPS2**2
    )
    return rate / rule.flat_dps**2 + free / rule.flat_mps2**2
