"""Columns of numbers with gaps: a row per participant, a column per variable, NaN for a gap."""

from typing import NamedTuple

import numpy as np

from core.base.arrays import BoolArray, FloatArray, IntArray

FEWEST = 3  # participants, for any statistic
Z_95 = 1.959963984540054
# A range under this share of the values' size, or under this floor, is rounding error. The floor
# is for what should be zero, such as the SD of equal durations.
ROUNDING_SHARE, ROUNDING_FLOOR = 1e-10, 1e-13


class CentredColumns(NamedTuple):
    n: IntArray
    mean: FloatArray
    size: FloatArray  # the largest absolute value
    deviations: FloatArray  # in units of `size`, so that no square overflows; zero in a gap
    squares: FloatArray  # the sum of their squares
    constant: BoolArray

    @property
    def sd(self) -> FloatArray:
        sd: FloatArray = self.size * np.sqrt(self.squares / np.maximum(self.n - 1, 1))
        return sd


def centred(columns: FloatArray, present: BoolArray) -> CentredColumns:
    n = present.sum(axis=0)
    values = np.where(present, columns, 0.0)
    size = np.maximum(np.abs(values).max(axis=0, initial=0.0), ROUNDING_FLOOR)
    values /= size
    mean = values.sum(axis=0) / np.maximum(n, 1)
    values -= mean
    values *= present
    spread = values.max(axis=0, initial=0.0) - values.min(axis=0, initial=0.0)
    constant = spread <= np.maximum(ROUNDING_SHARE, ROUNDING_FLOOR / size)
    return CentredColumns(
        n, mean * size, size, values, np.einsum("ij,ij->j", values, values), constant
    )


def is_constant(values: FloatArray) -> bool:
    column = values[:, None]
    return bool(centred(column, np.isfinite(column)).constant[0])


def complete(*columns: FloatArray) -> list[FloatArray]:
    """Each column, less the rows in which any has a gap."""
    present = np.isfinite(columns).all(axis=0)
    return [column[present] for column in columns]


def too_few(n: int, fewest: int = FEWEST) -> str:
    return f"Too few participants: {n} with the values needed, and it takes at least {fewest}."


def reasons(n: IntArray, constants: dict[str, BoolArray]) -> list[str]:
    """For each column, why it has no statistic, or else nothing."""
    found = [""] * len(n)
    for what, constant in reversed(constants.items()):
        for column in np.flatnonzero(constant):
            found[column] = f"{what} is constant: the same for every participant."
    for column in np.flatnonzero(n < FEWEST):
        found[column] = too_few(int(n[column]))
    return found
