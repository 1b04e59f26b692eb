"""Which of a wrist sensor's axes points to the hand."""

from typing import NamedTuple

import numpy as np

from core.signals.grid import ACC, Grid


class AxisGuess(NamedTuple):
    axis: str  # such as "+x"
    weak: bool


def guess_forearm_axis(grid: Grid) -> AxisGuess:
    """The hand is below the elbow more often than above. That cue alone is always weak."""
    seconds = grid.mean_per_second[:, ACC]
    seconds = seconds[np.isfinite(seconds).all(axis=1)]
    up = np.median(seconds, axis=0) if len(seconds) else np.zeros(3)
    index = int(np.abs(up).argmax())
    return AxisGuess(("-" if up[index] > 0 else "+") + "xyz"[index], weak=True)
