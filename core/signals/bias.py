"""Gyroscope bias from still phases (Leuenberger et al. 2017, section 2.4.1).

Differs from the paper: a long still phase is cut at each full minute, so that marking a fault in
a night moves the bias near the fault only.
"""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import FloatArray
from core.base.intervals import Intervals
from core.base.rules import setting
from core.base.units import SECOND_US
from core.signals.grid import ACC, GYR, Grid

LONGEST_PHASE_S = 60


@dataclass(frozen=True)
class BiasRule:
    rate_sd_dps: float = setting(
        0.8, "Still: angular rate varies less than", "°/s", source="Reachmark"
    )
    acc_sd_mps2: float = setting(
        0.2, "Still: acceleration varies less than", "m/s²", source="Reachmark"
    )
    rate_dps: float = setting(5.0, "Still: angular rate is under", "°/s", source="Reachmark")
    shortest_s: int = setting(3, "Shortest still phase", "s", source="Reachmark", low=1, high=60)


@dataclass(frozen=True)
class Bias:
    """A gyroscope's bias over time: linear between still phases, held at the ends, and zero with
    none.
    """

    time_s: FloatArray
    rate_dps: FloatArray  # (phases, 3)

    def around(self, start_s: float, end_s: float) -> "Bias":
        """Only the phases that decide the bias from `start_s` to `end_s`."""
        first, last = self.time_s.searchsorted([start_s, end_s])
        near = slice(max(first - 1, 0), last + 1)
        return Bias(self.time_s[near], self.rate_dps[near])

    def at(self, time_s: FloatArray) -> FloatArray:
        if not len(self.time_s):
            return np.zeros((len(time_s), 3))
        return np.column_stack([np.interp(time_s, self.time_s, axis) for axis in self.rate_dps.T])

    def to_bytes(self) -> bytes:
        return self.time_s.tobytes() + self.rate_dps.tobytes()


NO_BIAS = Bias(np.empty(0), np.empty((0, 3)))


def gyroscope_bias(grid: Grid, usable: Intervals, rule: BiasRule) -> Bias:
    if not grid.has_gyro:
        return NO_BIAS
    rates = grid.mean_per_second[:, GYR]
    limits = np.empty(6)
    limits[ACC], limits[GYR] = rule.acc_sd_mps2, rule.rate_sd_dps
    still = (grid.sd_per_second < limits).all(axis=1) & (
        np.abs(rates) < np.float64(rule.rate_dps)
    ).all(axis=1)
    seconds = np.flatnonzero(still)
    seconds = seconds[
        (usable - grid.standby).covers(seconds * SECOND_US, (seconds + 1) * SECOND_US)
    ]
    if not len(seconds):
        return NO_BIAS
    opens = np.flatnonzero((np.diff(seconds, prepend=-2) > 1) | (seconds % LONGEST_PHASE_S == 0))
    lengths = np.diff(opens, append=len(seconds))
    means = np.add.reduceat(rates[seconds], opens, dtype=np.float64) / lengths[:, None]
    long = lengths >= rule.shortest_s
    return Bias((seconds[opens] + lengths / 2)[long], means[long])
