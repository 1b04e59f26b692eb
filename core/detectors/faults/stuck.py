"""A sensor that repeats one reading, where that is neither coarseness nor a sleep mode."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import BoolArray, FloatArray, norms
from core.base.intervals import Intervals
from core.base.progress import Progress
from core.base.rules import setting
from core.base.units import GRAVITY_MPS2, SECOND_US, to_us
from core.detectors.faults.not_worn import OURS, WearRule
from core.detectors.faults.time_of_day import spoken_length
from core.detectors.interface import Evidence, Proposal
from core.signals.grid import ACC, GYR, Grid
from core.signals.sensor import Sensor

SAME = 2e-4  # what the resampler's rounding leaves of a constant, in either unit
COARSE_SHARE = 0.05  # of calm seconds with an unchanging axis
HABIT_LONGER = 3  # such a sensor may hold any reading for a moment
HABIT = 3  # so many freezes at rest may be a sleep mode


@dataclass(frozen=True)
class StuckRule(WearRule):
    stuck_s: float = setting(2.0, "Stuck: one reading repeats for", "s", source=OURS, low=1)
    stuck_rate_dps: float = setting(
        10.0, "Stuck: no resting sensor turns faster than", "°/s", source=OURS
    )
    stuck_off_gravity_mps2: float = setting(
        4.0, "Stuck: no resting sensor is further from 1 g than", "m/s²", source=OURS
    )


def stuck(
    sensor: Sensor, evidence: Evidence, rule: StuckRule, progress: Progress
) -> list[Proposal]:
    grid = sensor.grid
    frozen = grid.sd_per_second[:, 0] < SAME
    frozen[frozen] = (grid.sd_per_second[frozen] < SAME).all(axis=1)
    runs = Intervals.from_mask(frozen, SECOND_US)
    # Standby is held by the grid, and not by the sensor.
    live = ~grid.standby.overlaps(runs.starts, runs.ends)
    runs = Intervals(runs.starts[live], runs.ends[live])
    if not runs:
        return []
    readings = grid.mean_per_second[runs.starts // SECOND_US]
    impossible = norms(readings[:, GYR]) > rule.stuck_rate_dps
    if sensor.has_gravity:
        impossible |= np.abs(norms(readings[:, ACC]) - GRAVITY_MPS2) > rule.stuck_off_gravity_mps2
    habit = _freezes_at_rest(grid, frozen, runs, rule)
    chosen = impossible | (not habit)
    proposals = []
    for index in np.flatnonzero(chosen):
        progress.check()
        start, end = _to_the_sample(grid, runs.starts[index], runs.ends[index], readings[index])
        if end - start < to_us(rule.stuck_s) * (HABIT_LONGER if habit else 1):
            continue
        confidence, why = 0.85, "though this sensor's readings flicker even at rest"
        if impossible[index]:
            confidence, why = 0.99, "and no sensor at rest could read it"
        note = f"Every axis repeats one reading for {spoken_length(end - start)}, {why}."
        proposals.append(Proposal(start, end, confidence, "stuck", note))
    return proposals


def _freezes_at_rest(grid: Grid, frozen: BoolArray, runs: Intervals, rule: StuckRule) -> bool:
    """Whether the sensor is too coarse to flicker, or sleeps whenever it is left alone."""
    sd = grid.sd_per_second[:, ACC]
    calm = sd.max(axis=1) < rule.flat_mps2
    awake = sd[calm & ~frozen]
    if np.count_nonzero(awake.min(axis=1) < SAME) > COARSE_SHARE * len(awake):
        return True
    from_rest = calm[np.maximum(runs.starts // SECOND_US - 2, 0)]
    asleep_s = (runs.ends - runs.starts)[from_rest].sum() / SECOND_US
    return bool(from_rest.sum() >= HABIT and asleep_s > len(awake))


def _to_the_sample(grid: Grid, start: int, end: int, reading: FloatArray) -> tuple[int, int]:
    first, last = grid.index(start), grid.index(end)
    sides = grid.window(first - grid.rate_hz, first)[::-1], grid.window(last, last + grid.rate_hz)
    before, after = ((np.abs(side - reading) < 5 * SAME).all(axis=1).argmin() for side in sides)
    return int(start - before * grid.step_us), int(end + after * grid.step_us)
