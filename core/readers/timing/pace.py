"""How quickly a clock runs."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import FloatArray
from core.base.rules import setting


@dataclass(frozen=True)
class ClockRule:
    usual_low_hz: float = setting(
        8.0, "Lowest rate that a guess may imply", "Hz", source="Reachmark"
    )
    usual_high_hz: float = setting(
        2e3, "Highest rate that a guess may imply", "Hz", source="Reachmark"
    )
    possible_low_hz: float = setting(0.5, "Lowest rate believed", "Hz", source="Reachmark")
    possible_high_hz: float = setting(8e3, "Highest rate believed", "Hz", source="Reachmark")
    coarsest_s: float = setting(1.5, "Coarsest clock that is preferred", "s", source="Reachmark")
    gap_s: float = setting(0.25, "Shortest gap", "s", source="Reachmark")
    gap_steps: float = setting(3.0, "Shortest gap, in usual steps", source="Reachmark")
    jump_s: float = setting(1.0, "Shortest jump of a clock", "s", source="Reachmark")
    stray_s: float = setting(60.0, "Distance of a stray first or last row", "s", source="Reachmark")
    stray_rows: int = setting(3, "Most stray first or last rows", source="Reachmark")


CLOCK_RULE = ClockRule()


@dataclass(frozen=True)
class Pace:
    """The usual step of a time column, in the column's own unit."""

    step: float  # the mean from row to row, outside gaps
    resolution: float  # the median between values that differ
    middle: float  # the median value

    def scaled(self, tick_s: float) -> "Pace":
        return Pace(self.step * tick_s, self.resolution * tick_s, self.middle * tick_s)

    def is_usual(self, tick_s: float) -> bool:
        return CLOCK_RULE.usual_low_hz <= 1 / (self.step * tick_s) <= CLOCK_RULE.usual_high_hz

    def is_possible(self, tick_s: float) -> bool:
        return CLOCK_RULE.possible_low_hz <= 1 / (self.step * tick_s) <= CLOCK_RULE.possible_high_hz


def pace_of(stretches: list[FloatArray]) -> Pace | None:
    """The pace of a time column, from stretches of it in any order; None if it does not advance."""
    stretches = [times[np.abs(times) < 1e20] for times in stretches]
    steps = np.concatenate([_steps(times) for times in stretches])
    rising = steps[steps > 0]
    if not len(rising):
        return None
    # Radios deliver samples in bursts, so the long steps between bursts are not gaps.
    longest = CLOCK_RULE.gap_steps * np.quantile(rising, 0.98, method="lower")
    if np.mean(rising > 10 * np.median(rising)) > 0.02 and not _is_bursty(rising):
        longest = 10 * np.median(rising)
    step = float(steps[(steps >= 0) & (steps <= longest)].mean())
    return Pace(step, float(np.median(rising)), float(np.median(np.concatenate(stretches))))


def _steps(times: FloatArray) -> FloatArray:
    steps = np.diff(times)
    # Sorting would fold the turns of a wrapping counter together, but those are rare steps back.
    if (steps < 0).sum() > max(len(steps) / 50, 1):
        steps = np.diff(np.sort(times))
    # Of a coarse clock only whole ticks count: a stretch starts and ends in the middle of one.
    changes = np.flatnonzero(steps)
    is_coarse = 2 < len(changes) < len(steps)
    return steps[changes[0] : changes[-1]] if is_coarse else steps


def _is_bursty(steps: FloatArray) -> bool:
    """Whether long steps come throughout, and not in one stretch of garbage."""
    is_long = steps > 10 * np.median(steps)
    return all(part.any() for part in np.array_split(is_long, 8))
