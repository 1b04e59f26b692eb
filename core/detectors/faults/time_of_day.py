"""The hours of the night in Recording time, and lengths of time in words."""

from collections.abc import Sequence

import numpy as np

from core.base.intervals import NEVER, Intervals
from core.base.units import HOUR_US, to_s

MINUTE_S = 60


def hours_of_night(noons_us: Sequence[int], from_hour: int, to_hour: int) -> Intervals:
    """From one hour of the clock to another, in every night. Empty with no time of day."""
    if not noons_us:
        return NEVER
    # A Recording that starts in the night may not list the noon before it.
    noons = np.array([noons_us[0] - 24 * HOUR_US, *noons_us])
    return Intervals(*(noons + (hour - 12) % 24 * HOUR_US for hour in (from_hour, to_hour)))


def spoken_length(length_us: int) -> str:
    seconds = to_s(length_us)
    if seconds < 2 * MINUTE_S:
        return f"{seconds:.3g} s"
    if seconds < 120 * MINUTE_S:
        return f"{seconds / MINUTE_S:.0f} min"
    return f"{length_us / HOUR_US:.1f} h"
