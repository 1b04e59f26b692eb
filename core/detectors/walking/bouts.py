"""Bouts of walking as one sensor sees them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray, IntArray, norms
from core.base.intervals import NEVER, Intervals
from core.base.progress import Progress
from core.base.rules import setting
from core.base.units import SECOND_US, to_us
from core.detectors.walking.features import HOP_S, WINDOW_S, features, windows_at
from core.detectors.walking.lab_model import LabModel
from core.detectors.walking.model import Svm
from core.signals.grid import ACC, Grid

WINDOW_US, HOP_US = to_us(WINDOW_S), to_us(HOP_S)
BATCH = 512  # windows classified at once, which bounds memory
PAPER = "Leuenberger et al. 2017"


@dataclass(frozen=True)
class WalkingRule:
    """Differs from the paper: windows overlap, and edges are refined to the second."""

    least_motion_mps2: float = setting(
        0.2, "A window is still if acceleration varies less than", "m/s²", source="Reachmark"
    )
    least_margin: float = setting(
        0.0, "Classifier's margin: higher finds less walking", source="Reachmark", low=-1, high=1
    )
    edge_share: float = setting(
        0.3, "A bout ends where motion falls to this share of its usual", source="Reachmark", high=1
    )
    shortest_pause_s: float = setting(
        3.0, "Shortest pause that ends a bout", "s", source="Reachmark", low=1, high=60
    )
    shortest_bout_s: float = setting(7.5, "Shortest bout", "s", source=PAPER, high=3600)
    filled_gap_s: float = setting(30.0, "Longest gap that is filled", "s", source=PAPER, high=3600)
    fill_beyond_h: float = setting(
        6.0, "Fill gaps only in a Recording longer than", "h", source="Reachmark"
    )
    model: LabModel | None = None  # None: the shipped classifiers


class FoundWalking(NamedTuple):
    bouts: Intervals
    centres_us: IntArray  # of the windows that were classified, ascending
    margins: FloatArray


def motion_per_second(grid: Grid, first: int = 0, last: int | None = None) -> FloatArray:
    """How much acceleration varies within each second, in m/s². NaN where a sample is missing."""
    return norms(grid.sd_per_second[first:last, ACC])


def window_starts(within: Intervals, step_us: int, length_us: int = WINDOW_US) -> IntArray:
    """The first samples of windows a hop apart, with one flush against the end of each stretch."""
    firsts = [np.empty(0, np.int64)]
    for start, end in within:
        first, last = -(-start // step_us), (end - length_us) // step_us
        if last >= first:
            firsts.append(np.append(np.arange(first, last, HOP_US // step_us), last))
    return np.concatenate(firsts)


def moving_windows(grid: Grid, firsts: IntArray, rule: WalkingRule) -> IntArray:
    """Those of the windows that move for at least three of their seconds."""
    if not len(firsts):
        return firsts
    starts = firsts * grid.step_us
    first, last = starts[0] // SECOND_US, (starts[-1] + WINDOW_US) // SECOND_US
    lively = motion_per_second(grid, first, last) >= rule.least_motion_mps2
    moving = Intervals.from_mask(lively, SECOND_US, first * SECOND_US)
    return firsts[moving.shared_us(starts, starts + WINDOW_US) >= 3 * SECOND_US]


def sight(
    grid: Grid, within: Intervals, judges: Sequence[Svm], rule: WalkingRule, progress: Progress
) -> FoundWalking:
    """Find the walking in `within`, which must be recorded time. No sample outside it is read."""
    firsts = moving_windows(grid, window_starts(within, grid.step_us), rule)
    if not len(firsts):
        return FoundWalking(NEVER, firsts, np.empty(0))
    batches = [firsts[at : at + BATCH] for at in range(0, len(firsts), BATCH)]

    def classify(batch: IntArray) -> FloatArray:
        rows = features(windows_at(grid, batch))
        return np.asarray(np.mean([judge.margins(rows) for judge in judges], axis=0))

    margins = np.concatenate(progress.map(classify, batches))
    centres = firsts * grid.step_us + WINDOW_US // 2
    walking = centres[_smoothed(centres, margins) > rule.least_margin]
    cores = Intervals(walking - HOP_US // 2, walking + HOP_US // 2)
    return FoundWalking(_refined(cores, grid, within, rule), centres, margins)


def _smoothed(centres_us: IntArray, margins: FloatArray) -> FloatArray:
    """Each margin averaged with its neighbours', so that one odd window decides nothing."""
    sums = np.concatenate([[0], np.cumsum(margins, dtype=float)])
    first = centres_us.searchsorted(centres_us - HOP_US, "left")
    last = centres_us.searchsorted(centres_us + HOP_US, "right")
    return np.asarray((sums[last] - sums[first]) / (last - first))


def _refined(cores: Intervals, grid: Grid, within: Intervals, rule: WalkingRule) -> Intervals:
    """Extend each bout to where its motion begins and ends, as far as its windows reach."""
    reach_us = (WINDOW_US - HOP_US) // 2
    pieces: list[tuple[int, int]] = []
    for start, end in cores:
        usual = np.median(motion_per_second(grid, start // SECOND_US, end // SECOND_US))
        # An edge may lie a second beyond the windows, since a window that is half still fails.
        near = within.clipped(start - reach_us - SECOND_US, end + reach_us + SECOND_US)
        near = Intervals.of(piece for piece in near if piece[0] < end and piece[1] > start)
        first, last = int(near.starts[0]) // SECOND_US, -(-int(near.ends[-1]) // SECOND_US)
        idle = motion_per_second(grid, first, last) < rule.edge_share * usual
        lively = Intervals.from_mask(~idle, SECOND_US, first * SECOND_US)
        lively = lively.bridged(to_us(rule.shortest_pause_s) - 1) & near
        pieces += [piece for piece in lively if piece[0] < end and piece[1] > start]
    return Intervals.of(pieces)
