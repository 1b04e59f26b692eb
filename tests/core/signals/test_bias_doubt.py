from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.support.real_data import real
from benchmarks.support.reviews import at_rest, times
from benchmarks.support.sensors import read_arrays, sensor_from
from core.signals.bias import BiasRule
from core.signals.bias_doubt import bias_doubt
from core.signals.derived import SignalRules


def never_still(bias_dps):
    """A sensor that rocks widely about its x axis, and is shaken."""
    time_s = times(120)
    angle, rate = np.sin(1.3 * time_s), 1.3 * np.cos(1.3 * time_s)
    earth = np.column_stack([2 * np.sin(5 * time_s), 0 * time_s, 9.81 + 0 * time_s])
    acc = Rotation.from_rotvec(np.outer(angle, [1, 0, 0])).inv().apply(earth)
    return sensor_from(time_s, acc, np.outer(np.degrees(rate), [1, 0, 0]) + bias_dps)


def test_a_bias_beyond_the_still_limit_is_told_with_the_limit_that_removes_it():
    time_s, acc, gyr = at_rest(times(20))
    sensor = sensor_from(time_s, acc, gyr + np.array([0, 6, 8]))
    doubt = bias_doubt(sensor)
    assert (doubt.size_dps, doubt.is_beyond_limit) == (pytest.approx(10), True)
    assert "`bias.rate_dps` to 13" in doubt.sentence("a.csv")
    assert bias_doubt(replace(sensor, rules=SignalRules(BiasRule(rate_dps=13)))) is None


@pytest.mark.parametrize("bias_dps", [(3, 0, 0), (0, -2, 0), (6, 8, 0)])
def test_with_no_still_phase_a_bias_is_measured_from_gravity(bias_dps):
    doubt = bias_doubt(never_still(np.array(bias_dps)))
    assert doubt.size_dps == pytest.approx(np.linalg.norm(bias_dps), rel=0.1)
    assert "never still" in doubt.sentence("a.csv")


def test_nothing_is_said_without_cause():
    time_s, acc, gyr = at_rest(times(20))
    assert bias_doubt(never_still(np.array([0.3, 0, 0]))) is None
    assert bias_doubt(sensor_from(time_s, acc, gyr + 2)) is None  # it was removed
    assert bias_doubt(sensor_from(time_s, acc)) is None


def test_a_bias_added_to_a_busy_real_wrist_is_found():
    time_s, acc, gyr = read_arrays(real("openpack-wrists/U0209_boxes_01-10/left_wrist.parquet"))
    assert bias_doubt(sensor_from(time_s, acc, gyr)) is None
    doubt = bias_doubt(sensor_from(time_s, acc, gyr + np.array([0, 6, 0])))
    assert doubt.size_dps == pytest.approx(6, abs=1)
