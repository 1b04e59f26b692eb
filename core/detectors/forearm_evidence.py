"""What a person can judge a forearm axis by: telling moments, and the two arms side by side."""

from typing import NamedTuple

import numpy as np

from core.base.arrays import BoolArray, FloatArray, IntArray, norms
from core.base.intervals import Intervals
from core.base.units import GRAVITY_MPS2, SECOND_US
from core.detectors.forearm_axis import MOVING_SD_MPS2, sample_of, walks_in
from core.detectors.walking.bouts import motion_per_second
from core.signals.derived import AXES
from core.signals.grid import ACC
from core.signals.sensor import Sensor

MOMENTS, WALKING_MOMENTS = 3, 2
STEADY_MPS2 = 1.5  # a second in which acceleration varies less shows one pose
ALIKE_DEG = 25.0
MOST_POSES = 600
FEWEST_SHARED_S = 15
# Two forearms mostly rise and sink together: on real pairs of wrists the cosine between their
# heights is 0.8 or more, and so is -0.8 or less with one axis reversed. One arm that stays low
# while the other works higher up gives a negative cosine too, but no negative correlation.
MIRRORED_COSINE, MIRRORED_CORRELATION, ALWAYS_OPPOSITE_COSINE = -0.5, -0.3, -0.85


class HangingMoment(NamedTuple):
    time_us: int
    up: FloatArray  # straight up, on the sensor's axes
    is_walking: bool

    def elevation_deg(self, axis: str) -> float:
        """How far the forearm would be above the horizontal, if `axis` pointed to the hand."""
        return float(np.degrees(np.arcsin(np.clip(self.up @ AXES[axis], -1, 1))))


def moment_at(sensor: Sensor, time_us: int, walking: Intervals) -> HangingMoment | None:
    """The pose over the second around an instant. None where the sensor is not valid."""
    index, half = sensor.grid.index(time_us), sensor.rate_hz // 2
    acc = np.nansum(sensor.grid.window(index - half, index + half)[:, ACC], axis=0, dtype=float)
    if not sensor.valid.contains(time_us) or not acc.any():
        return None
    return HangingMoment(time_us, acc / np.linalg.norm(acc), bool(walking.contains(time_us)))


def telling_moments(sensor: Sensor, walking: Intervals, filmed: Intervals) -> list[HangingMoment]:
    """Typical moments of walking, then the commonest other poses. Filmed ones where there are any.

    Where `walking` is empty, the sensor's own signals say when it walks.
    """
    grid = sensor.grid
    walking = walking or walks_in(grid, sample_of(grid, sensor.valid)).time()
    seconds = _valid_seconds(sensor)
    starts, motion = seconds * SECOND_US, motion_per_second(grid)[seconds]
    is_walking = walking.covers(starts - SECOND_US, starts + 2 * SECOND_US)
    is_filmed = filmed.covers(starts, starts + SECOND_US)

    def best(candidates: BoolArray, *preferences: BoolArray) -> IntArray:
        for preferred in preferences:
            if (candidates & preferred).sum() >= MOMENTS:
                candidates = candidates & preferred
        return seconds[candidates]

    walked = best(is_walking, is_filmed)
    chosen = [
        second
        for part in np.array_split(walked, WALKING_MOMENTS)
        for second in _commonest(sensor, part, 1)
    ]
    # A pose that is held in the midst of activity is one that a person can recognise.
    others = best(
        ~walking.overlaps(starts, starts + SECOND_US),
        is_filmed,
        motion < STEADY_MPS2,
        motion > MOVING_SD_MPS2,
    )
    chosen += _commonest(sensor, others, MOMENTS - len(chosen))
    moments = (moment_at(sensor, second * SECOND_US + SECOND_US // 2, walking) for second in chosen)
    return [moment for moment in moments if moment]


def mirrored_heights(left: Sensor, right: Sensor) -> tuple[float, float] | None:
    """Where one forearm goes up as the other goes down: the mean sine of each one's elevation."""
    seconds = np.intersect1d(_valid_seconds(left), _valid_seconds(right), assume_unique=True)
    motion = np.maximum(*(motion_per_second(sensor.grid)[seconds] for sensor in (left, right)))
    seconds = seconds[motion > MOVING_SD_MPS2]
    if len(seconds) < FEWEST_SHARED_S:
        return None
    a, b = (_ups(sensor, seconds) @ AXES[sensor.forearm_axis] for sensor in (left, right))
    cosine, correlation = _cosine(a, b), _cosine(a - a.mean(), b - b.mean())
    if cosine < ALWAYS_OPPOSITE_COSINE or (
        cosine < MIRRORED_COSINE and correlation < MIRRORED_CORRELATION
    ):
        return float(a.mean()), float(b.mean())
    return None


def _valid_seconds(sensor: Sensor) -> IntArray:
    """The whole valid seconds that show the direction of gravity."""
    seconds = np.flatnonzero(norms(sensor.grid.mean_per_second[:, ACC]) > GRAVITY_MPS2 / 2)
    return seconds[sensor.valid.covers(seconds * SECOND_US, (seconds + 1) * SECOND_US)]


def _ups(sensor: Sensor, seconds: IntArray) -> FloatArray:
    acc = sensor.grid.mean_per_second[seconds, ACC].astype(np.float64)
    return np.asarray(acc / norms(acc)[:, None])


def _commonest(sensor: Sensor, seconds: IntArray, count: int) -> list[int]:
    """Up to `count` seconds whose poses are the commonest, each unlike those before it."""
    seconds = seconds[:: len(seconds) // MOST_POSES + 1]
    ups, chosen = _ups(sensor, seconds), list[int]()
    while len(seconds) and len(chosen) < count:
        cosines = ups @ ups.T
        best = int(np.exp((cosines - 1) / np.radians(ALIKE_DEG) ** 2).sum(axis=1).argmax())
        chosen.append(int(seconds[best]))
        unlike = cosines[best] < np.cos(np.radians(1.5 * ALIKE_DEG))
        seconds, ups = seconds[unlike], ups[unlike]
    return chosen


def _cosine(a: FloatArray, b: FloatArray) -> float:
    return float(a @ b / (np.sqrt((a @ a) * (b @ b)) + 1e-9))
