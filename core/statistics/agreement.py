"""How well two sets of labelled time agree. Exchanging the two changes no result."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.base.arrays import IntArray
from core.base.intervals import NEVER, Intervals


def kappa(a: Mapping[str, Intervals], b: Mapping[str, Intervals], time: Intervals) -> float | None:
    """Cohen's kappa by duration, from each value's time. Unlabelled time is a further value.

    None where chance alone agrees fully: both gave all of `time` one and the same value.
    """
    # Python's whole numbers, since a day in microseconds overflows 64 bits when squared.
    same = chance = 0
    blank_a = blank_b = time
    for value in a.keys() | b.keys():
        of_a, of_b = a.get(value, NEVER) & time, b.get(value, NEVER) & time
        same += _length(of_a & of_b)
        chance += _length(of_a) * _length(of_b)
        blank_a, blank_b = blank_a - of_a, blank_b - of_b
    same += _length(blank_a & blank_b)
    chance += _length(blank_a) * _length(blank_b)
    total = _length(time)
    return (same * total - chance) / (total**2 - chance) if total**2 > chance else None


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


def _length(time: Intervals) -> int:
    return int((time.ends - time.starts).sum())
