"""Which way is forwards on a sensor, where the neutral pose has only said which way is up."""

from itertools import product

import numpy as np

from core.base.arrays import FloatArray
from core.body.attitude import ups
from core.body.evidence import HeadingEvidence
from core.body.headings import Heading
from core.body.pose import about_vertical
from core.body.rule import BodyRule
from core.body.steps import StepMeasurement, unit
from core.signals.grid import GYR
from core.signals.sensor import Sensor

_SEARCHED_S = 600  # at a time
_LEAST_BENT = 0.25  # the sine of an elbow's flexion
_LEAST_AGREEMENT = 0.8


def from_knee(
    sensors: tuple[Sensor, Sensor],
    neutrals: tuple[StepMeasurement, StepMeasurement],
    rule: BodyRule,
) -> list[FloatArray] | None:
    """The y axes of thigh and shank: what they swing about, such that the knee bends backwards.

    From the ten minutes nearest the neutral pose in which both swing.
    """
    size, at = _SEARCHED_S * sensors[0].rate_hz, neutrals[0].first
    starts = range(at % size - size, len(sensors[0].grid.samples), size)
    for first in sorted(starts, key=lambda start: abs(start - at + 0.25 * size)):
        last = min(first + size, *(len(sensor.grid.samples) for sensor in sensors))
        if last <= (first := max(first, 0)):
            continue
        swings = [_swing(s, n.axis, first, last) for s, n in zip(sensors, neutrals, strict=True)]
        pitches = np.array([pitch for _, pitch in swings])
        pitches = pitches[:, np.isfinite(pitches).all(axis=0)]
        if pitches.size and np.ptp(pitches, axis=1).min() >= rule.turn_deg:
            signs = min(product((1, -1), repeat=2), key=lambda s: _overstretch(pitches, s))
            return [sign * axis for sign, (axis, _) in zip(signs, swings, strict=True)]
    return None


def _swing(sensor: Sensor, up: FloatArray, first: int, last: int) -> tuple[FloatArray, FloatArray]:
    """The level axis that it turns about most, and its pitch about that in degrees."""
    rates = np.nan_to_num(sensor.clean(first, last)[:, GYR])
    rates -= np.outer(rates @ up, up)
    axis = np.linalg.eigh(rates.T @ rates)[1][:, -1]
    tilted = ups(sensor, first, last)
    return axis, np.degrees(np.arctan2(tilted @ np.cross(up, axis), tilted @ up))


def _overstretch(pitches: FloatArray, signs: tuple[int, ...]) -> float:
    flexion = signs[1] * pitches[1] - signs[0] * pitches[0]
    return float(np.mean(np.minimum(flexion, 0) ** 2) - 0.1 * flexion.mean())


def from_elbow(
    seen: HeadingEvidence,
    heading: Heading,
    middles_us: FloatArray,
    long_axes: FloatArray,
    rule: BodyRule,
) -> FloatArray | None:
    """The upper arm's y axis: square to where the forearm goes when the elbow bends."""
    forearm = about_vertical(heading.at(middles_us)) @ seen.distal @ -long_axes[1]
    bent = np.einsum("nij,ni->nj", seen.proximal, forearm)
    bent -= np.outer(bent @ long_axes[0], long_axes[0])
    sizes = np.linalg.norm(bent, axis=1)
    keep = heading.known_within(rule.trusted_deg).contains(middles_us) & (sizes > _LEAST_BENT)
    forwards = bent[keep].sum(axis=0)
    if keep.sum() < 2 or np.linalg.norm(forwards) < _LEAST_AGREEMENT * sizes[keep].sum():
        return None
    return unit(np.cross(long_axes[0], forwards))
