"""Where a source lost samples, and its rate outside those holes, from its timestamps alone."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import FloatArray

# Less than this can be interpolated well enough to integrate: an arm's motion is under 6 Hz.
SHORTEST_HOLE_S = 0.035
SHORTEST_HOLE_STEPS = 2.5
LONGEST_BRIDGED_S = 1.0  # by default
JITTER_SPREADS = 4
# Steps are judged against their neighbours, since a phone may change its rate within a file.
BLOCK_STEPS = 1024
# Many clocks are written in whole milliseconds.
ROUNDING_S = 0.0011


def hole_step_s(rate_hz: float) -> float:
    """The step between two samples beyond which an even source has a hole."""
    return max(1 / rate_hz + SHORTEST_HOLE_S, SHORTEST_HOLE_STEPS / rate_hz)


def longest_bridged_step_s(longest_hole_s: float, rate_hz: float) -> float:
    """The longest step between two samples that is still filled in.

    So at 100 Hz a hole of 1 s lacks 100 samples, and is a step of 1.01 s.
    """
    return longest_hole_s + 1.5 / rate_hz


@dataclass(frozen=True)
class Timing:
    """What the timestamps of a source show."""

    rate_hz: float | None  # the mean outside holes; None with fewer than two samples
    before_s: FloatArray  # for each hole, the time of the sample before it
    after_s: FloatArray  # and of the sample after it
    lost_s: FloatArray  # and its length: the time between the two, less one usual step
    dropped_s: float  # lost a few samples at a time, which makes no hole


class TimingMeter:
    """Finds holes and the rate in rising times, however they are cut into chunks."""

    def __init__(self) -> None:
        self._times_s: FloatArray = np.empty(0)  # the last block that was judged, and what follows
        self._judged = 0  # steps at the front of `_times_s`
        self._holes = [np.empty((3, 0))]
        self._steps, self._steps_s, self._dropped_s = 0, 0.0, 0.0

    def add(self, time_s: FloatArray) -> None:
        times_s = np.asarray(np.concatenate([self._times_s, time_s]))
        if blocks := max(len(times_s) - 1 - self._judged, 0) // BLOCK_STEPS:
            times_s = times_s[self._judged :]
            whole_s = times_s[: blocks * BLOCK_STEPS + 1]
            size = blocks * BLOCK_STEPS if _is_even(np.diff(whole_s)) else BLOCK_STEPS
            for first in range(0, blocks * BLOCK_STEPS, size):
                self._judge(whole_s[first : first + size + 1], 0)
            times_s, self._judged = times_s[(blocks - 1) * BLOCK_STEPS :], BLOCK_STEPS
        self._times_s = times_s

    def finish(self) -> Timing:
        if len(self._times_s) > self._judged + 1:
            self._judge(self._times_s, self._judged)
            self._judged = len(self._times_s) - 1
        before_s, after_s, lost_s = np.concatenate(self._holes, axis=1)
        rate_hz = self._steps / self._steps_s if self._steps else None
        return Timing(rate_hz, before_s, after_s, lost_s, self._dropped_s)

    def _judge(self, times_s: FloatArray, first: int) -> None:
        """Count the steps from `first` on. Those before it only show what is usual."""
        all_steps_s = times_s[1:] - times_s[:-1]
        steps_s, times_s = all_steps_s[first:], times_s[first:]
        if not _is_even(all_steps_s):
            # Lost samples only lengthen steps, so the short side shows the jitter alone.
            short_s, usual_s = np.sort(all_steps_s)[(len(all_steps_s) - 1) // np.array([10, 2])]
            uneven_s = usual_s + JITTER_SPREADS * (usual_s - short_s)
            is_hole = steps_s > max(hole_step_s(1 / usual_s), uneven_s)
            at = np.flatnonzero(is_hole)
            self._holes.append(np.stack([times_s[at], times_s[at + 1], steps_s[at] - usual_s]))
            is_long = ~is_hole & (steps_s > max(1.5 * usual_s + ROUNDING_S, uneven_s))
            # Samples that were only late are followed by short steps, which make up for them.
            made_up_s = float((usual_s - steps_s[steps_s < usual_s / 2]).sum())
            holes_s, long_s = (float((steps_s[i] - usual_s).sum()) for i in (is_hole, is_long))
            self._steps_s -= max(holes_s - made_up_s, 0.0)
            self._dropped_s += max(long_s - max(made_up_s - holes_s, 0.0), 0.0)
        self._steps += len(steps_s)
        self._steps_s += float(times_s[-1] - times_s[0])


def _is_even(steps_s: FloatArray) -> bool:
    return bool(steps_s.max() <= 1.5 * steps_s.min())


def rate_of(time_s: FloatArray) -> float | None:
    """The mean rate outside holes."""
    meter = TimingMeter()
    meter.add(time_s)
    return meter.finish().rate_hz
