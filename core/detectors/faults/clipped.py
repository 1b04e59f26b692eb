"""Movements in which a sensor reached the end of its range.

A limit shows in the source as flat tops, or as one highest value that recurs exactly. Where
calibration has blurred it, it still shows as peaks that pile up at a usual full scale.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core.base.arrays import FloatArray, IntArray
from core.base.intervals import Intervals
from core.base.rules import setting
from core.base.units import GRAVITY_MPS2, HOUR_US, SECOND_US, to_us
from core.detectors.faults.not_worn import OURS
from core.detectors.interface import Proposal
from core.detectors.walking.bouts import WINDOW_US, motion_per_second
from core.signals.grid import ACC, GYR, Grid
from core.signals.peaks import CHANNEL, TIME_S, VALUE, WIDTH

# The channels, their name and unit, the usual full scales, and the lowest peak that counts.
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
SPELL_US = 10 * SECOND_US  # flat tops this close belong together
HABITUAL_PROPOSALS = 3
SLAB_ROWS = 2**16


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
    if habitual:  # long spells of it are stairs, running, or a walk that was not recognised
        movements -= movements.at_least(WINDOW_US)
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
    row_us, source = step * grid.step_us, grid.peaks
    is_sound = (source[:, TIME_S] >= 0) & ~spoilt.contains(source[:, TIME_S] * SECOND_US)
    for channels, name, unit, scales, lowest in INSTRUMENTS[: 1 + grid.has_gyro]:
        exact = [
            (f"{name} is cut off at {abs(level):.0f} {unit}", times_us // row_us)
            for channel in range(channels.start, channels.stop)
            for level, times_us in _exact_limits(
                grid, source[is_sound & (source[:, CHANNEL] == channel)], channel, scales, rule
            )
        ]
        yield from exact
        rows = _rows_beyond(extremes[:, :, channels], lowest)
        rows = rows[~spoilt.contains(rows * row_us)]
        peaks = np.maximum(-extremes[rows, 0, channels], extremes[rows, 1, channels])
        if not exact and (scale := _full_scale(peaks, scales, rule)):
            reached = rows[peaks.max(axis=1) >= BLUNTED * scale]
            yield f"{name} reaches the end of its range, {scale:.0f} {unit},", reached


def _rows_beyond(extremes: FloatArray, size: float) -> IntArray:
    """The pyramid's rows that reach a limit, found a part at a time to keep memory flat."""
    found = []
    for first in range(0, len(extremes), SLAB_ROWS):
        slab = extremes[first : first + SLAB_ROWS]
        x, y, z = (np.maximum(-slab[:, 0], slab[:, 1]) > size).T
        found.append(first + np.flatnonzero(x | y | z))
    return np.concatenate(found)


def _full_scale(peaks: FloatArray, scales: FloatArray, rule: ClipRule) -> float | None:
    """Find a usual full scale at which peaks crowd; unclipped peaks get rarer with size."""
    for scale in scales[scales * OVERSHOOT > peaks.max(initial=0)][:2]:
        for bands in BANDS:
            below, at, beyond = np.histogram(peaks / scale, bands)[0]
            if at >= max(2 * rule.clipped_peaks, below, 3 * beyond):
                return float(scale)
    return None


def _exact_limits(
    grid: Grid, own: FloatArray, channel: int, scales: FloatArray, rule: ClipRule
) -> Iterator[tuple[float, IntArray]]:
    """Each level that a channel does not get beyond, with the times at which it gets there."""
    if not len(own):
        return
    # A coarse sensor repeats every value, so only its true range is believed.
    is_coarse = _is_coarse(grid, channel)
    for sign in (1, -1):
        peaks = own[sign * own[:, VALUE] > 0]
        times_us, sizes = (peaks[:, TIME_S] * SECOND_US).astype(np.int64), sign * peaks[:, VALUE]
        highest = sizes.max(initial=0)
        is_usual = np.abs(highest / scales - 1).min() < 0.05
        samples = peaks[sizes == highest, WIDTH].sum()
        if samples >= rule.clipped_peaks and (is_usual or not is_coarse):
            yield float(highest), times_us[sizes == highest]
        flat = np.flatnonzero((peaks[:, WIDTH] > 1) & (sizes < highest))
        for level in np.unique(sizes[flat]) if not is_coarse else ():
            tops = flat[sizes[flat] == level]
            if peaks[tops, WIDTH].sum() < rule.clipped_peaks:
                continue
            # A range that was lower for a while: flat tops, and nothing higher between them.
            for group in np.split(tops, np.flatnonzero(np.diff(times_us[tops]) > SPELL_US) + 1):
                between = slice(group[0], group[-1] + 1)
                if (
                    peaks[group, WIDTH].sum() >= rule.clipped_peaks
                    and sizes[between].max() == level
                ):
                    yield float(level), times_us[between][sizes[between] == level]


def _is_coarse(grid: Grid, channel: int) -> bool:
    still = grid.sd_per_second < 1e-4
    return bool(np.mean(still[:, channel] & ~still.all(axis=1)) > COARSE_SHARE)
