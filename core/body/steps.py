"""Sensor-to-segment calibration from labelled steps (Bhagubai et al. 2020, Table 1, eq. 1 and 2).

The axes here are those of `core.body.pose`, not the paper's; the steps define the same directions.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray, norms
from core.base.placements import side_of
from core.base.units import to_us
from core.body.pose import X, Y, Z, outwards
from core.body.rule import BodyRule
from core.signals.grid import ACC, GYR
from core.signals.sensor import Sensor

HIP_FLEXION, PRONATION = MOVEMENTS = ("hip_flexion", "pronation")
_HAND = (("hand_flat", Y), ("hand_sideways", X))
# For each part: its two steps, and the axis that each gives. The first is kept as measured.
PAIRS = {
    "hand": _HAND,
    "index": _HAND,
    "middle": _HAND,
    "thumb": (("thumb_flat", X), ("thumb_sideways", Y)),
    "wrist": ((PRONATION, Z), ("palm_down", Y)),
    "upper_arm": (("shoulder_adducted", Z), ("shoulder_abducted", Y)),
}
_LONGEST_S = 120  # of a label, that is read
_WAVER_OF_A_TURN_DEG = 25
_HANGING_DEG = 60  # a paretic limb may hang this far from straight in the neutral pose


class CalibrationStep(NamedTuple):
    """A label on `calibration`."""

    value: str
    start_us: int
    end_us: int


@dataclass(frozen=True)
class StepMeasurement:
    """What one sensor measured in one step."""

    step: CalibrationStep
    first: int
    last: int
    axis: FloatArray  # eq. 1: up in a pose; in a movement, what it turned about, with either sign
    up: FloatArray  # on average
    waver_deg: float
    turn_deg: float

    def is_good(self, rule: BodyRule) -> bool:
        if self.step.value in MOVEMENTS:
            return self.turn_deg >= rule.turn_deg and self.waver_deg <= _WAVER_OF_A_TURN_DEG
        return self.waver_deg <= rule.held_deg


class MountingEstimate(NamedTuple):
    axes: FloatArray  # eq. 2: the segment's axes as columns, on the sensor's
    readings: tuple[StepMeasurement, StepMeasurement]


def part_of(placement: str) -> str:
    return placement.partition("_")[2] or placement


def read(sensor: Sensor, step: CalibrationStep, rule: BodyRule) -> StepMeasurement | None:
    """Measure a step over the longest usable stretch of its label; None if that is too short."""
    step_us = sensor.grid.step_us
    stretches = sensor.stretches(-(-step.start_us // step_us), step.end_us // step_us)
    first, last = max(stretches, key=lambda ends: ends[1] - ends[0], default=(0, 0))
    if (last - first) * step_us < to_us(rule.shortest_step_s):
        return None
    last = min(last, first + _LONGEST_S * sensor.rate_hz)
    samples = sensor.clean(first, last)
    rates, up = samples[:, GYR], unit(samples[:, ACC].mean(axis=0))
    turned = np.cumsum(rates, axis=0) / sensor.rate_hz
    if step.value in MOVEMENTS:
        # There and back would cancel in a median, and so would the rests at the ends.
        main = np.linalg.eigh(rates.T @ rates)[1][:, -1]
        along = rates @ main
        brisk = np.abs(along) >= np.abs(along).max() / 3
        aligned = rates[brisk] * np.sign(along[brisk])[:, None]
        axis = unit(np.median(aligned, axis=0))
        waver_deg = float(np.median(apart_deg(aligned, axis)))
    else:
        axis = unit(np.median(samples[:, ACC], axis=0))
        waver_deg = float(np.percentile(norms(turned - np.median(turned, axis=0)), 90))
    return StepMeasurement(step, first, last, axis, up, waver_deg, float(np.ptp(turned @ axis)))


def good_readings(
    sensor: Sensor, steps: Sequence[CalibrationStep], value: str, rule: BodyRule
) -> list[StepMeasurement]:
    readings = (read(sensor, step, rule) for step in steps if step.value == value)
    return [reading for reading in readings if reading and reading.is_good(rule)]


def mount_from_steps(
    sensor: Sensor, steps: Sequence[CalibrationStep], neutral: StepMeasurement, rule: BodyRule
) -> MountingEstimate | None:
    """Find a sensor's mounting from the best-fitting pair of labels; others are the other arm's."""
    mounts = [*_mounts(sensor, steps, neutral, rule)]
    return min(mounts, key=lambda each: each[0])[1] if mounts else None


def _mounts(
    sensor: Sensor, steps: Sequence[CalibrationStep], neutral: StepMeasurement, rule: BodyRule
) -> Iterator[tuple[float, MountingEstimate]]:
    if not (pair := PAIRS.get(part_of(sensor.placement))):
        return
    out = outwards(side_of(sensor.placement) or "")
    for readings in product(*(good_readings(sensor, steps, value, rule) for value, _ in pair)):
        found = {}
        for reading, (value, axis) in zip(readings, pair, strict=True):
            sign = np.sign(reading.axis @ neutral.axis) if value == PRONATION else 1
            found[axis] = reading.axis * sign * (out if axis == Y else 1)
        askew_deg = abs(90 - float(apart_deg(*found.values())))
        if askew_deg <= 90 - rule.apart_deg:
            axes = frame(found)
            hanging_deg = float(apart_deg(axes[:, Z], neutral.axis))
            # Fingers may stay curled in the neutral pose, so they only break ties by it.
            if hanging_deg <= _HANGING_DEG or part_of(sensor.placement) in ("index", "middle"):
                yield askew_deg + hanging_deg, MountingEstimate(axes, (readings[0], readings[1]))


def bending_axis(reading: StepMeasurement, neutral: StepMeasurement) -> FloatArray:
    """The y axis from a hip flexion: bending forwards tips gravity towards the back."""
    backwards = np.cross(neutral.axis, reading.axis) @ reading.up > 0
    return reading.axis if backwards else -reading.axis


def frame(two: dict[int, FloatArray]) -> FloatArray:
    """Eq. 2 from two axes by their number. The second gives way to make a right angle."""
    (kept, first), (bent, second) = two.items()
    axes = np.empty((3, 3))
    axes[:, kept], axes[:, bent] = first, unit(second - (second @ first) * first)
    third = 3 - kept - bent
    axes[:, third] = np.cross(axes[:, (third + 1) % 3], axes[:, (third + 2) % 3])
    return axes


def unit(vector: FloatArray) -> FloatArray:
    size = math.hypot(*vector)
    return vector / size if size else np.array([0.0, 0.0, 1.0])


def apart_deg(vectors: FloatArray, axis: FloatArray) -> FloatArray:
    across = np.linalg.norm(np.cross(vectors, axis), axis=-1)
    return np.asarray(np.degrees(np.arctan2(across, vectors @ axis)))
