"""The heading between the two sensors of a joint over time, and how well it is known.

Without a magnetometer it wanders while the sensors move. A Kalman smoother holds it to three
things: calibration labels, the acceleration that the segments share, and what the joint cannot do.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray
from core.base.intervals import Intervals
from core.base.units import SECOND_US
from core.body.attitude import rotations, turn_between_rad
from core.body.evidence import WINDOW_S, HeadingEvidence
from core.body.pose import about_vertical
from core.body.rule import BodyRule
from core.signals.sensor import Sensor

UNKNOWN = 1e4  # a variance, in rad²
_WINDOW_US = WINDOW_S * SECOND_US
_DRIFT_AT_REST = 0.02  # of the variance in movement: at rest the gyroscope's bias is known
_UNSEEN_RADPS = math.radians(20)  # how fast a joint may have turned during a break
_OUTLIER = 9  # in variances
_LINEAR_RAD = math.radians(30)


class KnownHeading(NamedTuple):
    time_us: int
    turn_rad: float
    variance: float


class RightAngle(NamedTuple):
    """Two axes, one on each sensor, that the joint keeps at right angles."""

    proximal: FloatArray
    distal: FloatArray
    give_rad: float


@dataclass(frozen=True)
class Heading:
    """The turn from the distal sensor's frame to the proximal one's, linear between knots."""

    time_us: FloatArray
    turn_rad: FloatArray
    variance: FloatArray

    def at(self, time_us: FloatArray | float) -> FloatArray:
        return np.asarray(np.interp(time_us, self.time_us, self.turn_rad))

    def variance_at(self, time_us: float) -> float:
        return float(np.interp(time_us, self.time_us, self.variance))

    def known_within(self, limit_deg: float) -> Intervals:
        good = self.variance <= math.radians(limit_deg) ** 2
        both = good[:-1] & good[1:]
        return Intervals(self.time_us[:-1][both], self.time_us[1:][both])


def follow(
    sensors: tuple[Sensor, Sensor],
    seen: HeadingEvidence,
    rule: BodyRule,
    anchors: Sequence[KnownHeading] = (),
    squares: Sequence[RightAngle] = (),
) -> Heading:
    runs = sensors[0].usable & sensors[1].usable
    moving = (seen.rates_dps >= rule.zero_rate_dps).tolist()
    drift = math.radians(rule.drift_deg) ** 2 / (60 * SECOND_US)
    limits = [_limit(seen, square) for square in squares]
    anchored = defaultdict(list)
    for anchor in anchors:
        anchored[anchor.time_us // _WINDOW_US].append(anchor)

    track = _Filter()
    for start, end in runs:
        track.step(start, *_across_break(sensors, track, start))
        for window in range(start // _WINDOW_US, -(-end // _WINDOW_US)):
            opens, closes = window * _WINDOW_US, (window + 1) * _WINDOW_US
            middle = (max(opens, start) + min(closes, end)) // 2
            growth = drift * (1 if moving[window] else _DRIFT_AT_REST)
            track.step(middle, 0, growth * (middle - track.times[-1]))
            for anchor in anchored.get(window, ()):
                if start <= anchor.time_us < end:
                    track.observe(anchor.turn_rad, anchor.variance)
            # A window with a break inside holds two frames.
            if len(runs.clipped(opens, closes) if opens < start or closes > end else [0]) == 1:
                track.observe(seen.turn_rad[window], seen.variance[window], doubt=True)
                if moving[window]:
                    for level, upright, give_rad in limits:
                        track.square(level[window], upright[window], give_rad)
        track.step(end, 0, growth * (end - track.times[-1]))
    return track.smoothed()


def _limit(seen: HeadingEvidence, square: RightAngle) -> tuple[list[complex], list[float], float]:
    """The product of two axes as the heading turns by t: `Re(level * exp(it)) + upright`."""
    a, b = seen.proximal @ square.proximal, seen.distal @ square.distal
    level = (a[:, 0] - 1j * a[:, 1]) * (b[:, 0] + 1j * b[:, 1])
    return level.tolist(), (a[:, 2] * b[:, 2]).tolist(), square.give_rad


def _across_break(
    sensors: tuple[Sensor, Sensor], track: "_Filter", start_us: int
) -> tuple[float, float]:
    """The jump that leaves the joint as it was before the break, and its variance."""
    if not track.times:
        return 0, UNKNOWN
    unseen_rad = _UNSEEN_RADPS * (start_us - track.times[-1]) / SECOND_US
    if unseen_rad > 1:
        return 0, UNKNOWN
    step_us = sensors[0].grid.step_us
    before, after = (
        [rotations(sensor, at, at + 1)[0] for sensor in sensors]
        for at in (track.times[-1] // step_us - 1, start_us // step_us)
    )
    goal = after[0] @ before[0].T @ about_vertical(track.turns[-1]) @ before[1]
    turn = turn_between_rad(after[1], goal)
    # A change of tilt shows that the joint did move, and it may have turned as far.
    misfit = float(np.sum((about_vertical(turn) @ after[1] - goal) ** 2)) / 2
    return turn - track.turns[-1], unseen_rad**2 + misfit


class _Filter:
    """A random walk on the circle."""

    def __init__(self) -> None:
        self.times: list[int] = []
        self.turns: list[float] = []
        self._variances: list[float] = []
        self._steps: list[tuple[float, float]] = []

    def step(self, time_us: int, jump_rad: float, growth: float) -> None:
        turn, variance = (self.turns[-1], self._variances[-1]) if self.times else (0, 0)
        self.times.append(time_us)
        self.turns.append(turn + jump_rad)
        self._variances.append(variance + growth)
        self._steps.append((jump_rad, growth))

    def observe(self, turn_rad: float, variance: float, doubt: bool = False) -> None:
        if math.isfinite(variance):
            miss = math.remainder(turn_rad - self.turns[-1], math.tau)
            if doubt:
                variance = max(variance, miss**2 / _OUTLIER - self._variances[-1])
            gain = self._variances[-1] / (self._variances[-1] + variance)
            self.turns[-1] += gain * miss
            self._variances[-1] *= 1 - gain

    def square(self, level: complex, upright: float, give_rad: float) -> None:
        """Apply a joint's right angle. It has two solutions, so it keeps a heading but cannot find
        one.
        """
        turned = level * cmath.exp(1j * self.turns[-1])
        slope = -turned.imag
        if self._variances[-1] < _LINEAR_RAD**2 and abs(slope) > 0.3:
            miss = -(turned.real + upright) / slope
            self.observe(self.turns[-1] + miss, (give_rad / slope) ** 2, doubt=True)

    def smoothed(self) -> Heading:
        """Rauch, Tung and Striebel: what comes later corrects what came before."""
        turns, variances = list(self.turns), list(self._variances)
        for n in range(len(turns) - 2, -1, -1):
            jump, growth = self._steps[n + 1]
            expected = variances[n] + growth
            gain = variances[n] / expected
            turns[n] += gain * (turns[n + 1] - turns[n] - jump)
            variances[n] += gain**2 * (variances[n + 1] - expected)
        if not turns:
            return Heading(np.zeros(1), np.zeros(1), np.full(1, UNKNOWN))
        return Heading(np.array(self.times, float), np.array(turns), np.array(variances))
