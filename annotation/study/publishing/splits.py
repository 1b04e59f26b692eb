"""Dividing participants for machine learning, so that nobody is on both sides of a test."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from annotation.study.publishing.options import SPLITS

FOLDS = 5


class Share(NamedTuple):
    split: str
    fold: int  # from 1


def shares(groups: Mapping[str, str], sizes: Sequence[float], seed: int) -> dict[str, Share]:
    """Deal out the participants, who are given as `{pseudonym: group}`, one group after another.

    The order comes from a hash and not from a random generator, whose stream can change between
    versions. It is the pseudonym's hash: that of the true name would help to guess the name.
    """

    def place(name: str) -> tuple[str, bytes]:
        return groups[name], hashlib.sha256(f"{seed} {name}".encode()).digest()

    totals, dealt, found = _totals(len(groups), sizes), [0] * len(SPLITS), {}
    for number, name in enumerate(sorted(groups, key=place)):
        owed = [
            total * (number + 1) - has * len(groups)
            for total, has in zip(totals, dealt, strict=True)
        ]
        chosen = owed.index(max(owed))
        dealt[chosen] += 1
        found[name] = Share(SPLITS[chosen], number % FOLDS + 1)
    return found


def _totals(count: int, sizes: Sequence[float]) -> list[int]:
    """How many each split gets. None that has a size stays empty while there are enough."""
    wanted, totals = [count * size / sum(sizes) for size in sizes], [0] * len(sizes)
    # With two participants, a test matters more than a validation.
    turns = [number for number in (0, 2, 1) if sizes[number]]
    for _ in range(count):
        totals[max(turns, key=lambda n: (not totals[n], totals[n] and wanted[n] - totals[n]))] += 1
    return totals
