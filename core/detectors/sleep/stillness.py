"""Van Hees's two measures of a resting arm, from the grid's per-second means.

Differs from the papers: the angle is that between successive directions of gravity, not the change
in one axis's elevation, so it does not depend on how the sensor is worn.
"""

import numpy as np

from core.base.arrays import FloatArray, norms
from core.base.intervals import Intervals
from core.base.units import SECOND_US
from core.signals.grid import ACC, Grid

EPOCH_S = 5
EPOCH_US = EPOCH_S * SECOND_US


def angle_changes_deg(grid: Grid, within: Intervals) -> FloatArray:
    """How far each epoch's pose is from the one before. NaN where either is not in `within`."""
    count = len(grid.mean_per_second) // EPOCH_S
    seconds = grid.mean_per_second[: count * EPOCH_S, ACC].reshape(count, EPOCH_S, 3)
    poses = np.sort(seconds, axis=1)[:, EPOCH_S // 2].astype(float)
    starts = np.arange(count) * EPOCH_US
    poses[~within.covers(starts, starts + EPOCH_US)] = np.nan
    before = np.concatenate([poses[:1], poses[:-1]])
    return np.asarray(
        np.degrees(np.arctan2(norms(np.cross(before, poses)), (before * poses).sum(axis=1)))
    )


def sustained_stillness(changes_deg: FloatArray, limit_deg: float, least_us: int) -> Intervals:
    """Van Hees et al. 2015: no change beyond the limit for so long."""
    return Intervals.from_mask(changes_deg <= limit_deg, EPOCH_US).at_least(least_us)


def jitter_deg(changes_deg: FloatArray, still: Intervals) -> float:
    """The changes that a still arm shows anyway: an 8-bit sensor flickers by a step of 2°."""
    at_rest = changes_deg[still.contains(np.arange(len(changes_deg)) * EPOCH_US)]
    return float(np.percentile(at_rest, 95)) if len(at_rest) else 0.0


def quiet_time(changes_deg: FloatArray, limit_deg: float, span_us: int) -> Intervals:
    """Van Hees et al. 2018: the rolling median of the changes is under the limit."""
    from scipy.ndimage import uniform_filter1d

    # A median is under a limit when more than half of the values are.
    share = uniform_filter1d((changes_deg < limit_deg).astype(float), span_us // EPOCH_US | 1)
    return Intervals.from_mask((share > 0.5) & ~np.isnan(changes_deg), EPOCH_US)
