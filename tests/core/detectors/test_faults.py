from dataclasses import replace

import numpy as np
import pytest

from benchmarks.support.detecting import found, proposals, time_under
from benchmarks.support.real_data import real
from benchmarks.support.sensors import evidence_from, sensor_from
from benchmarks.truth.injected_faults import evidence_of_case, inject, read_case
from core.base.progress import SILENT
from core.detectors.faults import FAULT, FaultRule
from core.detectors.walking import WALKING
from tests.days import day, in_minutes, minutes, starting_at
from training.public_sets import load

BUSY = ("busy", 5)


def faults(*sensors, **more):
    return proposals(FAULT, evidence_from(*sensors, **more), "fault_left_wrist")


def unworn(*sensors, **more):
    return in_minutes(time_under(f for f in faults(*sensors, **more) if f.value == "not_worn"))


def test_a_hole_is_a_gap_with_its_length_in_the_note():
    time_s = np.r_[0:500, 850:1500] / 50
    wrist = sensor_from(time_s, np.random.default_rng(0).normal(5, 0.5, (len(time_s), 3)))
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
    proposed = faults(sensor)
    assert not {"not_worn", "stuck"} & {fault.value for fault in proposed}
    assert time_under(proposed).total_s < 0.001 * sensor.valid.total_s


def real_case(folder, *placements):
    return read_case(real(f"{folder}/{placement}.parquet") for placement in placements)


def spoilt(case, placement, kind, start_s, end_s):
    changed, _ = inject(case, placement, kind, start_s, end_s, np.random.default_rng(0))
    return evidence_of_case(case | changed)


@pytest.fixture(scope="module")
def shanks():
    return real_case("stroke-treadmill/pp01", "left_shank", "right_shank")


@pytest.mark.parametrize("kind", ["stuck", "noise", "inverted", "swapped"])
def test_a_fault_in_a_real_walk_is_found_with_its_kind_and_edges(shanks, kind):
    evidence = spoilt(shanks, "left_shank", kind, 30.4, 70.7)
    tracks = FAULT.propose(evidence, FaultRule(), SILENT).tracks
    (fault,) = tracks["fault_left_shank"]
    assert fault.value == kind
    assert fault[:2] == pytest.approx((30.4e6, 70.7e6), abs=3e6)
    assert tracks["fault_right_shank"] == [fault] * (kind == "swapped")
    marked = {p: replace(s, faults=time_under([fault])) for p, s in evidence.sensors.items()}
    assert FAULT.propose(replace(evidence, sensors=marked), FaultRule(), SILENT).tracks == tracks


def test_an_inversion_starts_where_the_hole_before_it_ends(shanks):
    holed, _ = inject(shanks, "left_shank", "gap", 40, 50, None)
    evidence = spoilt(holed, "left_shank", "inverted", 45, 80)
    gap, turned = proposals(FAULT, evidence, "fault_left_shank")
    assert (gap.value, turned.value, turned.start_us) == ("gap", "inverted", gap.end_us)


def inverted_after_a_rest(shanks, *rests_min):
    """Flat spells amid a walk with the sensor upside down, and no other sensor to tell."""
    random = np.random.default_rng(0)
    time_s, values = inject(shanks, "left_shank", "inverted", 30, 75, random)[0]["left_shank"]
    step_s, at = np.median(np.diff(time_s)), time_s.searchsorted(52)
    rests = [
        random.normal([3, 9 * (-1) ** n, 2.5, 0, 0, 0], 0.02, (round(60 * length / step_s), 6))
        for n, length in enumerate(rests_min)
    ]
    values = np.vstack([values[:at], *rests, values[at:]])
    return sensor_from(np.arange(len(values)) * step_s, values[:, :3], values[:, 3:], "left_shank")


