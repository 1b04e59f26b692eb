import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.support.real_data import real
from benchmarks.support.sensors import evidence_from, read_arrays, sensor_from
from benchmarks.truth import movement as known
from benchmarks.truth.movement import LEFT, bell, still
from benchmarks.truth.trials import Movement
from core.base.progress import SILENT
from core.detectors.reach import REACH, ReachRule, reaches


def spans_s(*parts, **settings):
    found = reaches(np.vstack([still(1), *parts, still(1)]), 50, ReachRule(**settings))
    return np.array([each[:2] for each in found]).reshape(-1, 2) / 50 - 1


def about(*spans):
    return pytest.approx(np.array(spans), abs=0.15)


@pytest.mark.parametrize(("distance_m", "count"), [(0.09, 0), (0.11, 1)])
def test_a_reach_goes_further_than_ten_centimetres(distance_m, count):
    assert len(spans_s(bell(distance_m, 0.6), bell(-distance_m, 0.6))) == count


def test_out_and_back_is_one_reach_even_with_a_brief_hold_or_a_detour():
    assert spans_s(bell(0.3, 1), still(0.1), bell(-0.3, 1)) == about((0, 2.1))
    detour = [bell(0.2, 1, LEFT), bell(-0.2, 1, LEFT)]
    assert spans_s(bell(0.3, 1), *detour, bell(-0.3, 1)) == about((0, 4))


def test_a_hand_that_holds_for_seconds_before_it_comes_back_has_made_one_reach():
    assert spans_s(bell(0.3, 1), still(3), bell(-0.3, 1)) == about((0, 5))


def test_a_reach_starts_where_the_hand_mostly_is():
    there_and_back = [bell(0.3, 0.5), still(0.2), bell(-0.3, 0.5), still(2)]
    assert spans_s(*there_and_back * 3) == about((0, 1.2), (3.2, 4.4), (6.4, 7.6))


def test_a_hand_that_does_not_come_back_needs_more_sensitivity():
    busy = [bell(0.04, 0.5, LEFT), bell(-0.04, 0.5, LEFT)] * 30
    assert not len(spans_s(bell(0.4, 1), still(1), *busy))
    assert spans_s(bell(0.4, 1), still(1), *busy, sensitivity=0.7) == about((0, 1))


def test_each_return_ends_a_reach_though_the_hand_never_rests():
    assert spans_s(*[bell(0.3, 1), bell(-0.3, 1)] * 8) == about(
        *((n, n + 2) for n in range(0, 16, 2))
    )


def test_fidgeting_before_a_reach_is_not_part_of_it():
    fidget = [bell(0.04, 0.5), bell(-0.04, 0.5)] * 2
    assert spans_s(*fidget, bell(0.3, 1), bell(-0.3, 1)) == about((2, 4))


@given(st.integers(0, 1000), st.integers(10, 2000), st.floats(0, 1))
def test_reaches_are_in_order_and_apart(seed, count, sensitivity):
    found = reaches(known.wandering(seed, count), 50, ReachRule(sensitivity=sensitivity))
    edges = [0, *(edge for each in found for edge in each[:2]), count - 1]
    assert edges == sorted(edges)
    assert all(start < end and 0 <= sure <= 1 for start, end, sure in found)


def test_slow_impaired_reaches_are_found_and_name_their_rule():
    ways = np.random.default_rng(0).normal(size=(6, 3))
    case = known.simulated(
        [Movement(0.15, 2.5, sign * way, 3, 0.002, 2 - sign) for way in ways for sign in (1, -1)]
    )
    proposals = REACH.propose(evidence_from(case.sensor), ReachRule(), SILENT).tracks["reach_left"]
    assert known.spans_of(proposals) == pytest.approx(case.spans_s.reshape(-1, 4)[:, ::3], abs=0.6)
    assert all("Wrist-only" in each.note for each in proposals)


@pytest.mark.parametrize("side", ["left", "right"])
def test_busy_real_work_gets_discrete_movements_and_short_reaches(side):
    path = real(f"openpack-wrists/U0209_boxes_01-10/{side}_wrist.parquet")
    sensor = sensor_from(*read_arrays(path))
    length_s, durations_s = sensor.usable.total_s, np.diff(known.reach_spans(sensor))
    assert 8 <= len(known.p2p_spans(sensor)) / length_s * 60 <= 45
    assert 0.5 <= np.median(durations_s) <= 3
    assert durations_s.sum() < 0.6 * length_s


def test_nine_in_ten_real_arm_actions_get_a_reach():
    assert np.mean([len(known.reach_spans(clip.sensor)) > 0 for clip in known.utd_clips()]) >= 0.9
