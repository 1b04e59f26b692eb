"""How much a sensor or a picture moves over time, in the one form in which they are compared."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray
from core.base.boxes import Box
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.signals.grid import ACC, GYR
from core.signals.sensor import BLOCK_S, Sensor

RATE_HZ = 25
# Turning and acceleration as rough speeds, so that they can be added.
LEVER_M, TWIST_LEVER_M, PUSH_S = 0.3, 0.05, 0.05
GRAVITY_WINDOW_S = 0.5
_CUT_TIMES = 2.5  # how much more than the frames around it a cut changes
_PASSER_TIMES = 5  # how much more than is usual in that place somebody who walks by changes
_SMALLEST_BOX = 0.02

Measure = Callable[[FloatArray, int], FloatArray]  # of samples and their rate


def checked_box(edges: Iterable[float | str]) -> Box:
    """Convert a user's four numbers to a Box, refusing one that is tiny or outside the picture."""
    try:
        box = Box(*map(float, edges))
    except (TypeError, ValueError):
        box = None
    if box is None or not all(0 <= edge <= 1 for edge in box):
        raise ReachmarkError(
            "A box is four numbers from 0 to 1: its left, top, right and bottom, as fractions of "
            "the picture. The left half is 0,0,0.5,1."
        )
    if min(box.right - box.left, box.bottom - box.top) < _SMALLEST_BOX:
        raise ReachmarkError(
            "The box is too small, or its edges are not in the order left, top, right, bottom. "
            "Make it large enough for the participant's outstretched arms."
        )
    return box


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


def without_cuts(times_s: FloatArray, change: FloatArray) -> FloatArray:
    """Each frame's change by strip, with NaN where the picture jumps, as at a cut or a flash.

    A movement lasts several frames. Comparing with the third largest of seven lets a flash count
    as a jump on its way in and out, and spares a video in which every frame is shown twice.
    """
    from scipy.ndimage import rank_filter

    def stands_out(values: FloatArray) -> FloatArray:
        return np.asarray(values > _CUT_TIMES * rank_filter(values, -3, 7))

    amounts = np.nan_to_num(change).sum(axis=1)
    # A frame that comes late has changed more, and is no cut.
    is_cut = stands_out(amounts) * stands_out(amounts / np.diff(times_s, prepend=-np.inf))
    return np.where(is_cut[:, None], np.float32(np.nan), change)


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


def without_passers(curve: Curve) -> Curve:
    """A picture's curve, with NaN around far more change than its usual movements make."""
    from scipy.ndimage import maximum_filter1d, median_filter

    known = curve.values[np.isfinite(curve.values)]
    if not len(known) or not len(moving := known[known > 2 * np.percentile(known, 10)]):
        return curve
    lasting = median_filter(np.nan_to_num(curve.values), RATE_HZ // 2 | 1)
    is_passing = maximum_filter1d(lasting > _PASSER_TIMES * np.median(moving), RATE_HZ // 2 | 1)
    return Curve(curve.first, np.where(is_passing, np.nan, curve.values))


def speed_mps(samples: FloatArray, rate_hz: int, long_axis: int | None = None) -> FloatArray:
    """A rough speed of a sensor, for matching with the motion that a camera sees.

    Turning about a forearm's `long_axis` is fast and hardly shows in a picture, so it counts less.
    """
    from scipy.ndimage import uniform_filter1d

    acc, levers_m = samples[:, ACC], np.full(3, LEVER_M, np.float32)
    if long_axis is not None:
        levers_m[long_axis] = TWIST_LEVER_M
    gravity = uniform_filter1d(acc, round(GRAVITY_WINDOW_S * rate_hz) | 1, axis=0)
    return PUSH_S * _length(acc - gravity) + _length(levers_m * np.radians(samples[:, GYR]))


def load_mps2(samples: FloatArray, rate_hz: int) -> FloatArray:
    """The size of acceleration, for matching two sensors: limbs turn in turn, but are jolted at
    once.
    """
    return _length(samples[:, ACC])


def jerk_mps3(samples: FloatArray, rate_hz: int) -> FloatArray:
    """How fast acceleration changes. Limbs that work together share this even without jolts."""
    if len(samples) < 2:
        return np.zeros(len(samples))
    return _length(np.gradient(samples[:, ACC], axis=0)) * rate_hz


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