def test_flat_time_within_an_inverted_stretch_is_not_worn(shanks):
    evidence = evidence_from(inverted_after_a_rest(shanks, 5))
    before, off, after = proposals(FAULT, evidence, "fault_left_shank")
    assert (before.value, off.value, after.value) == ("inverted", "not_worn", "inverted")
    assert off[:2] == pytest.approx((52e6, 352e6), abs=2e6)
    assert (before.end_us, after.start_us) == off[:2]


@pytest.mark.parametrize(("rests_min", "hour"), [((1,), 12), ((5,), 2), ((35, 35), 12)])
def test_a_pause_or_sleep_within_an_inverted_stretch_stays_in_it(shanks, rests_min, hour):
    evidence = evidence_from(inverted_after_a_rest(shanks, *rests_min), noons_us=starting_at(hour))
    assert [f.value for f in proposals(FAULT, evidence, "fault_left_shank")] == ["inverted"]


def test_of_a_sensor_that_is_mostly_inverted_the_rest_is_proposed(shanks):
    evidence = spoilt(shanks, "left_shank", "inverted", 30, 999)
    (fault,) = proposals(FAULT, evidence, "fault_left_shank")
    assert fault[:2] == pytest.approx((0, 30e6), abs=3e6)


def test_a_swap_has_the_same_edges_on_both_sensors_though_one_is_stuck_within_it(shanks):
    frozen, _ = inject(shanks, "right_shank", "stuck", 50, 54, None)
    evidence = spoilt(shanks | frozen, "left_shank", "swapped", 25, 75)
    left, right = FAULT.propose(evidence, FaultRule(), SILENT).tracks.values()
    assert [f.value for f in left] == ["swapped", "stuck", "swapped"]
    assert [f.value for f in right] == ["swapped"]
    assert time_under(left) == time_under(right)


def test_a_few_clipped_samples_flag_the_movements_that_hold_them():
    case = real_case("openpack-wrists/U0209_boxes_01-10", "right_wrist")
    time_s, values = case["right_wrist"]
    at_4_g_us = time_s[np.abs(values[:, :3]).max(axis=1) > 39.2] * 1e6
    flagged = found(FAULT, evidence_of_case(case), "fault_right_wrist")
    assert flagged.contains(at_4_g_us).mean() > 0.5
    assert flagged.total_s < 0.05 * time_s[-1]


def test_clipping_at_every_stride_leaves_the_walking():
    evidence = evidence_of_case(real_case("hugadb-shanks/subject05", "right_shank"))
    clips = [f for f in proposals(FAULT, evidence, "fault_right_shank") if f.value == "clipped"]
    assert len(clips) <= FaultRule().clipped_per_day
    assert not time_under(clips) & found(WALKING, evidence, "walking")


def test_a_sensor_that_sleeps_whenever_it_rests_is_not_stuck():
    time_s = np.arange(600 * 50) / 50
    acc = np.random.default_rng(0).normal([0, 0, 9.81], 0.02, (len(time_s), 3))
    acc[:, 0] += 3 * np.sin(5 * time_s) * (time_s % 100 < 20)
    once = np.where(((time_s > 30) & (time_s < 50))[:, None], [0, 0, 9.81], acc)
    assert [f.value for f in faults(sensor_from(time_s, once))] == ["stuck"]
    acc[time_s % 100 > 30] = [0, 0, 9.81]
    assert faults(sensor_from(time_s, acc)) == []


def test_a_sensor_laid_level_for_minutes_is_not_worn_but_a_swaying_one_is():
    time_s = np.arange(240 * 50) / 50
    values = np.random.default_rng(0).normal([0, 0, 9.81, 0, 0, 0], 0.03, (len(time_s), 6))
    other = day("right_wrist", BUSY)
    assert unworn(sensor_from(time_s, values[:, :3], values[:, 3:]), other) == [(0, 4)]
    values[:, 3] += 0.3 * np.sin(1.5 * time_s)
    assert unworn(sensor_from(time_s, values[:, :3], values[:, 3:]), other) == []
