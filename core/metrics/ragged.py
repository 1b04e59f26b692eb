"""The samples of many labels laid end to end, so that all are worked on at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.base.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Ragged:
    """A sample stands for half a step either side of it, and weighs what of that is in its label.

    So a label's numbers change smoothly as its edge moves between two samples.
    """

    index: IntArray  # the grid sample of each row
    owner: IntArray  # the label of each row
    weight_s: FloatArray
    firsts: IntArray  # each label's first row
    lasts: IntArray  # and its last
    step_s: float

    @classmethod
    def of(cls, starts_us: IntArray, ends_us: IntArray, step_us: int) -> "Ragged":
        first = (starts_us + step_us // 2) // step_us
        lengths = (ends_us - 1 + step_us // 2) // step_us - first + 1
        firsts = np.cumsum(lengths) - lengths
        owner = np.repeat(np.arange(len(first)), lengths)
        index = np.arange(len(owner)) + (first - firsts)[owner]
        begin = np.maximum(index * step_us - step_us // 2, starts_us[owner])
        finish = np.minimum(index * step_us + step_us // 2, ends_us[owner])
        return cls(
            index, owner, (finish - begin) / 1e6, firsts, firsts + lengths - 1, step_us / 1e6
        )

    @cached_property
    def duration_s(self) -> FloatArray:
        return np.add.reduceat(self.weight_s, self.firsts)

    def integral(self, values: FloatArray) -> FloatArray:
        return np.add.reduceat(values * self.weight_s, self.firsts)

    def mean(self, values: FloatArray) -> FloatArray:
        return self.integral(values) / self.duration_s

    def peak(self, values: FloatArray) -> FloatArray:
        return np.maximum.reduceat(values, self.firsts)

    def moment(self, values: FloatArray, order: int) -> FloatArray:
        """The central moment; order 2 is the variance."""
        apart = values - self.mean(values)[self.owner]
        return self.mean(apart ** (order - 1) * apart)  # NumPy is quick up to squares only

    def steps(self, values: FloatArray) -> FloatArray:
        """The change from the previous sample of the same label; zero at its first."""
        changes = np.diff(values, prepend=0.0)
        changes[self.firsts] = 0
        return changes

    def derivatives(self, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The first and the second, from each label's own samples, of which it needs three."""
        before, after = np.roll(values, 1), np.roll(values, -1)
        slope = (after - before) / (2 * self.step_s)
        bend = (after - 2 * values + before) / self.step_s**2
        for edge, inward in ((self.firsts, 1), (self.lasts, -1)):
            bend[edge] = bend[edge + inward]
            slope[edge] = slope[edge + inward] - inward * self.step_s * bend[edge]
        return slope, bend


def quotient(above: FloatArray, below: FloatArray) -> FloatArray:
    """Divide, with NaN where the divisor is not positive."""
    return above / np.where(below > 0, below, np.nan)
