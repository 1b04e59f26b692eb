"""Between time and pixels, and the marks of the time axis."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.base.arrays import BoolArray, IntArray, runs
from core.base.clock import SiteClock
from core.base.intervals import Intervals
from core.base.units import HOUR_US, SECOND_US

GUTTER_PX = 156
_STEPS_S = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800)
_STEPS_US = [round(SECOND_US * s) for s in _STEPS_S] + [
    HOUR_US * hours for hours in (1, 2, 3, 6, 12, 24, 48, 96, 192, 384)
]


@dataclass(frozen=True)
class Scale:
    start_us: int
    end_us: int
    width: int  # of the plot, which starts after the gutter

    @cached_property
    def us_per_px(self) -> float:
        return (self.end_us - self.start_us) / self.width

    def x(self, time_us: float) -> float:
        return GUTTER_PX + (time_us - self.start_us) / self.us_per_px

    def near_x(self, time_us: float) -> float:
        """Like `x`, but kept close to the plot: Qt draws slowly or wrongly at huge coordinates."""
        return min(max(self.x(time_us), GUTTER_PX - 20), GUTTER_PX + self.width + 20)

    def time_us(self, x: float) -> int:
        return round(self.start_us + (x - GUTTER_PX) * self.us_per_px)

    @cached_property
    def edges_us(self) -> IntArray:
        return np.linspace(self.start_us, self.end_us, self.width + 1).astype(np.int64)

    def columns(self, time: Intervals) -> BoolArray:
        """Which pixel columns hold any of this time. The cost does not grow with its intervals."""
        return time.overlaps(self.edges_us[:-1], self.edges_us[1:])

    def strips(self, time: Intervals) -> list[tuple[int, int]]:
        """The left edge and the width of each run of columns that holds any of this time."""
        return [(GUTTER_PX + a, b - a) for a, b in runs(self.columns(time))] if time else []

    def ticks(self, clock: SiteClock, spacing_px: int = 105) -> list[tuple[int, str]]:
        """The axis's marks and their texts, at round times of day even if the clocks change."""
        step = next((s for s in _STEPS_US if s >= spacing_px * self.us_per_px), _STEPS_US[-1])
        stride = min(step, HOUR_US) if clock.start else step
        phase = _local_us(clock, self.start_us) % stride
        times = range(self.start_us - phase, self.end_us, stride)
        return [(t, _text(clock, t, step)) for t in times if _local_us(clock, t) % step == 0]


def _local_us(clock: SiteClock, time_us: int) -> int:
    if (moment := clock.local(time_us)) is None:
        return time_us
    seconds = (moment.toordinal() * 24 + moment.hour) * 3600 + moment.minute * 60 + moment.second
    return seconds * SECOND_US + moment.microsecond


def _text(clock: SiteClock, time_us: int, step_us: int) -> str:
    if (moment := clock.local(time_us)) is not None and step_us >= 60 * SECOND_US:
        is_midnight = moment.hour == moment.minute == 0
        return f"{moment:%a} {moment.day} {moment:%b}" if is_midnight else f"{moment:%H:%M}"
    return clock.text(time_us, max(0, math.ceil(-math.log10(step_us / SECOND_US))))
