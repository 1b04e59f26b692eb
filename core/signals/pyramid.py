"""Minima and maxima at ever coarser steps, so that drawing costs the same at any zoom."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray
from core.base.jit import kernel

FIRST_STEP = 16
FACTOR = 4
SMALLEST_LEVEL = 256


class Envelope(NamedTuple):
    """Row `i` spans `step` samples from sample `first + i * step`. NaN where there are none."""

    first: int
    step: int
    low: FloatArray  # (rows, channels)
    high: FloatArray


class Level(NamedTuple):
    step: int
    extremes: FloatArray  # (rows, 2, channels): minimum, maximum


def level_sizes(samples: int) -> list[tuple[int, int]]:
    """The step and the number of rows of each level."""
    sizes = [(FIRST_STEP, math.ceil(samples / FIRST_STEP))]
    while sizes[-1][1] > SMALLEST_LEVEL:
        step, rows = sizes[-1]
        sizes.append((step * FACTOR, math.ceil(rows / FACTOR)))
    return sizes


def extremes(low: FloatArray, high: FloatArray, group: int) -> FloatArray:
    """The minimum of `low` and the maximum of `high` in each `group` rows, passing over NaN."""
    out = np.empty((math.ceil(len(low) / group), 2, low.shape[1]), np.float32)
    # Copies have one layout, so the kernel is compiled once.
    plain_low = np.array(low, np.float32, order="C")
    plain_high = plain_low if high is low else np.array(high, np.float32, order="C")
    _extremes(plain_low, plain_high, group, out)
    return out


def stacked(base: Level) -> list[Level]:
    """`base` and the coarser levels above it, in memory."""
    levels = [base]
    while len(levels[-1].extremes) > SMALLEST_LEVEL:
        step, below = levels[-1]
        levels.append(Level(step * FACTOR, extremes(below[:, 0], below[:, 1], FACTOR)))
    return levels


def envelope_from(levels: Sequence[Level], first: int, last: int, columns: int) -> Envelope | None:
    """From the coarsest level with a row for each column; None where only samples will do."""
    for step, rows in reversed(levels):
        if step * columns <= last - first:
            start = max(first // step, 0)
            part = rows[start : max(last // step + 1, 0)]
            return Envelope(start * step, step, part[:, 0], part[:, 1])
    return None


@kernel
def _extremes(low: FloatArray, high: FloatArray, group: int, out: FloatArray) -> None:
    for row in range(len(out)):
        for channel in range(low.shape[1]):
            least, most = np.inf, -np.inf
            for i in range(row * group, min((row + 1) * group, len(low))):
                if low[i, channel] < least:
                    least = low[i, channel]
                if high[i, channel] > most:
                    most = high[i, channel]
            out[row, 0, channel] = least if least <= most else np.nan
            out[row, 1, channel] = most if least <= most else np.nan
