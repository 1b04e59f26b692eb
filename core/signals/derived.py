"""The signals derived from one unbroken stretch of clean samples, as columns of a table."""

from dataclasses import dataclass, field

import numpy as np

from core.arrays import FloatArray, norms
from core.rules import setting
from core.signals.bias import BiasRule
from core.signals.filters import band_pass, high_pass, low_pass
from core.signals.grid import ACC, GYR
from core.signals.orientation import euler_deg, madgwick, offline_vqf, rotate, up_in_sensor
from core.signals.velocity import VelocityRule, velocity_mps
from core.units import GRAVITY_MPS2

AXES = {
    f"{sign}{name}": np.eye(3)[index] * (1 if sign == "+" else -1)
    for index, name in enumerate("xyz")
    for sign in "+-"
}

# Columns of `forearm`.
ACTIVITY_G, ELEVATION_DEG, YAW_DEG = range(3)
FOREARM_COLUMNS = 3
# Columns of `motion`.
VELOCITY_MPS, EULER_DEG = slice(0, 3), slice(3, 6)
HIGH_PASSED_MPS2, BAND_PASSED_MPS2, FREE_SUM_MPS2 = range(6, 9)
MOTION_COLUMNS = 9

_LEUENBERGER, _WANG = "Leuenberger et al. 2017", "Wang et al."


@dataclass(frozen=True)
class FilterRule:
    high_pass_hz: float = setting(
        0.3, "High-pass for counts", "Hz", source=_LEUENBERGER, low=0.1, high=5
    )
    madgwick_beta: float = setting(0.03, "Madgwick's β", "rad/s", source=_LEUENBERGER, high=1)
    gravity_low_pass_hz: float = setting(
        0.5, "Low-pass for elevation with no gyroscope", "Hz", source="Reachmark", low=0.1, high=5
    )
    rms_low_hz: float = setting(0.3, "RMS: band from", "Hz", source=_WANG, low=0.1, high=5)
    rms_high_hz: float = setting(16.0, "RMS: band to", "Hz", source=_WANG, low=6, high=45)
    iaa_low_pass_hz: float = setting(20.0, "IAA: low-pass", "Hz", source=_WANG, low=1, high=45)


@dataclass(frozen=True)
class SignalRules:
    bias: BiasRule = field(default_factory=BiasRule)
    filters: FilterRule = field(default_factory=FilterRule)
    velocity: VelocityRule = field(default_factory=VelocityRule)


def forearm(samples: FloatArray, rate_hz: int, axis: str, rule: FilterRule) -> FloatArray:
    """Activity, elevation and yaw (Leuenberger et al. 2017, eq. 1 to 3). Yaw needs a gyroscope."""
    table = np.full((len(samples), FOREARM_COLUMNS), np.nan)
    acc, gyr = samples[:, ACC], samples[:, GYR]
    table[:, ACTIVITY_G] = norms(high_pass(acc, rate_hz, rule.high_pass_hz)) / GRAVITY_MPS2
    if gyr.size:
        up = up_in_sensor(madgwick(acc, gyr, rate_hz, rule.madgwick_beta))
        table[:, YAW_DEG] = np.cumsum(np.einsum("ij,ij->i", up, gyr)) / rate_hz
    else:
        gravity = low_pass(acc, rate_hz, rule.gravity_low_pass_hz, ends="even")
        up = gravity / np.maximum(norms(gravity), 1e-9)[:, None]
    table[:, ELEVATION_DEG] = np.degrees(np.arcsin(np.clip(up @ AXES[axis], -1, 1)))
    return table


def motion(samples: FloatArray, rate_hz: int, rules: SignalRules) -> FloatArray:
    """Velocity, and the series that Wang's metrics sum up. Needs a gyroscope and gravity."""
    table = np.empty((len(samples), MOTION_COLUMNS))
    acc, gyr, rule = samples[:, ACC], samples[:, GYR], rules.filters
    orientation = offline_vqf(acc, gyr, rate_hz)
    free = acc - GRAVITY_MPS2 * up_in_sensor(orientation)
    table[:, VELOCITY_MPS] = velocity_mps(rotate(orientation, acc), gyr, rate_hz, rules.velocity)
    table[:, EULER_DEG] = euler_deg(madgwick(acc, gyr, rate_hz, rule.madgwick_beta))
    table[:, HIGH_PASSED_MPS2] = norms(high_pass(acc, rate_hz, rule.high_pass_hz))
    table[:, BAND_PASSED_MPS2] = norms(band_pass(acc, rate_hz, rule.rms_low_hz, rule.rms_high_hz))
    table[:, FREE_SUM_MPS2] = np.abs(low_pass(free, rate_hz, rule.iaa_low_pass_hz, 4)).sum(axis=1)
    return table
