import numpy as np
import pytest

from benchmarks.support.detecting import found
from benchmarks.support.real_data import real
from benchmarks.support.reviews import times
from benchmarks.support.sensors import read_arrays, sensor_from
from core.base.intervals import NEVER
from core.detectors.interface import Evidence
from core.detectors.posture import PostureRule, postures
from core.detectors.posture_arms import ARM
from core.detectors.posture_steps import StepRule, cyclical_time, steps_in_block
from tests.given_body import GivenBody, spans_of, time_of


def seconds_of(knee_deg, left=(), right=(), watched=((0, 99),)):
    """A letter for each second: `s`itting, s`t`anding, `v`ariable, `c`yclical, or none."""
    letters = ["-"] * len(knee_deg)
    steps = time_of(*left), time_of(*right), time_of(*watched)
    for each in postures(np.array(knee_deg, float), *steps, PostureRule()):
        for second in range(each.start_us // 10**6, each.end_us // 10**6):
            assert letters[second] == "-"
            letters[second] = "t" if each.value == "standing" else each.value[0]
    return "".join(letters)


def test_sitting_needs_both_knees_over_forty_degrees_whatever_the_feet_do():
    assert seconds_of([0, 40, 41, 90, np.nan], left=[(3.1, 3.6)]) == "ttss-"


def test_three_alternating_steps_are_cyclical_and_fewer_or_one_sided_ones_are_variable():
    assert seconds_of([0] * 5, [(1.1, 1.6), (3.1, 3.6)], [(2.1, 2.6)]) == "tccct"
    assert seconds_of([0] * 5, [(1.1, 1.6)], [(2.1, 2.6)]) == "tvvtt"
    assert seconds_of([0] * 5, [(1.1, 1.6), (2.1, 2.6), (3.1, 3.6)]) == "tvvvt"
    assert seconds_of([0] * 7, [(0.1, 0.6), (6.1, 6.6)], [(3.1, 3.6)]) == "vttvttv"
    hops = [(1.1, 1.6), (2.1, 2.6), (3.1, 3.6)]
    assert seconds_of([0] * 5, hops, hops) == "tvvvt"


def test_nobody_is_said_to_stand_while_a_foot_is_not_recorded():
    assert seconds_of([0, 0, 90, 0], watched=[(0, 1), (3, 4)]) == "t-st"


@pytest.mark.parametrize("part", ["foot", "shank"])
@pytest.mark.parametrize("case", ["pp01", "pp04", "pp05", "pp07", "pp09", "pp11"])
def test_stroke_survivors_on_a_treadmill_walk_cyclically(case, part):
    steps = []
    for placement in (f"left_{part}", f"right_{part}"):
        arrays = read_arrays(real(f"stroke-treadmill/{case}/{placement}.parquet"))
        sensor = sensor_from(*arrays, placement)
        steps.append(steps_in_block(sensor, 0, StepRule()))
    assert cyclical_time(*steps, StepRule()).total_s > 0.95 * sensor.valid.total_s


def test_an_arm_moves_from_fifteen_centimetres_in_a_second_and_from_twenty_five_in_walking():
    speeds_mps = np.repeat([0.14, 0.16, 0, 0.16, 0.24, 0.26], 50)
    turn = np.cumsum(speeds_mps) / 50 / 0.03  # a small circle: the path counts, not where it ends
    position_m = 0.03 * np.column_stack([np.cos(turn), np.sin(turn), 0 * times(6)])
    evidence = Evidence(
        {},
        6 * 10**6,
        body=GivenBody({"left_hand_position": position_m}),
        valued={"posture": {"variable_walking": spans_of((3, 6))}},
    )
    assert found(ARM, evidence, "arm_left") == time_of((1, 2), (5, 6))
    assert found(ARM, evidence, "arm_left", travel_m=1, walking_travel_m=1) == NEVER
