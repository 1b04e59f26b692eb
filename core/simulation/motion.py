"""Motion as a pure function of time: each channel is a sum of smooth steps and pulses.

Both shapes begin and end with no velocity and no acceleration, so any sum of them can be
differentiated twice, and sampled in any order at any rate, by sensors and cameras alike.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from core.base.arrays import FloatArray, IntArray

Vector = tuple[float, float, float] | FloatArray


@dataclass(frozen=True)
class Channel:
    """Three numbers over time: a point in metres, or angles in radians."""

    initial: FloatArray
    steps: FloatArray  # rows of start, end and the change, in order of their ends
    pulses: FloatArray  # rows of start, end, the amplitude and the number of cycles

    def at(self, times_s: FloatArray) -> FloatArray:
        """Shape (3, n) for n ascending times; (3, 1), which broadcasts, if nothing moves."""
        done = self.steps[:, 1].searchsorted(times_s[0], "right")
        level = (self.initial + self.steps[:done, 2:].sum(axis=0))[:, None]
        steps, pulses = _during(self.steps, times_s), _during(self.pulses, times_s)
        if not len(steps) and not len(pulses):
            return np.asarray(level)
        levels = np.cumsum(np.hstack([level, steps[:, 2:].T]), axis=1)
        lengths = np.diff(times_s.searchsorted(steps[:, 1]), prepend=0, append=len(times_s))
        values = np.repeat(levels, lengths, axis=1)
        if len(steps):
            index, counts, phase = _phases(steps, times_s)
            share = phase * phase * phase * (10 + phase * (6 * phase - 15))
            _add(values, index, counts, share, steps[:, 2:])
        for ringing in (False, True):
            rows = pulses[(pulses[:, 5] > 0) == ringing]
            if len(rows):
                index, counts, phase = _phases(rows, times_s)
                share = 4 * phase * (1 - phase)
                share *= share * share
                if ringing:
                    share *= np.sin(phase * np.repeat(2 * np.pi * rows[:, 5], counts))
                _add(values, index, counts, share, rows[:, 2:5])
        return values


Motion = Mapping[str, Channel]


class Script:
    """A stretch of motion being written. `now_s` is how far the writing has come."""

    def __init__(self, pose: Mapping[str, Vector], start_s: float = 0.0) -> None:
        self.start_s = self.now_s = start_s
        # Where each channel will stand once all steps written so far have ended.
        self.pose: dict[str, FloatArray] = {name: np.array(pose[name], float) for name in pose}
        self._initial = dict(self.pose)
        self._steps: dict[str, list[tuple[float, ...]]] = {name: [] for name in pose}
        self._pulses: dict[str, list[FloatArray]] = {name: [] for name in pose}

    def shift(self, channel: str, change: Vector, start_s: float, duration_s: float) -> None:
        """A minimum-jerk step (Flash and Hogan 1985). Steps that overlap add up."""
        self._steps[channel].append((start_s, start_s + duration_s, *change))
        self.pose[channel] = self.pose[channel] + change

    def move(self, channel: str, target: Vector, start_s: float, duration_s: float) -> None:
        self.shift(channel, target - self.pose[channel], start_s, duration_s)

    def pulse(
        self,
        channel: str,
        amplitude: ArrayLike,
        start_s: ArrayLike,
        duration_s: ArrayLike,
        cycles: ArrayLike = 0.0,
    ) -> None:
        """Out and back, or with `cycles` a wobble that swells and fades. Arrays write many."""
        rows = np.empty((np.size(start_s), 6))
        rows[:, 0], rows[:, 1] = start_s, np.add(start_s, duration_s)
        rows[:, 2:5], rows[:, 5] = amplitude, cycles
        self._pulses[channel].append(rows)

    def motion(self) -> Motion:
        channels = {}
        for name, initial in self._initial.items():
            steps = np.array(self._steps[name]).reshape(-1, 5)
            pulses = np.concatenate([np.empty((0, 6)), *self._pulses[name]])
            channels[name] = Channel(initial, steps[np.argsort(steps[:, 1])], pulses)
        return channels


def _during(rows: FloatArray, times_s: FloatArray) -> FloatArray:
    return np.asarray(rows[(rows[:, 1] > times_s[0]) & (rows[:, 0] < times_s[-1])])


def _phases(rows: FloatArray, times_s: FloatArray) -> tuple[IntArray, IntArray, FloatArray]:
    """The samples inside each row in turn, how many each row has, and their phase from 0 to 1."""
    first = times_s.searchsorted(rows[:, 0])
    counts = times_s.searchsorted(rows[:, 1]) - first
    index = np.arange(counts.sum()) + np.repeat(first - np.cumsum(counts) + counts, counts)
    phase = times_s[index] - np.repeat(rows[:, 0], counts)
    phase *= np.repeat(1 / (rows[:, 1] - rows[:, 0]), counts)
    return index, counts, phase


def _add(
    values: FloatArray, index: IntArray, counts: IntArray, share: FloatArray, sizes: FloatArray
) -> None:
    for value, size in zip(values, sizes.T, strict=True):
        if size.any():
            value += np.bincount(index, share * np.repeat(size, counts), len(value))
