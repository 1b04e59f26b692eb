from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.support.reviews import at_rest, times
from benchmarks.support.sensors import sensor_from
from core.base.intervals import Intervals
from core.metrics.hand_space import MAP_CELL_M, MAP_REACH_M
from core.metrics.inputs import MetricInputs
from core.metrics.interface import Missing
from core.metrics.reaching_space import REACHING_SPACE
from tests.given_body import GivenBody, out_and_back, spans_of, time_of

UNSEARCHED = Missing("Nothing yet.")
HOME_M = np.array([0.2, 0.0, 0.0])


def result_of(body, left=UNSEARCHED, right=UNSEARCHED, time=None, sensors=None):
    time = time or time_of((0, 10**4))
    inputs = MetricInputs(
        sensors or {}, time, {"reach_left": left, "reach_right": right}, body=body
    )
    return REACHING_SPACE.compute(inputs, time)


def circling(duration_s):
    """A level circle of 0.2 m around a point 0.3 m ahead and 0.1 m up, once in 10 s."""
    turn = 2 * np.pi * times(duration_s) / 10
    return np.column_stack([0.3 + 0.2 * np.cos(turn), 0.2 * np.sin(turn), 0.1 + 0 * turn])


def test_a_circle_has_its_area_and_furthest_point_without_any_reach_label():
    result = result_of(GivenBody({"left_hand_position": circling(10)}))
    left = result.sides["left"]
    assert left["work_area"] == pytest.approx(np.pi * 0.2**2, rel=1e-4)
    assert left["hand_pelvis_max"] == pytest.approx(np.hypot(0.5, 0.1))
    assert left["reach_hand_pelvis_mean"] == UNSEARCHED
    assert set(left) == {metric.stem for metric in REACHING_SPACE.of_side}
    assert result.sides["right"]["work_area"] == Missing("There is no right_hand_position.")


def test_the_work_area_and_the_map_join_across_blocks():
    position_m = circling(1200)
    position_m[600 * 50 :, 1] += 0.3
    result = result_of(GivenBody({"left_hand_position": position_m}))
    assert result.sides["left"]["work_area"] == pytest.approx(np.pi * 0.04 + 0.12, rel=1e-3)
    edges = np.arange(-MAP_REACH_M, MAP_REACH_M + 1e-9, MAP_CELL_M)
    expected = np.histogram2d(*position_m[:, :2].T, [edges, edges])[0]
    # A sample on the very edge of a cell may fall either way.
    assert np.abs(result.detail["left"].space.counts - expected).sum() < 0.02 * len(position_m)


def test_a_hand_that_stays_on_one_line_covers_no_area():
    position_m = HOME_M + np.outer(out_and_back(times(5), 1), [0.3, 0, 0])
    left = result_of(GivenBody({"left_hand_position": position_m})).sides["left"]
    assert (left["work_area"], left["hand_pelvis_max"]) == (0, pytest.approx(0.5))


def test_faults_and_the_scope_take_their_time_out():
    body = GivenBody({"left_hand_position": circling(10)})
    half = result_of(body, time=time_of((0, 5.02))).sides["left"]
    assert half["work_area"] == pytest.approx(np.pi * 0.02, rel=1e-3)
    faulty = replace(body, faults=time_of((0, 2.5), (7.5, 10)))
    assert result_of(faulty).sides["left"]["hand_pelvis_max"] == pytest.approx(np.sqrt(0.14))
    assert "no valid" in result_of(faulty, time=time_of((0, 2))).sides["left"]["work_area"].reason


def test_each_reach_has_its_distance_joint_range_and_the_jerk_of_a_minimum_jerk_movement():
    time_s = times(620, 100)
    shape = out_and_back(time_s, 5, 2) + 0.5 * out_and_back(time_s, 598, 2)
    series = {"left_hand_position": HOME_M + np.outer(shape, [0.4, 0, 0])}
    body = GivenBody(series | {"left_elbow_flexion": 90 - 80 * shape}, 100)
    reaches = spans_of((5, 9), (598, 602))
    result = result_of(body, reaches)
    left = result.sides["left"]
    assert left["reach_hand_pelvis_mean"] == pytest.approx(0.5)
    assert left["reach_hand_pelvis_sd"] == pytest.approx(np.std([0.6, 0.4], ddof=1))
    assert (left["reach_elbow_range_mean"], left["elbow_range"]) == pytest.approx((60, 80))
    # √720 · distance / duration³; the low-pass rounds off the steps at a movement's ends.
    assert left["reach_jerk_rms_mean"] == pytest.approx(np.sqrt(720) * 0.3 / 8, rel=0.1)
    assert result.detail["left"].traces_m[:, 0] == pytest.approx([0.2, 0.2])
    touched = result_of(replace(body, faults=time_of((8, 8.5))), reaches).sides["left"]
    assert touched["reach_hand_pelvis_mean"] == pytest.approx(0.4)


def test_an_edit_reads_only_what_it_changed():
    body = GivenBody({"left_hand_position": circling(1800)})
    sensors = {"left_wrist": sensor_from(*at_rest(times(2)))}
    result_of(body, spans_of((5, 9), (20, 22), (700, 702)), sensors=sensors)
    body.reads.clear()
    result_of(body, spans_of((5, 9), (20, 23), (700, 702)), sensors=sensors)
    assert body.reads == [("left_hand_position", 19 * 50, 24 * 50)]


_LABELS = st.lists(st.integers(0, 60), unique=True).map(
    lambda edges: list(zip(sorted(edges)[::2], sorted(edges)[1::2], strict=False))
)


@given(_LABELS, _LABELS)
def test_a_reach_is_two_handed_if_it_shares_half_of_the_shorter_with_the_other_hand(left, right):
    still_m = np.tile(HOME_M, (3000, 1))
    body = GivenBody({"left_hand_position": still_m, "right_hand_position": still_m})
    values = result_of(body, spans_of(*left), spans_of(*right)).sides["left"]
    two = sum(
        any(min(b, d) - max(a, c) >= min(b - a, d - c) / 2 for c, d in right) for a, b in left
    )
    assert values["reach_two_handed_count"] == two
    assert values["reach_one_handed_count"] == len(left) - two


def test_without_a_body_each_value_names_the_sensors_that_it_lacks():
    sensors = {"left_wrist": sensor_from(*at_rest(times(2)))}
    left = result_of(None, spans_of((0, 1)), sensors=sensors).sides["left"]
    assert "pelvis or sternum, left upper arm." in left["hand_pelvis_max"].reason
    assert "right wrist" in left["reach_one_handed_count"].reason
    assert not REACHING_SPACE.applies(MetricInputs(sensors, Intervals.span(0, 1), {}))
