"""The signals derived from one unbroken stretch of clean samples, as columns of a table."""

from dataclasses import dataclass, field

import numpy as np

from core.base.arrays import FloatArray, norms, runs
from core.base.rules import setting
from core.base.units import GRAVITY_MPS2
from core.signals.bias import BiasRule
from core.signals.filters import band_pass, high_pass, low_pass
from core.signals.levelling import Levelled, levelled
from core.signals.orientation import madgwick, up_in_sensor
from core.signals.velocity import UnbrokenSamples, VelocityRule, hand_velocity

AXES = {
    f"{sign}{name}": np.eye(3)[index] * (1 if sign == "+" else -1)
    for index, name in enumerate("xyz")
    for sign in "+-"
}

# Columns of `forearm`.
ACTIVITY_G, ELEVATION_DEG, YAW_DEG = range(3)
FOREARM_COLUMNS = 3
# Columns of `motion`.
VELOCITY_MPS, ORIENTATION = slice(0, 3), slice(3, 7)
VELOCITY_SD_MPS, HIGH_PASSED_MPS2, BAND_PASSED_MPS2, FREE_SUM_MPS2 = range(7, 11)
MOTION_COLUMNS = 11

_LEUENBERGER, _WANG = "Leuenberger et al. 2017", "Wang et al."
_GMAC = "Balasubramanian 2024"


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
class GmacRule:
    raised_deg: float = setting(
        10.0, "Forearm is raised above", "°", source=_GMAC, low=-90, high=90
    )
    lowered_deg: float = setting(-30.0, "Until it falls below", "°", source=_GMAC, low=-90, high=90)
    moving_g: float = setting(0.1, "Arm moves above", "g", source=_GMAC, high=2)


@dataclass(frozen=True)
class SignalRules:
    bias: BiasRule = field(default_factory=BiasRule)
    filters: FilterRule = field(default_factory=FilterRule)
    velocity: VelocityRule = field(default_factory=VelocityRule)
    gmac: GmacRule = field(default_factory=GmacRule)


def forearm(stretch: UnbrokenSamples, axis: str, rule: FilterRule) -> FloatArray:
    """Activity, elevation and yaw (Leuenberger et al. 2017, eq. 1 to 3). Yaw needs a gyroscope."""
    acc, gyr, lost, rate_hz, _ = stretch
    table = np.full((len(acc), FOREARM_COLUMNS), np.nan)
    table[:, ACTIVITY_G] = norms(high_pass(acc, rate_hz, rule.high_pass_hz)) / GRAVITY_MPS2
    if gyr.size:
        up = up_in_sensor(_published_orientation(stretch, rule))
        table[:, YAW_DEG] = np.cumsum(np.einsum("ij,ij->i", up, gyr)) / rate_hz
    else:
        gravity = low_pass(acc, rate_hz, rule.gravity_low_pass_hz, ends="even")
        up = gravity / np.maximum(norms(gravity), 1e-9)[:, None]
    elevation = np.degrees(np.arcsin(np.clip(up @ AXES[axis], -1, 1)))
    if gyr.size and 0 < lost.sum() < len(lost):
        known = np.flatnonzero(~lost)
        elevation[lost] = np.interp(np.flatnonzero(lost), known, elevation[known])
    table[:, ELEVATION_DEG] = elevation
    return table


def motion(stretch: UnbrokenSamples, rules: SignalRules) -> FloatArray:
    """Velocity, and the series that Wang's metrics sum up. Needs a gyroscope and gravity."""
    (acc, gyr, lost, rate_hz, _), rule = stretch, rules.filters
    table = np.empty((len(acc), MOTION_COLUMNS))
    level = levelled(acc, gyr, lost, rate_hz)
    table[:, VELOCITY_MPS], table[:, VELOCITY_SD_MPS], free = hand_velocity(
        stretch, level, rules.velocity
    )
    table[:, ORIENTATION] = _published_orientation(stretch, rule, level)
    table[:, HIGH_PASSED_MPS2] = norms(high_pass(acc, rate_hz, rule.high_pass_hz))
    table[:, BAND_PASSED_MPS2] = norms(band_pass(acc, rate_hz, rule.rms_low_hz, rule.rms_high_hz))
    table[:, FREE_SUM_MPS2] = np.abs(low_pass(free, rate_hz, rule.iaa_low_pass_hz, 4)).sum(axis=1)
    return table


def _published_orientation(
    stretch: UnbrokenSamples, rule: FilterRule, level: Levelled | None = None
) -> FloatArray:
    """Madgwick's filter, started afresh after each hole: it would take many seconds to recover."""
    acc, gyr, lost, rate_hz, _ = stretch
    restarts = [last for _, last in runs(lost) if last < len(lost)]
    ups: list[FloatArray | None] = [None]
    if restarts:
        level = level or levelled(acc, gyr, lost, rate_hz)
        ups += list(up_in_sensor(level.orientation[restarts]))
    pieces = zip(np.split(acc, restarts), np.split(gyr, restarts), ups, strict=True)
    return np.concatenate([madgwick(a, g, rate_hz, rule.madgwick_beta, up) for a, g, up in pieces])
