"""Where a hand was, and how far a joint moved, over some time: summed up block by block."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

import numpy as np

from core.base.arrays import FloatArray, IntArray, norms
from core.base.intervals import Intervals
from core.base.memo import Memo
from core.base.units import SECOND_US
from core.body.interface import Body
from core.signals.sensor import BLOCK_US

T = TypeVar("T")

# The map has square cells, and reaches this far from the pelvis along both axes.
MAP_REACH_M = 1.2
MAP_CELL_M = 0.03
_CELLS = round(2 * MAP_REACH_M / MAP_CELL_M)


@dataclass(frozen=True)
class HandSpace:
    samples: int
    total_distance_m: float
    furthest_m: float
    outline_m: FloatArray  # the corners of the work area in order, as (forwards, left)
    counts: IntArray  # samples in each cell, as [forwards, left] from -MAP_REACH_M

    @property
    def nbytes(self) -> int:
        return self.outline_m.nbytes + self.counts.nbytes

    @property
    def area_m2(self) -> float:
        x, y = (self.outline_m - self.outline_m[0]).T
        return abs(float(x @ np.roll(y, -1) - y @ np.roll(x, -1))) / 2


def hand_space(body: Body, series: str, time: Intervals, memo: Memo) -> HandSpace | None:
    """Sum up where a hand was over some time; None if it has no sample there."""
    parts = list(_per_block(body, series, time, memo, _space_of))
    if not parts:
        return None
    return HandSpace(
        sum(part.samples for part in parts),
        sum(part.total_distance_m for part in parts),
        max(part.furthest_m for part in parts),
        _hull(np.concatenate([part.outline_m for part in parts])),
        np.sum([part.counts for part in parts], axis=0),
    )


def angle_range_deg(body: Body, series: str, time: Intervals, memo: Memo) -> float | None:
    extremes = list(_per_block(body, series, time, memo, _extremes_of))
    return float(np.ptp(extremes)) if extremes else None


def sample_at(time_us: int, rate_hz: int) -> int:
    """The first sample that is not earlier."""
    return -(-int(time_us) * rate_hz // SECOND_US)


def blocks_in(time: Intervals) -> list[int]:
    return [block for block, _ in time.pieces(BLOCK_US) if block >= 0]


def _per_block(
    body: Body, series: str, time: Intervals, memo: Memo, sum_up: Callable[[FloatArray], T]
) -> Iterator[T]:
    def make(within: Intervals) -> list[T]:
        first = sample_at(within.starts[0], body.rate_hz)
        last = min(sample_at(within.ends[-1], body.rate_hz), body.samples)
        if last <= first:
            return []
        rows = body.series(series, first, last).astype(np.float64)
        keep = within.contains(np.arange(first, last) * SECOND_US // body.rate_hz)
        rows = rows[keep & np.isfinite(rows).all(axis=1)]
        return [sum_up(rows)] if len(rows) else []

    for block, spans_us in (time & body.usable(series)).pieces(BLOCK_US):
        within = Intervals(*spans_us.T)
        key = (sum_up.__name__, series, body.key(series, block), within)
        yield from memo.get(key, partial(_BlockResult.of, make, within)).results


@dataclass(frozen=True)
class _BlockResult(Generic[T]):
    """A block's result, if it has one, with the size that the memo counts."""

    results: list[T]
    nbytes: int

    @staticmethod
    def of(make: Callable[[Intervals], list[T]], within: Intervals) -> "_BlockResult[T]":
        results = make(within)
        return _BlockResult(results, sum(getattr(each, "nbytes", 0) for each in results))


def _extremes_of(rows: FloatArray) -> tuple[float, float]:
    return float(rows.min()), float(rows.max())


def _space_of(position_m: FloatArray) -> HandSpace:
    distance_m = norms(position_m)
    cells = ((position_m[:, :2] + MAP_REACH_M) // MAP_CELL_M).astype(int).clip(0, _CELLS - 1)
    counts = np.bincount(cells[:, 0] * _CELLS + cells[:, 1], minlength=_CELLS**2)
    return HandSpace(
        len(position_m),
        float(distance_m.sum()),
        float(distance_m.max()),
        _hull(position_m[:, :2]),
        counts.reshape(_CELLS, _CELLS).astype(np.int32),
    )


def _hull(points: FloatArray) -> FloatArray:
    from scipy.spatial import ConvexHull, QhullError

    try:
        return np.asarray(points[ConvexHull(points).vertices])
    except QhullError:  # they lie on one line, whose ends are all that a wider hull needs
        along = points[:, np.ptp(points, axis=0).argmax()]
        return points[[along.argmin(), along.argmax()]]
