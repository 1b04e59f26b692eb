"""Finding when a sensor was put on again, from the walks in which it looks wrongly worn."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray, IntArray, norms
from core.base.intervals import Intervals
from core.base.rules import setting
from core.base.units import SECOND_US
from core.detectors.faults.not_worn import OURS
from core.detectors.walking.bouts import motion_per_second
from core.signals.grid import ACC, Grid

PIECE_S = 6  # walks are judged in pieces of a few strides
BINS = 7  # per axis, for the direction of gravity
# Weights of the signs of re-donning, as log odds. Neighbouring seconds say much the same.
BREAK, TURN, MOVING_SECOND, STILL_SECOND = 12.0, 4.0, 0.1, 0.005
SLAB_S = 3600
# The 24 turns that take a device's axes onto its axes.
SQUARE_TURNS = np.array(
    [
        turn
        for order in permutations(range(3))
        for signs in product((1, -1), repeat=3)
        if np.linalg.det(turn := np.diag(signs)[list(order)]) > 0
    ]
)


@dataclass(frozen=True)
class DonningRule:
    inverted_walk_s: float = setting(
        12.0, "Inverted: least walking that shows it", "s", source=OURS, low=PIECE_S
    )
    swapped_walk_s: float = setting(
        24.0, "Swapped: least walking that shows it", "s", source=OURS, low=PIECE_S
    )
    inverted_deg: float = setting(
        60.0, "Inverted: the long axis is this near to upside down", "°", source=OURS, high=90
    )
    raised_arm_min: float = setting(
        20.0, "Inverted or swapped: an arm may be held oddly for", "min", source=OURS
    )
    swapped_likeness: float = setting(
        0.5, "Swapped: likeness to the other side's gait", source=OURS, high=1
    )


class SuspectRun(NamedTuple):
    """Pieces of walking that look wrong, and the nearest that look right. In seconds."""

    right_until: int
    first: int
    last: int
    right_from: int
    pieces: int


class SuspectStretch(NamedTuple):
    start_us: int
    end_us: int
    signs: tuple[str, str]  # what marks each edge; empty where nothing does

    @property
    def edges_in_words(self) -> str:
        start, end = (sign or "an estimated moment between two walks" for sign in self.signs)
        return f"It starts at {start} and ends at {end}."

    @property
    def confidence(self) -> float:
        return 0.6 + 0.15 * sum(map(bool, self.signs))


def pieces_of(walks: Intervals) -> IntArray:
    """The first second of each piece."""
    firsts = [
        np.arange(-(-start // SECOND_US), end // SECOND_US - PIECE_S + 1, PIECE_S)
        for start, end in walks
    ]
    return np.concatenate([np.empty(0, np.int64), *firsts])


def wrong_runs(
    pieces: IntArray, votes: IntArray, seconds: int, least_s: float
) -> Iterator[SuspectRun]:
    """Group the pieces that look wrong. `votes` are 1 for right, -1 for wrong and 0 for neither."""
    pieces, wrong = pieces[votes != 0], votes[votes != 0] < 0
    for first, last in Intervals.from_mask(wrong, 1).bridged(1):
        count = int(wrong[first:last].sum())
        if count * PIECE_S >= least_s:
            # The change may lie within the pieces on either side of it.
            until = pieces[first - 1] if first else 0
            again = pieces[last] + PIECE_S if last < len(pieces) else seconds
            yield SuspectRun(
                int(until), int(pieces[first] + PIECE_S), int(pieces[last - 1]), int(again), count
            )


def may_be_posture(stretch: SuspectStretch, run: SuspectRun, rule: DonningRule) -> bool:
    """Whether a run may only be an arm that holds a phone or a bag: brief, with no sign at its
    edges.
    """
    return not any(stretch.signs) and run.last - run.first < rule.raised_arm_min * 60


def usual_poses(grid: Grid, runs: Sequence[SuspectRun]) -> FloatArray:
    """The share of its time that a rightly worn sensor spends in each cell of directions."""
    usual = np.isfinite(grid.mean_per_second[:, 0])
    for run in runs:
        usual[run.right_until + PIECE_S : max(run.right_from - PIECE_S, 0)] = False
    counts = np.bincount(_bins(grid.mean_per_second[usual, ACC]), _weights(grid)[usual], BINS**3)
    return np.asarray(counts / max(counts.sum(), 1e-9) + 1e-3)


def wrong_odds(
    grid: Grid, run: SuspectRun, if_right: FloatArray, if_wrong: FloatArray, turns: FloatArray
) -> FloatArray:
    """For each second, the log odds that its pose is one of `if_wrong` and not of `if_right`.

    Both are `usual_poses`. In the run the sensor sat in one of the `turns` against `if_wrong`. Each
    counts by how well it explains the run, so a tie does not go by the names of the axes.
    """
    cells = np.stack(np.unravel_index(np.arange(BINS**3), (BINS,) * 3), axis=1) - BINS // 2
    turned_cells = (cells @ turns + BINS // 2) @ [BINS**2, BINS, 1]
    turned = if_wrong[turned_cells.astype(np.int64)]
    seen = _bins(grid.mean_per_second[:, ACC])
    during = slice(run.first - PIECE_S, run.last + PIECE_S)
    fits = np.log(turned) @ np.bincount(seen[during], _weights(grid)[during], BINS**3)
    shares = np.exp(fits - fits.max())
    return np.asarray(np.log(shares @ turned / shares.sum() / if_right)[seen])


def placed(
    run: SuspectRun, witnesses: Sequence[tuple[Grid, FloatArray]], breaks: Intervals
) -> SuspectStretch:
    """Place a run's edges. Each witness gives, per second, the log odds that it is wrongly worn."""
    middle = (run.first + run.last) // 2
    start, opening = _edge(run.right_until, min(run.first, middle), witnesses, breaks, -1)
    end, closing = _edge(max(run.last, middle + 1), run.right_from, witnesses, breaks, 1)
    return SuspectStretch(start, end, (opening, closing))


