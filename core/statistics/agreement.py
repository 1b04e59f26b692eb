"""How well two sets of labelled time agree. Exchanging the two changes no result."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from core.base.arrays import IntArray
from core.base.intervals import Intervals

Answer = TypeVar("Answer")


def kappa(table: Mapping[tuple[Answer, Answer], int]) -> float | None:
    """Cohen's kappa, from how often or how long two raters gave each pair of answers.

    None where chance alone agrees fully: both gave one and the same answer throughout.
    """
    # Python's whole numbers, since a day in microseconds overflows 64 bits when squared.
    of_a, of_b = Counter[Answer](), Counter[Answer]()
    for (a, b), count in table.items():
        of_a[a] += count
        of_b[b] += count
    same, total = sum(count for (a, b), count in table.items() if a == b), of_a.total()
    chance = sum(count * of_b[answer] for answer, count in of_a.items())
    return (same * total - chance) / (total**2 - chance) if total**2 > chance else None


def shared_time(
    a: Mapping[str, Intervals], b: Mapping[str, Intervals], time: Intervals
) -> Counter[tuple[str | None, str | None]]:
    """The microseconds of `time` that have each pair of values. None is unlabelled time."""
    of_a, of_b = _with_unlabelled(a, time), _with_unlabelled(b, time)
    return Counter({(x, y): _length(of_a[x] & of_b[y]) for x in of_a for y in of_b})


def nearest_matches(
    a: Sequence[tuple[int, str]], b: Sequence[tuple[int, str]], within: int
) -> list[tuple[int, int]]:
    """Index pairs, one to one, of the instants that lie within a tolerance, the nearest first.

    Each instant is a time and a value, in order of time. Values only break ties.
    """
    times = [time for time, _ in b]
    candidates = sorted(
        (abs(time - b[j][0]), value != b[j][1], sorted((a[i], b[j])), i, j)
        for i, (time, value) in enumerate(a)
        for j in range(bisect_left(times, time - within), bisect_right(times, time + within))
    )
    pairs, used = dict[int, int](), set[int]()
    for *_, i, j in candidates:
        if i not in pairs and j not in used:
            pairs[i] = j
            used.add(j)
    return sorted(pairs.items())


def matches(a: NDArray[Any], b: NDArray[Any]) -> tuple[IntArray, IntArray]:
    """Index pairs, one to one, of the spans that share at least half of their union.

    Each array has a row of start and end per span, and its spans do not overlap. A span that the
    other side cut into exact halves is matched with the earlier half.
    """
    in_a, in_b = np.argsort(a[:, 0]), np.argsort(b[:, 0])
    # A match holds the span's middle, if only on its edge, which leaves two candidates.
    first = (2 * b[in_b, 1]).searchsorted(a[in_a].sum(axis=1))
    places = (first[:, None] + np.arange(2)).ravel()
    exists = places < len(b)
    i, j = np.repeat(in_a, 2)[exists], in_b[places[exists]]
    shared = np.minimum(a[i, 1], b[j, 1]) - np.maximum(a[i, 0], b[j, 0])
    union = np.maximum(a[i, 1], b[j, 1]) - np.minimum(a[i, 0], b[j, 0])
    i, j = i[2 * shared >= union], j[2 * shared >= union]
    keep = (np.diff(i, prepend=-1) != 0) & (np.diff(j, prepend=-1) != 0)
    return i[keep], j[keep]


def _with_unlabelled(
    times: Mapping[str, Intervals], time: Intervals
) -> dict[str | None, Intervals]:
    parts: dict[str | None, Intervals] = {None: time}
    for value, own in times.items():
        parts[value], parts[None] = own & time, parts[None] - own
    return parts


def _length(time: Intervals) -> int:
    return int((time.ends - time.starts).sum())
