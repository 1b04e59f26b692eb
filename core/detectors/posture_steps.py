"""Steps, for the activity monitor: when a foot moves, and when the two take turns."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import BoolArray, FloatArray
from core.base.intervals import NEVER, Intervals
from core.base.rules import setting
from core.base.units import to_us
from core.signals.grid import ACC, GYR
from core.signals.sensor import BLOCK_US, OVERHANG_S, Sensor

WINDOW_S = 0.06  # of the stillness test; a brisk walker's foot is flat for little longer
PAUSE_S = 0.3  # a slow foot may hang in the air for this long within one step


@dataclass(frozen=True)
class StepRule:
    moving_dps: float = setting(
        40.0, "Step: the foot turns faster than", "°/s", source="Reachmark", low=5, high=300
    )
    moving_mps2: float = setting(
        1.0, "Step: or its acceleration varies by", "m/s²", source="Reachmark", low=0.1, high=20
    )
    shortest_step_s: float = setting(
        0.2, "Step: lasts at least", "s", source="Reachmark", low=0.05, high=2
    )
    cyclical_steps: int = setting(
        3, "Cyclical: alternating steps, at least", source="van Meulen et al. 2016", low=2, high=50
    )
    longest_step_s: float = setting(
        2.5, "Cyclical: a step follows within", "s", source="Reachmark", low=0.5, high=10
    )


def steps_in_block(sensor: Sensor, block: int, rule: StepRule) -> Intervals:
    """The time within one block in which the foot, or the shank that stands in for it, steps."""
    first, last = sensor.block_samples(block)
    overhang, step_us, found = OVERHANG_S * sensor.rate_hz, sensor.grid.step_us, NEVER
    test = _foot_moves if sensor.placement.endswith("_foot") else _shank_swings
    for start, end in sensor.stretches(first - overhang, last + overhang):
        moving = test(sensor.clean(start, end), sensor, rule)
        found |= Intervals.from_mask(moving, step_us, start * step_us)
    return found.at_least(to_us(rule.shortest_step_s)).clipped(
        block * BLOCK_US, (block + 1) * BLOCK_US
    )


def cyclical_time(left: Intervals, right: Intervals, rule: StepRule) -> Intervals:
    """From the first to the last of each run of enough steps that alternate."""
    steps = [(a, b, side) for side, foot in enumerate((left, right)) for a, b in foot]
    bouts: list[list[int]] = []  # start, end, steps
    last_side, last_middle, last_end = -1, 0, 0
    # Feet that move together do not take turns.
    soonest_us, latest_us = to_us(rule.shortest_step_s), to_us(rule.longest_step_s)
    for start, end, side in sorted(steps, key=lambda step: step[0] + step[1]):
        middle = (start + end) // 2
        if side == last_side and start - last_end <= to_us(PAUSE_S):
            bouts[-1][1] = max(bouts[-1][1], end)
        elif side == 1 - last_side and soonest_us <= middle - last_middle <= latest_us:
            bouts[-1][1:] = end, bouts[-1][2] + 1
        else:
            bouts.append([start, end, 1])
        last_side, last_middle, last_end = side, middle, end
    return Intervals.of(bout[:2] for bout in bouts if bout[2] >= rule.cyclical_steps)


def _foot_moves(samples: FloatArray, sensor: Sensor, rule: StepRule) -> BoolArray:
    """Whether a foot moves (Skog et al. 2010). Gravity is the window's mean, so gain cancels."""
    acc = samples[:, ACC]
    variance = (_smoothed(acc**2, sensor) - _smoothed(acc, sensor) ** 2).sum(axis=1)
    statistic = variance / rule.moving_mps2**2
    if sensor.grid.has_gyro:
        statistic += _smoothed(samples[:, GYR] ** 2, sensor).sum(axis=1) / rule.moving_dps**2
    return np.asarray(statistic > 1)


def _shank_swings(samples: FloatArray, sensor: Sensor, rule: StepRule) -> BoolArray:
    """Whether a shank swings. In stance it turns too, but the other way and more slowly."""
    gyr = _smoothed(samples[:, GYR], sensor)
    rate_dps = gyr @ np.linalg.eigh(gyr.T @ gyr).eigenvectors[:, -1]
    return np.asarray(rate_dps * np.sign((rate_dps**3).sum()) > rule.moving_dps)


def _smoothed(values: FloatArray, sensor: Sensor) -> FloatArray:
    from scipy.ndimage import uniform_filter1d

    return np.asarray(uniform_filter1d(values, round(WINDOW_S * sensor.rate_hz), axis=0))
