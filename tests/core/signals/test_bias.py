import numpy as np
import pytest

from benchmarks.support.reviews import shaking, times
from benchmarks.support.sensors import sensor_from
from core.base.intervals import NEVER, Intervals
from core.signals.bias import BiasRule, gyroscope_bias


def bias_dps(still_s, at_s, faults=NEVER):
    """Of a gyroscope that reads 1 °/s too much in the first half and 3 °/s in the second."""
    time_s = times(50)
    still = Intervals.of(still_s).contains(time_s)
    _, acc, gyr = shaking(time_s, 0.5 * ~still)
    gyr[:, 0] = np.where(time_s < 25, 1, 3)
    sensor = sensor_from(time_s, acc, gyr, faults=faults)
    return gyroscope_bias(sensor.grid, sensor.usable, BiasRule()).at(np.array(at_s))[:, 0]


def test_bias_is_linear_between_still_phases_and_held_at_the_ends():
    assert bias_dps([(5, 15), (35, 45)], [0, 10, 25, 40, 50]) == pytest.approx([1, 1, 2, 3, 3])


def test_a_short_or_a_faulty_still_phase_says_nothing():
    assert bias_dps([(5, 7)], [6]) == [0]
    assert bias_dps([(5, 15), (35, 45)], [10], Intervals.span(0, 20 * 10**6)) == pytest.approx([3])
