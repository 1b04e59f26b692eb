"""Samples at their true times in, samples at the grid's times out, a piece at a time."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from core.base.arrays import FloatArray
from core.base.jit import kernel
from core.readers.timing.holes import hole_step_s

# Neither is a whole number of samples at a usual rate. The measured rate wavers in its last digits
# with what a fault holds, and rounding would then tip one way or the other.
FILTER_REACH_S = 0.1403
CUBIC_REACH_STEPS = 3.9
# Beyond these, all that is left of a jump in the source is a faint ripple above 20 Hz.
FILTER_MIXING_S = 0.0403
CUBIC_MIXING_STEPS = 1.9
PIECE_SAMPLES = 2**18
# Unix time in a float64 is this coarse, so a sample this close to a grid time is on it.
SAME_TIME_S = 1e-6


def reach_s(source_rate_hz: float, rate_hz: int) -> float:
    """How far one source sample can show in the grid."""
    filter_s = FILTER_REACH_S * _needs_filter(source_rate_hz, rate_hz)
    return filter_s + CUBIC_REACH_STEPS / source_rate_hz


def mixing_s(source_rate_hz: float, rate_hz: int) -> float:
    """How far to each side a jump in the source is smeared in the grid."""
    filter_s = FILTER_MIXING_S * _needs_filter(source_rate_hz, rate_hz)
    return filter_s + CUBIC_MIXING_STEPS / source_rate_hz


def resample(
    chunks: Iterable[tuple[FloatArray, FloatArray]],
    source_rate_hz: float,
    rate_hz: int,
    longest_step_s: float,
) -> Iterator[FloatArray]:
    """Consecutive float32 pieces of the grid, from time 0 to the last sample.

    `chunks` are (times in seconds, values). The grid is NaN before the first sample and across
    steps longer than `longest_step_s`. The result does not depend on how the chunks are cut.
    """
    taps = _anti_alias_taps(source_rate_hz, rate_hz)
    context = len(taps) // 2 + 3
    times, values = np.empty(0), np.empty((0, 0), np.float32)
    done = 0

    def pieces(until: int) -> Iterator[FloatArray]:
        smooth = _filtered(times, values, taps, min(longest_step_s, hole_step_s(source_rate_hz)))
        for first in range(done, until, PIECE_SAMPLES):
            piece = np.empty((min(PIECE_SAMPLES, until - first), values.shape[1]), np.float32)
            interpolate(times, smooth, first, float(rate_hz), float(longest_step_s), piece)
            yield piece

    for new_times, new_values in chunks:
        kept = values[-2 * context :].reshape(-1, new_values.shape[1])
        times = np.concatenate([times[-2 * context :], new_times])
        values = np.ascontiguousarray(np.concatenate([kept, new_values], dtype=np.float32))
        if len(times) > 2 * context:
            until = max(done, math.ceil(times[-context] * rate_hz))
            yield from pieces(until)
            done = until
    if len(times):
        yield from pieces(math.floor((times[-1] + SAME_TIME_S) * rate_hz) + 1)


def _needs_filter(source_rate_hz: float, rate_hz: int) -> bool:
    # A clock that is a few per cent fast folds back nothing that an arm can do.
    return source_rate_hz > 1.05 * rate_hz


def _anti_alias_taps(source_rate_hz: float, rate_hz: int) -> FloatArray:
    if not _needs_filter(source_rate_hz, rate_hz):
        return np.ones(1)
    from scipy.signal import firwin

    length = 2 * int(FILTER_REACH_S * source_rate_hz) + 1
    # The usual Hamming window ripples enough to add 0.3 % to every movement.
    return np.asarray(firwin(length, 0.42 * rate_hz, window=("kaiser", 6), fs=source_rate_hz))


def _filtered(times: FloatArray, values: FloatArray, taps: FloatArray, hole_s: float) -> FloatArray:
    """The filter starts again after each hole, so that the two sides of one are never mixed."""
    if len(taps) == 1:
        return values
    from scipy.ndimage import convolve1d

    smooth = np.empty_like(values)
    holes = np.flatnonzero(np.diff(times) > hole_s) + 1
    for first, last in pairwise([0, *holes, len(times)]):
        convolve1d(values[first:last], taps, axis=0, mode="nearest", output=smooth[first:last])
    return smooth


@kernel
def interpolate(
    times: FloatArray,
    values: FloatArray,
    first: int,
    rate_hz: float,
    longest_step_s: float,
    out: FloatArray,
) -> None:
    """Cubic where the steps are even; straight lines where a cubic would overshoot."""
    count, i = len(times), 0
    for row in range(len(out)):
        at = (first + row) / rate_hz
        while i + 1 < count and times[i + 1] <= at + SAME_TIME_S:
            i += 1
        after = min(i + 1, count - 1)
        step, into = times[after] - times[i], at - times[i]
        before, beyond = i, after
        here, there, lead, trail = 1.0, 0.0, 0.0, 0.0
        if abs(into) <= SAME_TIME_S:
            pass
        elif into < 0 or step == 0 or step > longest_step_s:
            here = np.nan
        else:
            x = into / step
            here, there = 1 - x, x
            if i > 0 and i + 2 < count:
                early, late = times[i] - times[i - 1], times[i + 2] - times[after]
                if 0.6 * step < min(early, late) and max(early, late) < 1.6 * step:
                    before, beyond = i - 1, i + 2
                    there = x * x * (3 - 2 * x)
                    here = 1 - there
                    lead = x * (1 - x) * (1 - x) * step / (early + step)
                    trail = x * x * (x - 1) * step / (late + step)
        for channel in range(values.shape[1]):
            out[row, channel] = (
                (here - trail) * values[i, channel]
                + (there + lead) * values[after, channel]
                - lead * values[before, channel]
                + trail * values[beyond, channel]
            )
