"""Sets of time, so that interval logic reads like a sentence: `selection - faults - sleep`."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from core.base.arrays import BoolArray, IntArray
from core.base.units import SECOND_US


class Intervals:
    """An immutable, hashable union of half-open intervals in microseconds, sorted and disjoint."""

    __slots__ = ("_bytes", "ends", "starts")

    def __init__(self, starts: ArrayLike = (), ends: ArrayLike = ()) -> None:
        first, last = np.asarray(starts, np.int64), np.asarray(ends, np.int64)
        keep = last > first
        order = np.argsort(first[keep], kind="stable")
        first, reach = first[keep][order], np.maximum.accumulate(last[keep][order])
        opens = np.ones(len(first), bool)
        opens[1:] = first[1:] > reach[:-1]
        self.starts: IntArray = first[opens]
        self.ends: IntArray = np.concatenate([reach[:-1][opens[1:]], reach[-1:]])
        self._bytes = self.starts.tobytes() + self.ends.tobytes()

    @classmethod
    def of(cls, pairs: Iterable[Iterable[int]]) -> "Intervals":
        table = np.array([tuple(pair) for pair in pairs], np.int64).reshape(-1, 2)
        return cls(table[:, 0], table[:, 1])

    @classmethod
    def span(cls, start: int, end: int) -> "Intervals":
        return cls([start], [end])

    @classmethod
    def from_mask(cls, mask: BoolArray, step_us: int, start_us: int = 0) -> "Intervals":
        """The time covered by the true items, where item `i` lasts `step_us` from `i` steps on."""
        edges = start_us + step_us * np.flatnonzero(np.diff(mask, prepend=False, append=False))
        return cls(edges[::2], edges[1::2])

    def __len__(self) -> int:
        return len(self.starts)

    def __iter__(self) -> Iterator[tuple[int, int]]:
        return zip(self.starts.tolist(), self.ends.tolist(), strict=True)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Intervals) and self._bytes == other._bytes

    def __hash__(self) -> int:
        return hash(self._bytes)

    def __bytes__(self) -> bytes:
        return self._bytes

    def __repr__(self) -> str:
        return f"Intervals.of({list(self)})"

    def __or__(self, other: "Intervals") -> "Intervals":
        if not other or not self:
            return self or other
        return Intervals(
            np.concatenate([self.starts, other.starts]), np.concatenate([self.ends, other.ends])
        )

    def __and__(self, other: "Intervals") -> "Intervals":
        return self._where(other, inside=True)

    def __sub__(self, other: "Intervals") -> "Intervals":
        return self._where(other, inside=False) if other else self

    @property
    def total_s(self) -> float:
        return int((self.ends - self.starts).sum()) / SECOND_US

    def contains(self, times: ArrayLike) -> BoolArray:
        """Whether each instant lies in the set."""
        at = np.asarray(times)
        return np.asarray(
            self.starts.searchsorted(at, "right") > self.ends.searchsorted(at, "right")
        )

    def overlaps(self, starts: ArrayLike, ends: ArrayLike) -> BoolArray:
        """Whether each interval shares any time with the set."""
        begun = self.starts.searchsorted(np.asarray(ends), "left")
        return np.asarray(begun > self.ends.searchsorted(np.asarray(starts), "right"))

    def shared_us(self, starts: ArrayLike, ends: ArrayLike) -> IntArray:
        """How much of each interval lies in the set."""
        return self._before(np.asarray(ends)) - self._before(np.asarray(starts))

    def covers(self, starts: ArrayLike, ends: ArrayLike) -> BoolArray:
        """Whether each interval lies wholly in the set."""
        reach = np.concatenate([[np.iinfo(np.int64).min], self.ends])
        begun = self.starts.searchsorted(np.asarray(starts), "right")
        return np.asarray((reach[begun] >= np.asarray(ends)) | np.equal(starts, ends))

    def clipped(self, start: int, end: int) -> "Intervals":
        """The part within `[start, end)`, without a pass over the rest."""
        near = slice(self.ends.searchsorted(start, "right"), self.starts.searchsorted(end))
        return Intervals(np.maximum(self.starts[near], start), np.minimum(self.ends[near], end))

    def pieces(self, length: int) -> Iterator[tuple[int, IntArray]]:
        """Cut at each multiple of `length`: each part's number, and its rows of start and end."""
        first, counts = self.starts // length, (self.ends - 1) // length - self.starts // length + 1
        owner = np.repeat(np.arange(len(self)), counts)
        parts = np.arange(len(owner)) + (first - np.cumsum(counts) + counts)[owner]
        starts = np.maximum(self.starts[owner], parts * length)
        rows = np.column_stack([starts, np.minimum(self.ends[owner], (parts + 1) * length)])
        numbers, cuts = np.unique(parts, return_index=True)
        for number, (a, b) in zip(numbers.tolist(), pairwise([*cuts, len(rows)]), strict=True):
            yield number, rows[a:b]

    def widened(self, margin_us: int) -> "Intervals":
        return Intervals(self.starts - margin_us, self.ends + margin_us)

    def bridged(self, gap_us: int) -> "Intervals":
        """With the gaps of up to `gap_us` filled."""
        joined = Intervals(self.starts, self.ends + gap_us)
        return Intervals(joined.starts, joined.ends - gap_us)

    def at_least(self, length_us: int) -> "Intervals":
        """Without the intervals shorter than `length_us`."""
        keep = self.ends - self.starts >= length_us
        return Intervals(self.starts[keep], self.ends[keep])

    def _before(self, times: IntArray) -> IntArray:
        if not self:
            return np.zeros(times.shape, np.int64)
        sums = np.concatenate([[0], np.cumsum(self.ends - self.starts)])
        begun = self.starts.searchsorted(times, "right")
        unfinished = np.where(begun > 0, np.maximum(self.ends[begun - 1] - times, 0), 0)
        return np.asarray(sums[begun] - unfinished)

    def _where(self, other: "Intervals", inside: bool) -> "Intervals":
        edges = np.sort(np.concatenate([self.starts, self.ends, other.starts, other.ends]))
        keep = self.contains(edges[:-1]) & (other.contains(edges[:-1]) == inside)
        return Intervals(edges[:-1][keep], edges[1:][keep])


NEVER = Intervals()
