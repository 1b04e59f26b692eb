import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.detectors.reach import REACH, ReachRule, reaches
from core.progress import SILENT
from tests import movement_truth as known
from tests.movement_truth import LEFT, bell, still
from tests.sensors import evidence_from


def spans_s(*parts):
    found = reaches(np.vstack([still(1), *parts, still(1)]), 50, ReachRule())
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


def test_a_rest_ends_a_reach_and_becomes_the_new_place_to_measure_from():
    assert spans_s(bell(0.3, 1), still(2), bell(0.05, 1), still(2), bell(-0.3, 1)) == about(
        (0, 1), (6, 7)
    )


def test_each_return_ends_a_reach_though_the_hand_never_rests():
    assert spans_s(*[bell(0.3, 1), bell(-0.3, 1)] * 8) == about(
        *((n, n + 2) for n in range(0, 16, 2))
    )


def test_fidgeting_before_a_reach_is_not_part_of_it():
    fidget = [bell(0.04, 0.5), bell(-0.04, 0.5)] * 2
    assert spans_s(*fidget, bell(0.3, 1), bell(-0.3, 1)) == about((2, 4))


def test_a_hand_that_stays_busy_far_away_makes_one_reach_of_low_confidence():
    busy = [bell(0.04, 0.5, LEFT), bell(-0.04, 0.5, LEFT)] * 30
    [(start, end, confidence)] = reaches(
        np.vstack([still(1), bell(0.4, 1), *busy]), 50, ReachRule()
    )
    assert end - start <= 10 * 50
    assert confidence < 0.5


@given(st.integers(0, 1000), st.integers(10, 2000))
def test_reaches_are_in_order_and_apart(seed, count):
    found = reaches(known.wandering(seed, count), 50, ReachRule())
    edges = [0, *(edge for each in found for edge in each[:2]), count - 1]
    assert edges == sorted(edges)
    assert all(start < end and 0 <= sure <= 1 for start, end, sure in found)


def test_each_isolated_movement_is_a_reach_that_names_its_rule():
    case = known.isolated_movements(20, submovements=3, tremor_m=0.002)
    proposals = REACH.propose(evidence_from(case.sensor), ReachRule(), SILENT).tracks["reach_left"]
    assert len(known.matches(known.spans_of(proposals), case.spans_s)[0]) == len(proposals) == 24
    assert all("Wrist-only" in each.note for each in proposals)


def test_nine_in_ten_real_arm_actions_get_a_reach():
    assert np.mean([len(known.reach_spans(clip.sensor)) > 0 for clip in known.utd_clips()]) >= 0.9
