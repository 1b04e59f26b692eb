import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.truth import movement as known
from benchmarks.truth.movement import AHEAD, LEFT, bell, still
from core.base.units import SECOND_US
from core.detectors.p2p import P2PRule, p2p_movements, preview_p2p
from core.simulation.imu import UNCALIBRATED


def found(*parts, **settings):
    return p2p_movements(np.vstack([still(1), *parts, still(1)]), 50, P2PRule(**settings))


@pytest.mark.parametrize(
    ("distance_m", "duration_s", "count"),
    [(0.055, 0.4, 1), (0.045, 0.4, 0), (0.08, 2.5, 1), (0.08, 3.5, 0), (2.0, 12, 0)],
)
def test_a_movement_must_be_far_fast_and_short_enough(distance_m, duration_s, count):
    assert len(found(bell(distance_m, duration_s))) == count


def test_slow_motion_counts_only_from_rest_to_rest():
    swaying = np.outer(0.12 * np.sin(np.arange(1000) / 50 * np.pi), AHEAD)  # 7.6 cm each way
    assert not found(swaying)
    assert len(found(swaying * 1.4)) == 20


@pytest.mark.parametrize(("turn_deg", "count"), [(150, 1), (300, 0)])
def test_an_arc_counts_only_if_it_is_fairly_straight(turn_deg, count):
    # Chord over arc is sin(θ/2) / (θ/2): 0.74 and 0.19.
    speed = bell(0.5, 1)[:, :1]
    heading = np.radians(turn_deg) * np.cumsum(speed, axis=0) / speed.sum()
    assert len(found(speed * (np.cos(heading) * AHEAD + np.sin(heading) * LEFT))) == count


def test_speed_peaks_in_one_direction_are_joined_unless_the_hand_rests_or_turns():
    first = bell(0.2, 0.6)
    assert len(found(first, bell(0.1, 0.5))) == 1
    assert len(found(first, still(0.5), bell(0.1, 0.5))) == 2
    assert len(found(first, bell(0.1, 0.5, LEFT))) == 2
    assert len(found(first, bell(-0.1, 0.5))) == 2


def test_slight_turns_that_add_up_to_a_circle_stay_apart():
    angles = np.radians(np.arange(0, 360, 20))
    sides = [bell(0.1, 0.4, np.cos(each) * AHEAD + np.sin(each) * LEFT) for each in angles]
    assert len(found(*sides)) == len(sides)


def test_a_movement_that_the_data_cuts_off_is_not_proposed():
    assert not p2p_movements(np.vstack([bell(0.4, 1)[25:], still(1)]), 50, P2PRule())
    assert not p2p_movements(np.vstack([still(1), bell(0.4, 1)[:25]]), 50, P2PRule())


def test_a_straight_bell_from_rest_to_rest_is_the_most_confident():
    [(_, _, clean)] = found(bell(0.3, 0.6))
    [(_, _, flat)] = found(np.minimum(bell(3, 1), 0.3))
    heading = np.linspace(-2, 2, 30)[:, None]  # a straightness of about 0.75
    arc = bell(0.3, 0.6)[:, :1] * (np.cos(heading) * AHEAD + np.sin(heading) * LEFT)
    [(_, _, bent)] = found(arc)
    assert clean > 0.95
    assert max(flat, bent) < clean - 0.1


@given(st.integers(0, 1000), st.integers(10, 600), st.floats(0, 1), st.floats(0, 1))
def test_more_sensitivity_only_adds_proposals(seed, count, one, other):
    velocity = known.wandering(seed, count)
    fewer, more = (p2p_movements(velocity, 50, P2PRule(each)) for each in sorted([one, other]))
    assert set(fewer) <= set(more)
    assert all(0 <= start < end < count and 0 <= sure <= 1 for start, end, sure in more)


def test_sensitivity_halves_and_doubles_the_distance():
    parts = [part for size in (0.03, 0.06, 0.12) for part in (bell(size, 0.4), still(1))]
    assert [len(found(*parts, sensitivity=each)) for each in (0, 0.5, 1)] == [1, 2, 3]


@pytest.mark.parametrize("rate_hz", [50, 100])
@pytest.mark.parametrize(("submovements", "tremor_m"), [(1, 0), (3, 0), (1, 0.002), (3, 0.002)])
def test_isolated_movements_are_found_once_each(submovements, tremor_m, rate_hz):
    score = known.score(known.isolated_movements(20, submovements, tremor_m, rate_hz=rate_hz))
    assert (score.missed, score.extra) == (0, 0)
    assert known.median_size(score.distance_errors) <= 0.05


def test_a_piece_that_starts_or_ends_fast_needs_more_sensitivity():
    # A right angle, taken at over half of the peak speed.
    dips = np.vstack([bell(0.4, 1), still(0.6)]) + np.vstack([still(0.6), bell(0.4, 1, LEFT)])
    assert not found(dips)
    assert len(found(dips, sensitivity=1)) == len(found(dips, end_speed_share=1)) == 2


def test_pauses_in_mid_air_with_a_poor_sensor_part_the_movements():
    score = known.score(known.isolated_movements(0, in_air=True, errors=UNCALIBRATED))
    assert score.f1 >= 0.9


@pytest.mark.parametrize("every_piece", [False, True])
def test_continuous_waving_is_cut_like_its_optical_path(every_piece):
    settings = {"end_speed_share": 1} if every_piece else {}
    score = known.score(*known.broad_trials(every_piece), **settings)
    assert score.f1 >= 0.93
    assert score.boundary_error_s <= 0.020
    assert known.median_size(score.distance_errors) <= 0.03


def test_drinking_combing_and_reaching_are_cut_like_their_optical_paths():
    assert known.score(*known.mocap_clips(*known.MOCAP_HELD_OUT)).f1 >= 0.92


def test_nothing_is_proposed_in_a_real_pause_in_mid_air():
    score = known.score(known.rectangles())
    assert (score.missed, score.extra) == (0, 0)


def test_proposals_in_short_clips_have_about_the_kinect_distance():
    errors = known.score(*known.utd_clips()).distance_errors
    assert len(errors) > 46 / 2
    assert known.median_size(errors) <= 0.15


def test_a_preview_shows_whole_proposals_of_its_range():
    case = known.isolated_movements(0)
    start_us, end_us = (round(case.spans_s[n].mean() * SECOND_US) for n in (3, 5))
    preview = preview_p2p(case.sensor, start_us, end_us, P2PRule())
    assert known.spans_of(preview).tolist() == known.p2p_spans(case.sensor)[3:6].tolist()
