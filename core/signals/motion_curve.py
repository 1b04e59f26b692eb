"""How much a sensor or a picture moves over time, in the one form in which they are compared."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray
from core.base.progress import SILENT, Progress
from core.signals.grid import ACC, GYR
from core.signals.sensor import BLOCK_S, Sensor

RATE_HZ = 25
# Turning and acceleration as rough speeds, so that they can be added.
LEVER_M, PUSH_S = 0.3, 0.05
GRAVITY_WINDOW_S = 0.5

Measure = Callable[[FloatArray, int], FloatArray]  # of samples and their rate


class Curve(NamedTuple):
    """Value `i` is at `(first + i) / RATE_HZ` in Recording time, and NaN where it is not known."""

    first: int
    values: FloatArray

    @property
    def last(self) -> int:
        return self.first + len(self.values)

    def window(self, first: int, last: int) -> "Curve":
        """A copy of part of the curve, with NaN beyond either end."""
        values = np.full(last - first, np.nan, np.float32)
        part = self.values[max(first - self.first, 0) : max(last - self.first, 0)]
        values[max(self.first - first, 0) :][: len(part)] = part
        return Curve(first, values)


def total(curves: list[Curve]) -> Curve:
    """The sum of those that are known at each instant."""
    first, last = min(c.first for c in curves), max(c.last for c in curves)
    values = np.full(last - first, np.nan, np.float32)
    for curve in curves:
        part = values[curve.first - first : curve.last - first]
        part[:] = np.where(np.isnan(part), curve.values, part + np.nan_to_num(curve.values))
    return Curve(first, values)


def picture_curve(times_s: FloatArray, change: FloatArray) -> Curve:
    """From each frame's Recording time, and its change since the frame before.

    A change is spread over the time between its two frames, so any frame rate gives one curve.
    """
    first = int(np.ceil(times_s[0] * RATE_HZ + 0.5))
    last = max(int(np.floor(times_s[-1] * RATE_HZ + 0.5)), first)
    edges_s = (np.arange(first, last + 1) - 0.5) / RATE_HZ

    def spread(amounts: FloatArray) -> FloatArray:
        return np.diff(np.interp(edges_s, times_s, np.cumsum(amounts, dtype=np.float64)))

    unknown = spread(np.isnan(change).astype(np.float64)) > 0
    return Curve(first, np.where(unknown, np.nan, spread(np.nan_to_num(change)) * RATE_HZ))


def speed_mps(samples: FloatArray, rate_hz: int) -> FloatArray:
    """A rough speed of a sensor, for matching with the motion that a camera sees."""
    from scipy.ndimage import uniform_filter1d

    acc = samples[:, ACC]
    gravity = uniform_filter1d(acc, round(GRAVITY_WINDOW_S * rate_hz) | 1, axis=0)
    return PUSH_S * _length(acc - gravity) + LEVER_M * np.radians(_length(samples[:, GYR]))


def load_mps2(samples: FloatArray, rate_hz: int) -> FloatArray:
    """The size of acceleration, for matching two sensors: limbs turn in turn, but are jolted at
    once.
    """
    return _length(samples[:, ACC])


def sensor_curve(
    sensor: Sensor, measure: Measure, first: int, last: int, progress: Progress = SILENT
) -> Curve:
    """A sensor's curve from `first` to `last`, as far as it has samples without faults."""
    from scipy.ndimage import gaussian_filter1d

    grid, rate_hz = sensor.grid, sensor.rate_hz
    first = max(first, 0)
    last = max(min(last, len(grid.samples) * RATE_HZ // rate_hz), first)
    values = np.full(last - first, np.nan, np.float32)
    for start in range(first, last, BLOCK_S * RATE_HZ):
        progress.report((start - first) / (last - first))
        at = np.arange(start, min(start + BLOCK_S * RATE_HZ, last)) * rate_hz / RATE_HZ
        low, high = int(at[0]) - rate_hz, int(at[-1]) + rate_hz
        motion = np.full(high - low, np.nan, np.float32)
        for a, b in sensor.stretches(low, high):
            part = measure(np.nan_to_num(grid.samples[a:b]), rate_hz)
            motion[a - low : b - low] = gaussian_filter1d(part, 0.5 * rate_hz / RATE_HZ)
        values[start - first :][: len(at)] = np.interp(at, np.arange(low, high), motion)
    return Curve(first, values)


def _length(vectors: FloatArray) -> FloatArray:
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", vectors, vectors)))
