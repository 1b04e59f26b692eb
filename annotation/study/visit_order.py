"""The order of a Study's visits: by the dates of the Recordings, or else by what the names say."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise, permutations
from typing import NamedTuple

from annotation.study.names import name_key

# From the earliest to the latest. A name that is only a number or a time, such as `week 6`, ranks
# with the visits during treatment.
_STAGES = (
    "screen|enrol",
    r"base|\bbl\b|\bpre|\bprä|before|admission|initial|\bvor",
    "mid|during|interim",
    r"post|after|discharge|\bend\b|\bnach",
    r"follow|\bfu\b|retention|\bretest|final",
)
_DURING = 2
_DAYS = {"d|days?": 1, "w|wks?|weeks?": 7, "m|mo|mos|months?": 30.4, "y|yrs?|years?": 365.25}


class VisitOrder(NamedTuple):
    names: tuple[str, ...]  # the earliest first
    is_dated: bool  # whether dates put each visit after the one before it
    out_of_order: tuple[str, ...]  # the participants whose dates say otherwise


def visit_order(names: Iterable[str], starts: Mapping[str, Mapping[str, float]]) -> VisitOrder:
    """Order the visits. `starts` has, for each participant, the time of each dated visit.

    One visit is before another if that holds for most of those who have both.
    """
    earlier = Counter(
        (a, b) for own in starts.values() for a, b in permutations(own, 2) if own[a] < own[b]
    )
    before = {pair for pair in earlier if earlier[pair] > earlier[pair[::-1]]}
    left, order = sorted(names, key=_rank), list[str]()
    waiting_for = Counter(later for _, later in before)
    while left:
        order.append(min(left, key=waiting_for.__getitem__))
        left.remove(order[-1])
        waiting_for.subtract(name for name in left if (order[-1], name) in before)
    against = tuple(who for who, own in starts.items() if not _follows(own, order))
    is_dated = all(pair in before for pair in pairwise(order))
    return VisitOrder(tuple(order), is_dated, against)


def _follows(starts: Mapping[str, float], order: Sequence[str]) -> bool:
    times = [starts[visit] for visit in order if visit in starts]
    return times == sorted(times)


def _rank(name: str) -> tuple[int, float, object]:
    words = " ".join(re.findall(r"\d+|[^\W\d_]+", name.casefold()))
    stages = [at for at, stage in enumerate(_STAGES) if re.search(stage, words)]
    number = re.search(r"\d{1,6}", words)
    unit = next((days for unit, days in _DAYS.items() if re.search(rf"\b(?:{unit})\b", words)), 0)
    days = int(number[0]) * unit if number else 0
    return stages[-1] if stages else _DURING, days, name_key(name)
