import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.gait.rule import GaitRule
from core.gait.strides import find_strides, strides_in
from core.intervals import Intervals
from tests.gait_truth import beside_optical, loop_strides, stepping
from tests.real_data import real
from tests.reviews import at_rest, times
from tests.sensors import read_arrays, sensor_from

RULE = GaitRule()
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


@pytest.mark.parametrize("side", ["left", "right"])
def test_each_optical_stride_is_found(side):
    sensor = sensor_from(*read_arrays(real(f"gaitmap-foot-mocap/healthy/{side}_foot.parquet")))
    errors = beside_optical(strides_in(sensor, sensor.usable, RULE), side).abs()
    assert errors.toe_off_s.max() < 0.1
    assert errors.stride_length_m.mean() < 0.035  # what plain integration achieves


@pytest.mark.parametrize(("name", "path_m"), [("short_walk", 25), ("long_walk", 60)])
def test_a_closed_loop_closes_within_two_percent_of_its_path(name, path_m):
    found = loop_strides(f"{name}.csv.gz")
    assert found.length_m.sum() == pytest.approx(path_m, rel=0.1)
    assert np.linalg.norm(found.travel_m.sum(axis=0)) < 0.02 * path_m
