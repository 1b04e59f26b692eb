from dataclasses import replace

import numpy as np
import pytest

from benchmarks.support.detecting import proposals
from benchmarks.support.reviews import reaching, times
from benchmarks.support.sensors import sensor_from
from core.base.progress import SILENT
from core.base.units import to_us
from core.detectors.interface import Evidence
from core.detectors.reach import REACH, WRIST_ONLY_NOTE, ReachRule
from core.detectors.reach_body import BODY_NOTE
from tests.given_body import GivenBody, out_and_back, spans_of, time_of


def evidence_with(forwards_m, faults=(), **more):
    body = GivenBody({"left_hand_position": np.outer(forwards_m, [1, 0, 0])}, 50, time_of(*faults))
    return Evidence(more.pop("sensors", {}), to_us(len(forwards_m) / 50), body=body, **more)


def middles_s(evidence, **settings):
    found = proposals(REACH, evidence, "reach_left", **settings)
    return pytest.approx([(each.start_us + each.end_us) / 2e6 for each in found], abs=0.05)


def test_a_reach_lasts_while_the_hand_is_ten_centimetres_from_its_mean_even_across_blocks():
    time_s = times(700)
    evidence = evidence_with(0.2 * out_and_back(time_s, 599) + 0.09 * out_and_back(time_s, 20))
    (reach,) = proposals(REACH, evidence, "reach_left")
    assert reach[:2] == pytest.approx((599.5e6, 600.5e6), abs=21_000)
    assert reach.note == BODY_NOTE
    assert middles_s(evidence, sensitivity=1.0) == [21, 600]
    skipped = REACH.propose(evidence, ReachRule(), SILENT).skipped
    assert ["right arm" in why for why in skipped] == [True]


def test_each_posture_has_its_own_preferred_position_and_arm_swing_or_sitting_down_is_no_reach():
    time_s = times(90)
    forwards_m = 0.3 * ((time_s >= 30) & (time_s < 60))
    forwards_m += 0.3 * sum(out_and_back(time_s, start_s) for start_s in (10, 28, 40, 70))
    postures = {"standing": (0, 30), "sitting": (30, 60), "cyclical_walking": (60, 90)}
    evidence = evidence_with(
        forwards_m,
        labelled={"posture": time_of((0, 90))},
        valued={"posture": {name: spans_of(span) for name, span in postures.items()}},
    )
    assert middles_s(evidence) == [11, 41]
    assert middles_s(replace(evidence, labelled={}, valued={})) != [11, 41]


def test_the_wrist_rule_takes_over_where_the_body_model_is_not_usable():
    time_s = times(60)
    wrist = sensor_from(*reaching(time_s, [10, 11, 40, 41], duration_s=1))
    forwards_m = 0.3 * (out_and_back(time_s, 10) + out_and_back(time_s, 40))
    evidence = evidence_with(forwards_m, [(30, 60)], sensors={"left_wrist": wrist})
    notes = [each.note for each in proposals(REACH, evidence, "reach_left")]
    assert notes == [BODY_NOTE, WRIST_ONLY_NOTE]


def test_a_resting_hand_is_no_reach_however_far_the_reaches_draw_its_mean():
    starts_s = [2, 6, 10, 14]
    forwards_m = 0.8 * sum(out_and_back(times(18), start_s) for start_s in starts_s)
    assert forwards_m.mean() > 0.15
    assert middles_s(evidence_with(forwards_m)) == [3, 7, 11, 15]


def test_a_reach_whose_end_is_not_seen_is_not_proposed():
    forwards_m = 0.3 * (out_and_back(times(60), 10) + out_and_back(times(60), 40))
    assert middles_s(evidence_with(forwards_m, [(41, 45)])) == [11]


def test_the_wrist_rule_proposes_no_reach_in_a_calibration_step():
    wrist = sensor_from(*reaching(times(60), [10, 11, 40, 41], duration_s=1))
    evidence = Evidence(
        {"left_wrist": wrist}, to_us(60), labelled={"calibration": time_of((9, 13))}
    )
    (reach,) = proposals(REACH, evidence, "reach_left")
    assert reach.start_us > 39e6
