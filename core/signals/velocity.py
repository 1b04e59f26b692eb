"""The sensor's velocity in the earth frame."""

from dataclasses import dataclass

import numpy as np

from core.arrays import FloatArray
from core.rules import setting
from core.signals.filters import high_pass, low_pass


@dataclass(frozen=True)
class VelocityRule:
    drift_cutoff_hz: float = setting(
        0.1, "High-pass against drift", "Hz", source="Reachmark", low=0.05, high=1
    )
    smoothing_hz: float = setting(
        6.0, "Low-pass of velocity", "Hz", source="Reachmark", low=1, high=20
    )


def velocity_mps(
    earth_acc_mps2: FloatArray, gyr_dps: FloatArray, rate_hz: float, rule: VelocityRule
) -> FloatArray:
    """From an unbroken stretch of earth-frame acceleration, gravity included."""
    free = earth_acc_mps2 - earth_acc_mps2.mean(axis=0)
    drifting = (np.cumsum(free, axis=0) - free / 2) / rate_hz
    return low_pass(high_pass(drifting, rate_hz, rule.drift_cutoff_hz), rate_hz, rule.smoothing_hz)
