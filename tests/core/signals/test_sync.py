import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from core.signals.motion_curve import RATE_HZ, Curve, picture_curve, without_cuts, without_passers
from core.signals.sync import SURE, SyncRule, find

RULE = SyncRule()


def moving(seed, length_s):
    """Bell-shaped movements at random times, as a function of time."""
    rng = np.random.default_rng(seed)
    fine_s = np.arange(0, length_s, 0.01)
    bell = np.exp(-0.5 * (np.arange(-60, 61) / 15) ** 2)
    speed = np.convolve((rng.random(len(fine_s)) < 0.006) * rng.random(len(fine_s)), bell, "same")
    return lambda time_s: np.interp(time_s, fine_s, speed)


def curve(motion, start_s, length_s, true_s=lambda time_s: time_s):
    first = round(start_s * RATE_HZ)
    return Curve(first, motion(true_s((first + np.arange(length_s * RATE_HZ)) / RATE_HZ)))


@settings(max_examples=15, deadline=None)
@given(st.floats(-600, 600), st.integers(0, 99))
@example(0.75, 0)  # a near-perfect match, a quarter of a sample off
def test_a_shift_is_found_between_samples(shift_s, seed):
    motion = moving(seed, 1500)
    probe = curve(motion, 700, 90, lambda time_s: time_s + shift_s)
    match = find(probe, curve(motion, 0, 1500), 900, RULE)
    assert (match.doubt, match.drift_ppm) == (None, None)
    assert match.shift_s == pytest.approx(shift_s, abs=0.01)


@pytest.mark.parametrize("drift_ppm", [-300, 80, 1000])
def test_drift_is_found_in_half_an_hour(drift_ppm):
    motion = moving(1, 2400)
    probe = curve(motion, 0, 1800, lambda time_s: 211.3 + time_s * (1 + drift_ppm / 1e6))
    match = find(probe, curve(motion, 0, 2400), 900, RULE)
    assert match.drift_ppm == pytest.approx(drift_ppm, abs=15)
    assert match.corrected_s(0) == pytest.approx(211.3, abs=0.02)


def swinging(time_s):
    return np.abs(np.sin(np.pi * time_s))


def repeated(time_s):
    return moving(1, 100)(time_s % 100)


ONE = moving(1, 1200)


@pytest.mark.parametrize(
    ("probe", "motion", "doubts"),
    [
        (curve(moving(2, 200), 0, 120), ONE, {"weak"}),
        (curve(np.zeros_like, 0, 120), ONE, {"still"}),
        (curve(ONE, 100, 5), ONE, {"short"}),
        (curve(ONE, 5000, 60), ONE, {"short"}),
        (curve(swinging, 0, 120), swinging, {"weak", "ambiguous"}),
        (curve(repeated, 0, 90), repeated, {"ambiguous"}),
        (curve(ONE, 0, 900, lambda time_s: time_s + 20 * (time_s > 450)), ONE, {"inconsistent"}),
    ],
)
def test_a_match_that_cannot_be_trusted_says_why(probe, motion, doubts):
    match = find(probe, curve(motion, 0, 1200), 900, RULE)
    assert match.doubt in doubts
    assert match.confidence < SURE


def test_steady_motion_gives_a_level_curve_at_a_variable_frame_rate():
    steps_s = np.random.default_rng(0).choice([0.01, 0.033, 0.2], 200)
    found = picture_curve(np.cumsum(steps_s), 3 * steps_s)
    assert len(found.values) > 300
    assert found.values == pytest.approx(3)


def test_cuts_and_flashes_are_left_out_but_doubled_and_late_frames_are_not():
    times_s, change = np.arange(60) / 30, np.ones((60, 2))
    change[[10, 20, 21]] = 9
    times_s[30:] += 8 / 30
    change[30] = 9
    change[40::2] = 0
    assert np.flatnonzero(np.isnan(without_cuts(times_s, change)[:, 0])).tolist() == [10, 20, 21]


def test_a_match_survives_people_who_walk_by():
    probe = curve(ONE, 0, 90, lambda time_s: time_s + 300)
    passing = np.arange(len(probe.values)) / RATE_HZ % 10 < 2
    crowded = Curve(0, probe.values + 30 * passing)
    reference, rule = curve(ONE, 0, 1200), RULE.for_pictures
    assert find(crowded, reference, 900, rule).doubt
    match = find(without_passers(crowded), reference, 900, rule)
    assert (match.doubt, match.shift_s) == (None, pytest.approx(300, abs=0.04))


def test_motion_that_repeats_gives_each_place_as_a_candidate():
    match = find(curve(repeated, 5, 90), curve(repeated, 0, 300), 900, RULE)
    shifts_s = sorted(place.shift_s for place in (match, *match.rivals))
    assert shifts_s == pytest.approx([0, 100, 200], abs=0.02)
