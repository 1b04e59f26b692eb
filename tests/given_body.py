"""A body model whose series are given outright, for tests with a closed form."""

import uuid
from dataclasses import dataclass, field

import numpy as np

from core.base.intervals import NEVER, Intervals
from core.base.units import SECOND_US, to_us
from core.metrics.interface import Spans


@dataclass(frozen=True)
class GivenBody:
    given: dict
    rate_hz: int = 50
    faults: Intervals = NEVER
    name: str = field(default_factory=lambda: uuid.uuid4().hex)
    reads: list = field(default_factory=list)

    @property
    def samples(self):
        return len(next(iter(self.given.values())))

    def obstacle(self, series):
        return None if series in self.given else f"There is no {series}."

    def usable(self, series):
        return Intervals.span(0, self.samples * SECOND_US // self.rate_hz) - self.faults

    def key(self, series, block):
        return f"{self.name} {series} {block} {self.faults.clipped(block * 6e8, (block + 1) * 6e8)}"

    def series(self, series, first, last):
        self.reads.append((series, first, last))
        rows = np.array(self.given[series][first:last], float).reshape(last - first, -1)
        rows[self.faults.contains(np.arange(first, last) * SECOND_US // self.rate_hz)] = np.nan
        return rows


def spans_of(*pairs_s):
    table = np.array([[to_us(a), to_us(b)] for a, b in pairs_s], np.int64).reshape(-1, 2)
    return Spans(table[:, 0], table[:, 1])


def time_of(*pairs_s):
    return Intervals(*spans_of(*pairs_s))


def out_and_back(time_s, start_s, move_s=1.0):
    """From 0 to 1 and straight back, each way a minimum-jerk movement."""
    out, back = (np.clip((time_s - start_s) / move_s - n, 0, 1) for n in (0, 1))
    return sum(sign * (10 * x**3 - 15 * x**4 + 6 * x**5) for sign, x in ((1, out), (-1, back)))
