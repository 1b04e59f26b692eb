from dataclasses import replace

import numpy as np
import pytest

from benchmarks.support.detecting import found
from benchmarks.support.real_data import real
from benchmarks.support.sensors import evidence_from
from core.base.progress import SILENT
from core.detectors.sleep import SLEEP, SleepRule
from tests.days import day, in_minutes, minutes, starting_at
from training.public_sets import load, time_of


def sleep(*sensors, **more):
    return in_minutes(found(SLEEP, evidence_from(*sensors, **more), "sleep"))


@pytest.fixture(scope="module")
def night():
    spells = [("busy", 20), ("asleep", 120), ("busy", 20), ("asleep", 120), ("busy", 20)]
    return day("left_wrist", *spells)


@pytest.mark.parametrize("noons_us", [starting_at(23), starting_at(1), ()])
def test_a_walk_within_the_night_stays_sleep(night, noons_us):
    walking = {"walking": minutes((145, 150))}
    assert sleep(night, noons_us=noons_us, labelled=walking) == [(20, 280)]


def test_the_same_rests_by_day_are_two_naps(night):
    assert sleep(night, noons_us=starting_at(12)) == [(20, 140), (160, 280)]


def test_a_daytime_rest_is_sleep_only_beyond_an_hour():
    wrist = day("left_wrist", ("asleep", 50), ("busy", 20), ("asleep", 70), ("busy", 5))
    assert sleep(wrist, noons_us=starting_at(13)) == sleep(wrist) == [(70, 140)]


def test_the_night_starts_after_the_last_walk_and_ends_before_the_first():
    rest, up = ("asleep", 40), ("busy", 20)
    wrist = day("left_wrist", rest, up, ("asleep", 200), up, rest)
    walking = {"walking": minutes((55, 57), (262, 264))}
    assert sleep(wrist, labelled=walking) == [(60, 260)]


def test_a_long_waking_in_the_small_hours_stays_in_the_night():
    wrist = day("left_wrist", ("asleep", 80), ("busy", 70), ("asleep", 40))
    assert sleep(wrist, noons_us=starting_at(1)) == [(0, 190)]


def test_a_still_arm_is_not_asleep_while_the_other_works():
    still, busy = day("left_wrist", ("asleep", 80)), day("right_wrist", ("busy", 80))
    assert sleep(still) == [(0, 80)]
    assert sleep(still, busy) == []
    assert sleep(still, replace(busy, faults=minutes((0, 80)))) == [(0, 80)]


def test_time_that_no_wrist_shows_is_not_sleep(night):
    assert sleep(replace(night, faults=minutes((60, 90)))) == [(20, 60), (90, 280)]


@pytest.mark.parametrize("noons_us", [starting_at(1), ()])
def test_a_sensor_on_a_table_is_not_asleep(noons_us):
    sensor, _ = load(real("device-on-table/run1/left_wrist.parquet"))
    assert sleep(sensor, noons_us=noons_us) == []


def test_a_night_from_a_coarse_sensor_covers_the_polysomnography():
    sensor, truth = load(real("ichi14-wrist-psg/p030/left_wrist.parquet"))
    asleep = in_minutes(time_of(truth[truth["label"] == "sleep"]))
    assert np.allclose(sleep(sensor), [(asleep[0][0], asleep[-1][1])], atol=20, rtol=0)


def test_a_recording_of_seconds_has_no_sleep():
    assert sleep(day("left_wrist", ("flat", 0.05))) == []


def test_without_a_wrist_it_says_why():
    findings = SLEEP.propose(evidence_from(day("left_shank", ("flat", 1))), SleepRule(), SILENT)
    assert not findings.tracks
    assert "wrist" in findings.skipped[0]