def _edge(
    first: int, last: int, witnesses: Sequence[tuple[Grid, FloatArray]], breaks: Intervals, way: int
) -> tuple[int, str]:
    count = max(last - first, 1)
    seconds: IntArray = np.arange(first, first + count, dtype=np.int64)
    times = seconds * SECOND_US
    odds, jolts, turned = np.zeros(count), np.zeros(count), np.zeros(count, bool)
    moments, sharpest = times.copy(), np.zeros(count)
    for grid, wrong in witnesses:
        part = np.clip(wrong[first:last], -3, 3) * _weights(grid)[first:last]
        odds[: len(part)] += part
        sizes, offsets_us = _jolts(grid, first, count)
        moments = np.where(sizes > sharpest, times + offsets_us, moments)
        jolts, sharpest = jolts + sizes, np.maximum(sizes, sharpest)
        around: IntArray = np.clip(
            seconds + np.array([[-2], [2]]), 0, len(grid.mean_per_second) - 1
        )
        turned |= np.prod(grid.mean_per_second[around, ACC], axis=0).sum(axis=1) < -30
    broken = breaks.overlaps(times, times + SECOND_US)
    signs = np.maximum(np.minimum(jolts, 2 * BREAK), np.maximum(BREAK * broken, TURN * turned))
    recorded = witnesses[0][0].recorded
    outer = int(recorded.starts[0] if way < 0 else recorded.ends[-1])
    at_outer = np.abs(times - outer) <= SECOND_US
    scores = way * (np.cumsum(odds) - odds / 2) + np.where(at_outer, BREAK, signs)
    scores -= np.linspace(-1, 1, count) ** 2  # with no sign at all, the middle errs least
    best = int(scores.argmax())
    if at_outer[best]:
        return outer, f"the sensor's {'first' if way < 0 else 'last'} sample"
    # Taking a sensor off is an abrupt turn too, just outside the break that follows.
    near = times[best] - 2 * SECOND_US, times[best] + 3 * SECOND_US
    if breaks.overlaps(*near):
        start, end = next(pause for pause in breaks if pause[1] > near[0])
        return end if way < 0 else start, "a break in wear or in the file"
    if jolts[best] >= TURN:
        return int(moments[best]), "an abrupt turn"
    # A limb can make such a turn too, so it places an edge and proves nothing.
    return int(times[best] + SECOND_US // 2), ""


def _jolts(grid: Grid, first: int, count: int) -> tuple[FloatArray, IntArray]:
    """How far each second's sharpest lasting step stands out from those around it, and when."""
    rate, span = grid.rate_hz, grid.rate_hz // 5
    sizes, offsets = [], []
    for at in range(first, first + count, SLAB_S):
        seconds = min(SLAB_S, first + count - at)
        acc = grid.window((at - 3) * rate - span, (at + seconds + 3) * rate + span)[:, ACC]

        def step(lag: int, acc: FloatArray = acc) -> FloatArray:
            return norms(
                acc[span + lag - 1 :][: len(acc) - 2 * span] - acc[span - lag : -span - lag]
            )

        sharp = np.minimum(step(2), step(span)) ** 2 / (step(span) + 1e-6)
        steps = np.nan_to_num(np.minimum(sharp, 2 * step(1))).reshape(-1, rate)
        peaks = steps.max(axis=1)
        usual = np.median(np.lib.stride_tricks.sliding_window_view(peaks, 7), axis=1)
        sizes.append(np.maximum(peaks[3:-3] / (usual + 0.02) - 2, 0) * 2)
        offsets.append(steps[3:-3].argmax(axis=1) * grid.step_us)
    return np.concatenate(sizes), np.concatenate(offsets)


def _weights(grid: Grid) -> FloatArray:
    motion = motion_per_second(grid)
    return np.where(motion > 0.2, MOVING_SECOND, STILL_SECOND * np.isfinite(motion))


def _bins(poses: FloatArray) -> IntArray:
    directions = np.nan_to_num(poses / (norms(poses)[:, None] + 1e-6))
    cells = np.minimum(((directions + 1) * BINS / 2).astype(np.int64), BINS - 1)
    return np.asarray(cells @ [BINS**2, BINS, 1])
