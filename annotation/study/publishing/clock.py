"""A Recording's clock, with its dates moved and its times of day as they were."""

from datetime import timedelta
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from core.base.clock import SiteClock
from core.base.units import SECOND_US

_HOUR_S = 3600


class ClockChange(NamedTuple):
    at_s: int  # from the Recording's start
    by_s: int  # 3600 where the clocks went forward by an hour


def shifted(local_times: npt.ArrayLike, days: int, unit: str = "s") -> npt.NDArray[np.str_]:
    """Move times that are written in ISO 8601 by whole days, and drop their offsets from UTC.

    An offset would tell the season and the country. Moving what the clock showed, rather than the
    instant, keeps each time of day as it was, also after the clocks have changed.
    """
    shown = np.asarray(local_times).astype("U19").astype(f"datetime64[{unit}]")
    return np.asarray(np.datetime_as_string(shown + np.timedelta64(days, "D")))


def clock_changes(clock: SiteClock, duration_us: int) -> list[ClockChange]:
    def offset_s(at_s: int) -> int:
        moment = clock.local(at_s * SECOND_US)
        return int(((moment and moment.utcoffset()) or timedelta()).total_seconds())

    changes, end_s = [], duration_us // SECOND_US
    for from_s in range(0, end_s, _HOUR_S):
        to_s = min(from_s + _HOUR_S, end_s)
        if by_s := offset_s(to_s) - (before_s := offset_s(from_s)):
            at_s = next(s for s in range(from_s, to_s + 1) if offset_s(s) != before_s)
            changes.append(ClockChange(at_s, by_s))
    return changes
