from dataclasses import replace

import numpy as np
import pytest

from core.detectors.faults import FAULT, FaultRule
from core.progress import SILENT
from tests.days import day, in_minutes, minutes, starting_at
from tests.detecting import found, proposals, time_under
from tests.real_data import real
from tests.sensors import evidence_from, sensor_from
from training.public_sets import load

BUSY = ("busy", 5)


def faults(*sensors, **more):
    return proposals(FAULT, evidence_from(*sensors, **more), "fault_left_wrist")


def unworn(*sensors, **more):
    return in_minutes(time_under(f for f in faults(*sensors, **more) if f.value == "not_worn"))


def test_a_hole_is_a_gap_with_its_length_in_the_note():
    time_s = np.r_[0:500, 850:1500] / 50
    wrist = sensor_from(time_s, np.random.default_rng(0).normal(5, 2, (len(time_s), 3)))
    evidence = evidence_from(wrist, day("pelvis", ("busy", 1)))
    tracks = FAULT.propose(evidence, FaultRule(), SILENT).tracks
    (gap,) = tracks["fault_left_wrist"]
    assert gap[:2] == pytest.approx((10e6, 17e6), abs=40_000)
    assert gap.value == "gap"
    assert "7 s, while 1 other sensor kept" in gap.note
    assert tracks["fault_pelvis"] == []


def test_a_flat_wrist_while_a_leg_walks_is_not_worn():
    shank, _ = load(real("stroke-treadmill/pp01/left_shank.parquet"))
    wrist = day("left_wrist", ("flat", 3), BUSY)
    assert unworn(wrist) == unworn(wrist, day("left_shank", ("busy", 3))) == []
    assert unworn(wrist, shank) == [(0, 3)]
    assert "left shank walked" in faults(wrist, shank)[0].note


def test_a_resting_arm_beside_a_busy_one_is_worn_for_up_to_an_hour():
    wrist = day("left_wrist", ("flat", 40), BUSY, ("flat", 70))
    assert unworn(wrist, day("right_wrist", ("busy", 115))) == [(45, 115)]


def test_a_second_run_finds_the_same():
    wrist = day("left_wrist", BUSY, ("flat", 100), BUSY)
    assert unworn(wrist) == [(5, 105)]
    assert faults(replace(wrist, faults=minutes((5, 105)))) == faults(wrist)


def test_a_long_flat_spell_amid_sleep_is_worn():
    assert unworn(day("left_wrist", ("asleep", 60), ("flat", 100), BUSY)) == []


def test_all_flat_at_night_is_sleep_but_one_flat_beside_a_sleeper_is_not_worn():
    wrist, other = (day(side, BUSY, ("flat", 250)) for side in ("left_wrist", "right_wrist"))
    assert unworn(wrist, other, noons_us=starting_at(23)) == []
    assert unworn(wrist, other, noons_us=starting_at(11)) == [(5, 255)]
    sleeper = day("right_wrist", ("asleep", 255))
    assert unworn(wrist, sleeper, noons_us=starting_at(23)) == [(5, 255)]


def test_standby_is_not_worn_only_beyond_half_an_hour_outside_sleep():
    wrist = day("left_wrist", ("off", 25), ("busy", 65), ("off", 35), BUSY)
    assert unworn(wrist) == [(90, 125)]
    assert faults(wrist, noons_us=starting_at(1)) == []
    assert faults(day("left_wrist", ("asleep", 60), ("off", 35), BUSY)) == []


def test_a_sensor_on_a_table_is_not_worn():
    sensor, _ = load(real("device-on-table/run1/left_wrist.parquet"))
    assert unworn(sensor) == [(0, 120)]


def test_a_coarse_sensor_that_is_flat_in_sleep_is_worn():
    sensor, _ = load(real("ichi14-wrist-psg/p003/left_wrist.parquet"))
    assert not found(FAULT, evidence_from(sensor), "fault_left_wrist")
