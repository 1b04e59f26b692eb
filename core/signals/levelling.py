"""A first estimate of a sensor's orientation, which holds its tilt even where samples were lost.

The gyroscope alone gives a frame that turns only slowly. In that frame the hand's acceleration
averages out within seconds, and gravity is what remains. Where samples were lost the frame may have
jumped, so the average does not reach across.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.base.arrays import BoolArray, FloatArray, IntArray, runs
from core.base.jit import kernel
from core.signals.orientation import by_gyroscope, composed, rotate, turns_to_vertical

BIN_S = 0.1
GRAVITY_MEAN_S = 2.0
# How far a bin's acceleration typically points from straight up, in radians.
SCATTER_RAD = 0.3
# What a hole hides is judged from this long before and after it.
AROUND_HOLE_S = 2.0


@dataclass(frozen=True)
class Bins:
    """A stretch in parts of about 0.1 s. Tilt and drift are slow, and are worked out on these."""

    firsts: IntArray
    sizes: IntArray  # the last bin takes what is left over
    length_s: float

    @classmethod
    def of(cls, samples: int, rate_hz: float) -> "Bins":
        size = max(min(round(BIN_S * rate_hz), samples // 2), 1)
        firsts = np.arange(0, samples - size // 2, size)
        return cls(firsts, np.diff(firsts, append=samples), size / rate_hz)

    @cached_property
    def middles(self) -> IntArray:
        return self.firsts + self.sizes // 2

    def means(self, values: FloatArray | BoolArray) -> FloatArray:
        return np.asarray((np.add.reduceat(values, self.firsts, dtype=np.float64).T / self.sizes).T)

    def highest_within(self, values: FloatArray | BoolArray, time_s: float) -> FloatArray:
        """For each bin, the highest value of those within this time of it."""
        from scipy.ndimage import maximum_filter1d

        return np.asarray(maximum_filter1d(values, 2 * round(time_s / self.length_s) + 1))

    def held(self, values: FloatArray) -> FloatArray:
        """A row for each sample: that of its bin."""
        return np.repeat(values, self.sizes, axis=0)

    def joined(self, values: FloatArray) -> FloatArray:
        """A value for each sample, on straight lines through the bins' middles."""
        centres = self.firsts + (self.sizes - 1) / 2
        before = values[0] - (values[1] - values[0])
        beyond = values[-1] + (values[-1] - values[-2])
        places = [2 * centres[0] - centres[1]], centres, [2 * centres[-1] - centres[-2]]
        samples = np.arange(self.firsts[-1] + self.sizes[-1], dtype=np.float64)
        return np.asarray(np.interp(samples, np.concatenate(places), np.r_[before, values, beyond]))


@dataclass(frozen=True)
class Levelled:
    bins: Bins
    orientation: FloatArray  # for each sample
    corrections_rad: FloatArray  # (bins, 2): the turn about x and y that levelled each bin
    lost_turn_rad2: FloatArray  # for each bin, the variance of the turn that a hole hides


def levelled(
    acc_mps2: FloatArray, gyr_dps: FloatArray, lost: BoolArray, rate_hz: float
) -> Levelled:
    """Estimate the orientation over two samples or more. `lost` marks those that were filled in."""
    from scipy.linalg import solveh_banded

    bins, turned = Bins.of(len(lost), rate_hz), by_gyroscope(gyr_dps, rate_hz)
    lost_turn = unknown_in_holes(bins, lost, np.radians(gyr_dps))
    # The curve nearest to the measured acceleration whose steps are small, but for those in holes.
    weights = 1 - bins.means(lost) + 1e-6
    stiffness = 1 / ((bins.length_s / GRAVITY_MEAN_S) ** 2 + lost_turn[1:] / SCATTER_RAD**2)
    bands = np.array([weights + np.r_[0, stiffness] + np.r_[stiffness, 0], np.r_[-stiffness, 0]])
    force = bins.means(rotate(turned, acc_mps2)) * weights[:, None]
    ups = np.ascontiguousarray(solveh_banded(bands, force, lower=True, check_finite=False))
    turns, corrections = _keep_upright(ups, turns_to_vertical(ups[:1])[0])
    return Levelled(bins, composed(bins.held(turns), turned), corrections, lost_turn)


def unknown_in_holes(bins: Bins, lost: BoolArray, values: FloatArray) -> FloatArray:
    """For each bin, the variance that filling in holes adds to the integral of each axis.

    It is found by trial: the same hole is cut at each place nearby, and filled with a line.
    """
    rate_hz, variances = bins.sizes[0] / bins.length_s, np.zeros(len(lost))
    margin = round(AROUND_HOLE_S * rate_hz)
    for first, last in runs(lost):
        near = values[max(first - margin, 0) : last + margin]
        steps = min(last - first + 1, len(near) - 1)
        total = np.cumsum(near, axis=0) - near / 2
        missed = total[steps:] - total[:-steps] - steps * (near[steps:] + near[:-steps]) / 2
        variances[first:last] = np.square(missed / rate_hz).mean() / (last - first)
    return np.add.reduceat(variances, bins.firsts)


@kernel
def _keep_upright(ups: FloatArray, first: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The turns that take each of `ups` straight up, each reached by tilting the one before."""
    turns, corrections = np.empty((len(ups), 4)), np.empty((len(ups), 2))
    w, x, y, z = first[0], first[1], first[2], first[3]
    for i in range(len(ups)):
        a, b, c = ups[i, 0], ups[i, 1], ups[i, 2]
        p, q, r = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
        a, b, c = a + w * p + y * r - z * q, b + w * q + z * p - x * r, c + w * r + x * q - y * p
        level = max(math.hypot(a, b), 1e-300)
        angle, about_x, about_y = math.atan2(level, c), b / level, -a / level
        corrections[i, 0], corrections[i, 1] = angle * about_x, angle * about_y
        keep, p, q = math.cos(angle / 2), math.sin(angle / 2), math.sin(angle / 2)
        p, q = p * about_x, q * about_y
        w, x, y, z = (
            keep * w - p * x - q * y,
            keep * x + p * w + q * z,
            keep * y + q * w - p * z,
            keep * z + p * y - q * x,
        )
        size = math.sqrt(w * w + x * x + y * y + z * z)
        w, x, y, z = w / size, x / size, y / size, z / size
        turns[i, 0], turns[i, 1], turns[i, 2], turns[i, 3] = w, x, y, z
    return turns, corrections
