"""How a sensor sat on its limb during a stretch, judged against the rest of its time."""

import numpy as np

from core.base.arrays import FloatArray, norms
from core.base.intervals import Intervals
from core.base.units import GRAVITY_MPS2, SECOND_US
from core.signals.grid import ACC, Grid
from core.signals.repair import half_turn

MOST_POSES = 1500
ALIKE_DEG = 15.0


def poses(grid: Grid, time: Intervals) -> FloatArray:
    """The direction of gravity in an even sample of the whole seconds in `time`."""
    starts = np.arange(len(grid.mean_per_second)) * SECOND_US
    seconds = np.flatnonzero(time.covers(starts, starts + SECOND_US))
    acc = grid.mean_per_second[seconds[:: len(seconds) // MOST_POSES + 1], ACC].astype(np.float64)
    acc = acc[norms(acc) > GRAVITY_MPS2 / 2]
    return np.asarray(acc / norms(acc)[:, None])


def long_axis(usual: FloatArray) -> str:
    """The axis along a limb that mostly hangs or stands: where gravity lies on average."""
    return "xyz"[int(np.abs(usual.sum(axis=0)).argmax())]


def likeliest_turn(seen: FloatArray, usual: FloatArray, along: str) -> str:
    """Of the two half turns that reverse `along`, the one that makes `seen` most like `usual`.

    With nothing to go by it is the later axis: most sensors lie flat on z, and keep their face out.
    """

    def likelihood(about: str) -> float:
        cosines = (seen * half_turn(about)) @ usual.T
        density = np.exp((cosines - 1) / np.radians(ALIKE_DEG) ** 2).mean(axis=1)
        return float(np.log(density + 1e-6).sum())

    choices = [axis for axis in "zyx" if axis != along]
    return max(choices, key=likelihood) if len(usual) else choices[0]
