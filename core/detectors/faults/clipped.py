"""Movements in which a sensor reached the end of its range.

The grid is resampled, so a clipped sample is seldom exactly at the limit. The limit shows as peaks
that pile up at a usual full scale, or as flat tops that recur at one level.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core.arrays import FloatArray, IntArray
from core.detectors.faults.not_worn import OURS
from core.detectors.faults.time_of_day import HOUR_US
from core.detectors.interface import Proposal
from core.detectors.walking.bouts import WINDOW_US, motion_per_second
from core.intervals import Intervals
from core.rules import setting
from core.signals.grid import ACC, GYR, Grid
from core.units import GRAVITY_MPS2, SECOND_US, to_us

# The channels, their name and unit, the usual full scales, and the lowest flat top that counts.
INSTRUMENTS = (
    (ACC, "accelerometer", "m/s²", GRAVITY_MPS2 * np.array([2, 3, 4, 6, 8, 16]), 12.0),
    (GYR, "gyroscope", "°/s", np.array([250, 500, 1000, 2000]), 60.0),
)
OVERSHOOT = 1.25  # of the resampler, at a clipped corner
REACHED = 0.95
BLUNTED = 0.9  # a lone clipped sample seldom falls on the grid
# Below, at and beyond a full scale: narrow for lone spikes, wide for corners that overshoot.
BANDS = ((0.91, 0.97, 1.03, OVERSHOOT), (0.83, REACHED, 1.07, OVERSHOOT))
COARSE_SHARE = 0.01  # of seconds in which one axis stands still while another does not
FLAT_TOP = 2e-5  # its samples differ by less than this share
HABITUAL_PROPOSALS = 3


@dataclass(frozen=True)
class ClipRule:
    clipped_peaks: int = setting(3, "Clipped: peaks that show a limit", source=OURS, low=2)
    clipped_margin_s: float = setting(0.5, "Clipped: time flagged on each side", "s", source=OURS)
    clipped_per_day: int = setting(25, "Clipped: most proposals per sensor and day", source=OURS)
    clipped_habit_share: float = setting(
        0.1, "Clipped: habitual from this share of moving time", source=OURS, high=1
    )


def clipped(grid: Grid, spoilt: Intervals, walks: Intervals, rule: ClipRule) -> list[Proposal]:
    """The worst movements outside walking, which is still recognised when it clips."""
    row_us = grid.levels[0].step * grid.step_us
    limits = list(_limits(grid, spoilt.widened(SECOND_US), rule))
    if not limits:
        return []
    starts = np.unique(np.concatenate([rows for _, rows in limits])) * row_us
    moving_s = np.count_nonzero(motion_per_second(grid) > 0.5)
    habitual = len(np.unique(starts // SECOND_US)) > max(rule.clipped_habit_share * moving_s, 30)
    movements = Intervals(starts, starts + row_us).widened(to_us(rule.clipped_margin_s))
    movements = (movements.bridged(SECOND_US) & grid.recorded) - walks.widened(WINDOW_US // 2)
    peaks = starts.searchsorted(movements.ends) - starts.searchsorted(movements.starts)
    most = rule.clipped_per_day * math.ceil(grid.end_us / (24 * HOUR_US))
    most = min(most, HABITUAL_PROPOSALS) if habitual else most
    total, proposals = np.count_nonzero(peaks), []
    for index in np.argsort(-peaks, kind="stable")[: min(most, total)]:
        start, end = int(movements.starts[index]), int(movements.ends[index])
        what = next(
            w for w, rows in limits if ((start <= rows * row_us) & (rows * row_us < end)).any()
        )
        note = f"The {what} here, so the movement was stronger than it reads."
        if total > most:
            note += f" It clips in {total:,} places outside walking; the worst {most} are proposed."
        confidence = 0.5 if habitual else min(0.55 + 0.05 * int(peaks[index]), 0.9)
        proposals.append(Proposal(start, end, confidence, "clipped", note))
    return sorted(proposals)


def _limits(grid: Grid, spoilt: Intervals, rule: ClipRule) -> Iterator[tuple[str, IntArray]]:
    """Each limit in words, with the rows of the pyramid's first level that reach it."""
    step, extremes = grid.levels[0]
    sizes = np.maximum(-extremes[:, 0], extremes[:, 1])
    for channels, name, unit, scales, lowest in INSTRUMENTS[: 1 + grid.has_gyro]:
        x, y, z = sizes[:, channels].T
        rows = np.flatnonzero((x > lowest) | (y > lowest) | (z > lowest))
        rows = rows[~spoilt.contains(rows * step * grid.step_us)]
        peaks = sizes[rows, channels]
        if scale := _full_scale(peaks, scales, rule):
            reached = rows[peaks.max(axis=1) >= BLUNTED * scale]
            yield f"{name} reaches the end of its range, {scale:.0f} {unit},", reached
        for axis in range(3):
            high = peaks[:, axis] > lowest
            tops = _flat_tops(grid, channels.start + axis, rows[high], peaks[high, axis], rule)
            for level, reached in tops:
                yield f"{name} is cut off flat at {level:.0f} {unit}", reached


def _full_scale(peaks: FloatArray, scales: FloatArray, rule: ClipRule) -> float | None:
    """Free peaks get rarer with size. Clipped ones crowd at the limit, and none is far beyond."""
    for scale in scales[scales * OVERSHOOT > peaks.max(initial=0)][:2]:
        for bands in BANDS:
            below, at, beyond = np.histogram(peaks / scale, bands)[0]
            if at >= max(2 * rule.clipped_peaks, below, 3 * beyond):
                return float(scale)
    return None


def _flat_tops(
    grid: Grid, channel: int, rows: IntArray, peaks: FloatArray, rule: ClipRule
) -> Iterator[tuple[float, IntArray]]:
    step = grid.levels[0].step
    index = np.minimum(rows[:, None] * step + np.arange(step + 2), len(grid.samples) - 1)
    values = np.abs(grid.samples[index, channel])
    same = np.abs(np.diff(values, axis=1)) < FLAT_TOP * values[:, 1:]
    same &= values[:, 1:] * OVERSHOOT > peaks[:, None]
    topped = same.any(axis=1)
    levels = values[topped, same[topped].argmax(axis=1)].round(2)
    wide = levels[(same[topped, 1:] & same[topped, :-1]).any(axis=1)]
    found, counts = np.unique(wide, return_counts=True)
    # Chance leaves flat tops at every level, and clipping at its limit alone.
    for level in found[counts >= len(wide) / 4]:
        tops, reach = rows[topped][levels == level], 10 * grid.rate_hz // step
        near = Intervals(tops - reach, tops + reach).contains(rows)
        beyond = np.mean(peaks[near] > OVERSHOOT * level)
        if len(tops) >= rule.clipped_peaks and beyond < 0.25 and not _is_coarse(grid, channel):
            reached = (peaks >= REACHED * level) & (peaks < OVERSHOOT * level)
            yield float(level), rows[near & reached]


def _is_coarse(grid: Grid, channel: int) -> bool:
    still = grid.sd_per_second < 1e-4
    return bool(np.mean(still[:, channel] & ~still.all(axis=1)) > COARSE_SHARE)
