"""ENMO, the acceleration's norm less 1 g, after auto-calibration (van Hees et al. 2014).

Differs from the paper: temperature is not used, and time that is marked as not worn is left out of
the calibration like any other fault.
"""

from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray, norms
from core.base.intervals import Intervals
from core.base.jit import kernel
from core.base.units import GRAVITY_MPS2, SECOND_US
from core.signals.grid import ACC
from core.signals.sensor import BLOCK_S, Sensor

WINDOW_S, STILL_G = 10, 0.013
COVERED_G = 0.3  # the still poses must reach beyond this, both ways, on every axis
MOST_ERROR_G = 0.01
FEWEST_POSES, ROUNDS = 20, 1000


class Calibration(NamedTuple):
    """Calibrated acceleration is `offset_g + gain * measured`."""

    offset_g: tuple[float, ...] = (0, 0, 0)
    gain: tuple[float, ...] = (1, 1, 1)
    error_g: float = np.nan  # how far the still poses then lie from 1 g, on average
    why_not: str = ""  # the reason, where the sensor is left as it was


def calibration_of(sensor: Sensor) -> Calibration:
    grid, windows = sensor.grid, len(sensor.grid.mean_per_second) // WINDOW_S
    means, spreads = (
        each[: windows * WINDOW_S, ACC].reshape(windows, WINDOW_S, 3) / np.float64(GRAVITY_MPS2)
        for each in (grid.mean_per_second, grid.sd_per_second)
    )
    is_still = (means.var(axis=1) + (spreads**2).mean(axis=1)).max(axis=1, initial=0) < STILL_G**2
    # Standby repeats one sample, and a repair may hold another device's.
    own = sensor.usable - grid.standby - _repaired(sensor)
    starts_us = np.arange(windows) * WINDOW_S * SECOND_US
    is_still &= own.covers(starts_us, starts_us + WINDOW_S * SECOND_US)
    return fitted_to_sphere(means[is_still].mean(axis=1))


def fitted_to_sphere(poses_g: FloatArray) -> Calibration:
    """Find the offsets and gains that bring still poses closest to the sphere of 1 g."""
    is_covered = (
        len(poses_g) >= FEWEST_POSES
        and min(*poses_g.max(axis=0), *-poses_g.min(axis=0)) > COVERED_G
    )
    if not is_covered:
        return Calibration(why_not="the sensor did not lie still in enough different poses")
    offset, gain, weights = np.zeros(3), np.ones(3), np.ones(len(poses_g))
    for _ in range(ROUNDS):
        now = offset + gain * poses_g
        nearest = now / np.maximum(norms(now), 1e-9)[:, None]
        # On each axis, a weighted straight line from the measured to the nearest point's value.
        middle, target = (np.average(each, 0, weights) for each in (poses_g, nearest))
        apart = poses_g - middle
        gain = (weights @ (apart * nearest)) / (weights @ apart**2)
        before, offset = offset, target - gain * middle
        weights = np.minimum(1 / np.maximum(norms(now - nearest), 1e-9), 100)
        if np.abs(offset - before).max() < 1e-8:
            break
    # Rounded, so that a fault which takes one pose away seldom makes every block out of date.
    offset, gain = offset.round(4), gain.round(4)
    error_g = float(np.abs(norms(offset + gain * poses_g) - 1).mean())
    if error_g >= MOST_ERROR_G:
        return Calibration(why_not="its still poses fit no sphere within 10 mg")
    return Calibration(tuple(offset.tolist()), tuple(gain.tolist()), error_g)


def enmo_per_second(sensor: Sensor, block: int, calibration: Calibration) -> FloatArray:
    """The mean of each second of the block, in mg. NaN in one that is not all usable."""
    first, last = sensor.block_samples(block)
    sums, counts = np.zeros(BLOCK_S), np.zeros(BLOCK_S)
    repaired = sensor.usable & _repaired(sensor)  # it may hold another device's samples
    for time, used in ((sensor.usable - repaired, calibration), (repaired, Calibration())):
        offset_g, gain = np.array(used.offset_g, float), np.divide(used.gain, GRAVITY_MPS2)
        for start, end in sensor.stretches(first, last, time):
            acc = np.array(sensor.grid.samples[start:end, ACC])
            _add_up(acc, offset_g, gain, start - first, sensor.rate_hz, sums, counts)
    return np.where(counts == sensor.rate_hz, 1000 * sums / sensor.rate_hz, np.nan)


@kernel
def _add_up(
    acc: FloatArray,
    offset_g: FloatArray,
    gain: FloatArray,
    first: int,
    rate_hz: int,
    sums: FloatArray,
    counts: FloatArray,
) -> None:
    for row in range(len(acc)):
        squared, second = 0.0, (first + row) // rate_hz
        for axis in range(3):
            squared += (offset_g[axis] + gain[axis] * acc[row, axis]) ** 2
        sums[second] += max(np.sqrt(squared) - 1, 0)
        counts[second] += 1


def _repaired(sensor: Sensor) -> Intervals:
    return Intervals.of(patch[:2] for patch in sensor.grid.patches)
