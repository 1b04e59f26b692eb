import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.support.real_data import real
from benchmarks.support.reviews import at_rest, times
from benchmarks.support.sensors import read_arrays, sensor_from
from benchmarks.truth.gait import beside_optical, loop_strides, stepping
from core.base.intervals import Intervals
from core.gait.path import Footing, foot_path
from core.gait.rule import GaitRule
from core.gait.strides import find_strides, strides_in

RULE = GaitRule(gyro_lag_s=0)  # for a made sensor, which has none
STARTS_S = 1 + 1.2 * np.arange(5)


def strides_of(signals):
    return find_strides(np.hstack(signals[1:]), 100, RULE)


@settings(max_examples=25, deadline=None)
@given(st.floats(0.3, 1.6), st.tuples(*[st.floats(-np.pi, np.pi)] * 3))
def test_a_stride_has_its_length_and_lift_however_the_sensor_is_mounted(length_m, mounting):
    found = strides_of(stepping(times(8, 100), STARTS_S, length_m, mounting=mounting))
    upright = strides_of(stepping(times(8, 100), STARTS_S, length_m))
    assert found.length_m == pytest.approx([length_m] * 5, rel=0.02)
    assert found.lift_m == pytest.approx([0.1] * 5, abs=0.005)
    assert (found.stance_s + found.swing_s)[1:] == pytest.approx([1.2] * 4, abs=0.002)
    assert found.swing_s == pytest.approx(upright.swing_s, abs=0.002)


def test_a_sensor_worn_exactly_upside_down_gives_the_same_strides():
    found = strides_of(stepping(times(8, 100), STARTS_S, mounting=(np.pi, 0, 0)))
    assert found.length_m == pytest.approx([1] * 5, rel=0.02)


def test_standing_and_tapping_the_foot_are_no_strides():
    assert not strides_of(at_rest(times(8, 100)))
    assert not strides_of(stepping(times(8, 100), STARTS_S, length_m=0, lift_m=0.03))


def test_a_pause_is_no_stance():
    found = strides_of(stepping(times(14, 100), [1, 2.2, 10, 11.2]))
    assert np.isnan(found.stance_s).tolist() == [True, False, True, False]


def test_strides_across_the_edge_of_a_block_count_once_and_keep_their_stance():
    sensor = sensor_from(*stepping(times(610, 50), 594.9 + 1.2 * np.arange(9)))
    found = strides_in(sensor, sensor.usable, RULE)
    assert len(found) == 9
    assert (found.stance_s + found.swing_s)[1:] == pytest.approx([1.2] * 8, abs=0.005)


def test_a_stride_that_touches_a_fault_is_left_out_with_the_next_stance():
    time_s, acc, gyr = stepping(times(8, 100), STARTS_S)
    acc[360:370] = 80
    sensor = sensor_from(time_s, acc, gyr, faults=Intervals.span(3_600_000, 3_700_000))
    found = strides_in(sensor, Intervals.span(0, 8_000_000), RULE)
    assert found.length_m == pytest.approx([1] * 4, rel=0.02)
    assert np.isnan(found.stance_s).tolist() == [True, False, True, False]


def test_a_stride_with_lost_samples_is_left_out():
    signals = (np.delete(x, np.s_[360:370], axis=0) for x in stepping(times(8, 100), STARTS_S))
    found = strides_in(sensor_from(*signals), Intervals.span(0, 8_000_000), RULE)
    assert found.length_m == pytest.approx([1] * 4, rel=0.005)


def test_a_lagging_gyroscope_makes_level_strides_climb_unless_its_lag_is_known():
    _, acc, _ = stepping(times(8, 100), STARTS_S)
    samples = np.hstack([acc, stepping(times(8, 100) - 0.005, STARTS_S)[2]])
    assert find_strides(samples, 100, RULE).travel_m[:, 2].min() > 0.01
    known = find_strides(samples, 100, GaitRule(gyro_lag_s=0.005))
    assert known.travel_m[:, 2] == pytest.approx([0] * 5, abs=0.001)


def test_a_vertical_that_a_wobbling_foot_gave_wrongly_does_not_shorten_the_stride():
    # A stride of 1 m in the last 0.6 s of 1 s, with no jolt, and gravity 1° off.
    x = np.clip((np.arange(101) / 100 - 0.4) / 0.6, 0, 1)
    acc = np.outer(60 * x - 180 * x**2 + 120 * x**3, [1 / 0.36, 0, 0]) + np.array([0, 0, 9.8])
    footing = Footing(np.array([0.17, 0, 9.8]), np.zeros(3), wobble=0.03)
    assert foot_path(acc, 0 * acc, footing, footing, 100, 0).length_m == pytest.approx(1, abs=0.003)


def test_a_foot_that_rolls_over_its_sole_carries_the_sensor_forwards():
    acc = np.tile([0, 0, 9.8], (101, 1))
    footing = Footing(acc[0], np.array([0, np.degrees(0.2), 0]), wobble=0)
    path = foot_path(acc, 0 * acc, footing, footing, 100, sensor_height_m=0.05)
    assert path.position_m[-1] == pytest.approx([0.2 * 0.05, 0, 0])


@pytest.mark.parametrize("side", ["left", "right"])
def test_each_optical_stride_is_found(side):
    sensor = sensor_from(*read_arrays(real(f"gaitmap-foot-mocap/healthy/{side}_foot.parquet")))
    errors = beside_optical(strides_in(sensor, sensor.usable, GaitRule()), side).abs()
    assert errors.toe_off_s.max() < 0.1
    assert errors.stride_length_m.mean() < 0.035  # what plain integration achieves


@pytest.mark.parametrize(("name", "path_m"), [("short_walk", 25), ("long_walk", 60)])
def test_a_closed_loop_closes_within_one_percent_of_its_path(name, path_m):
    found = loop_strides(f"{name}.csv.gz")
    assert found.length_m.sum() == pytest.approx(path_m, rel=0.1)
    assert np.linalg.norm(found.travel_m.sum(axis=0)) < 0.01 * path_m
