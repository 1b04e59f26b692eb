import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from benchmarks.support.sensors import sensor_from
from benchmarks.truth import movement as known
from benchmarks.truth.trials import Movement, perform
from core.base.arrays import norms
from core.base.units import GRAVITY_MPS2
from core.signals.derived import ELEVATION_DEG, VELOCITY_MPS
from core.signals.levelling import levelled
from core.signals.velocity import UnbrokenSamples, VelocityRule, hand_velocity
from core.simulation.imu import UNCALIBRATED

GRAVITY = np.array([0, 0, GRAVITY_MPS2])


def velocity_of(stretch):
    return hand_velocity(stretch, levelled(*stretch[:4]), VelocityRule())


def without_turning(acc, rate_hz=50):
    return velocity_of(UnbrokenSamples.whole(acc + GRAVITY, np.zeros_like(acc), rate_hz)).mps


def minimum_jerk(distance_m, duration_s, rest_s, rate_hz, direction=(1, 0, 0)):
    """Acceleration, as the second difference of Flash and Hogan's position."""
    time_s = np.arange(-1, (duration_s + 2 * rest_s) * rate_hz + 1) / rate_hz
    phase = np.clip((time_s - rest_s) / duration_s, 0, 1)
    position = distance_m * (10 * phase**3 - 15 * phase**4 + 6 * phase**5)
    return np.outer(np.diff(position, 2) * rate_hz**2, direction)


@pytest.mark.parametrize("rate_hz", [50, 100])
def test_a_minimum_jerk_movement_has_its_closed_form_kinematics(rate_hz):
    case = known.simulated([Movement(0.30, 0.60)], noise=False, rate_hz=rate_hz)
    velocity = case.sensor.motion_between(4 * rate_hz, 7 * rate_hz)[:, VELOCITY_MPS]
    assert norms(velocity).max() == pytest.approx(0.9375, rel=0.02)
    assert known.distances_m(case.sensor, case.spans_s) == pytest.approx([0.30], rel=0.02)
    acc = np.gradient(velocity, axis=0) * rate_hz
    assert norms(acc).max() == pytest.approx(4.81, rel=0.03)
    # A step in velocity would show as more than the movement's own greatest jerk, 60 d / T³.
    assert norms(np.diff(velocity, 2, axis=0)).max() * rate_hz**2 < 60 * 0.30 / 0.60**3


@pytest.mark.parametrize("direction", [(1, 0, 0), (0, 0, 1)])
def test_a_slow_movement_with_no_turning_keeps_its_length_and_leaves_no_return(direction):
    acc = minimum_jerk(0.15, 2.5, 4, 50, direction)
    noises = np.random.default_rng(0).normal(0, 0.015, (20, *acc.shape))
    velocities = np.array([without_turning(acc + noise) for noise in noises])
    errors = velocities.sum(axis=1) @ direction / 50 / 0.15 - 1
    assert known.median_size(errors) < 0.05
    assert np.abs(errors).max() < 0.10
    assert not velocities[:, :180].any()
    assert not velocities[:, -180:].any()


@pytest.mark.parametrize("rate_hz", [50, 100])
def test_a_clip_of_two_seconds_keeps_its_movement(rate_hz):
    velocity = without_turning(minimum_jerk(0.30, 0.60, 0.7, rate_hz), rate_hz)
    assert velocity[:, 0].sum() / rate_hz == pytest.approx(0.30, rel=0.03)


def test_an_offset_that_no_turn_explains_is_not_taken_for_motion():
    acc = minimum_jerk(0.30, 0.60, 5, 50)
    acc[:, 2] += np.interp(np.arange(len(acc)), [250, 280], [0, 0.3])
    velocity = without_turning(acc)
    assert not velocity[300:].any()
    assert np.linalg.norm(velocity.sum(axis=0)) / 50 == pytest.approx(0.30, rel=0.02)


def test_unbroken_waving_keeps_its_closed_form_velocity():
    time_s, turns = np.arange(5000) / 50, 2 * np.pi * np.array([0.37, 0.61, 1.0])
    ours = without_turning(turns * np.cos(np.outer(time_s, turns)))
    assert ours[500:-500] == pytest.approx(np.sin(np.outer(time_s, turns))[500:-500], abs=0.02)


def test_a_pause_in_mid_air_pins_the_velocity_though_the_wrist_keeps_turning():
    case = known.isolated_movements(0, in_air=True, errors=UNCALIBRATED)
    assert np.median(norms(case.sensor.clean(300, 3000)[:, 3:])) > 10
    assert known.median_size(known.labelled_errors(case)) < 0.07


def test_what_lies_beyond_a_blocks_margin_hardly_matters():
    rng = np.random.default_rng(0)
    waving = np.sin(np.outer(np.arange(5000) / 50, [2, 3, 5]))
    acc = np.vstack([waving, waving, minimum_jerk(0.3, 1, 3, 50), waving])
    acc += rng.normal(0.1, 0.015, acc.shape)
    assert without_turning(acc[4000:])[2250:] == pytest.approx(
        without_turning(acc)[6250:], abs=0.02
    )


def test_the_heading_does_not_matter():
    acc = minimum_jerk(0.2, 2, 3, 50) + np.random.default_rng(0).normal(0, 0.015, (400, 3))
    heading = Rotation.from_euler("z", 40, degrees=True)
    assert without_turning(heading.apply(acc)) == pytest.approx(
        heading.apply(without_turning(acc)), abs=0.003
    )


@given(
    st.integers(10, 300),
    st.sampled_from([50, 100]),
    st.sampled_from([0, 0.02, 1, 100, 1e6]),
    st.integers(0, 300),
    st.integers(0, 100),
)
def test_any_stretch_of_ten_samples_or_more_gives_a_finite_velocity(
    count, rate_hz, size, first, holed
):
    acc, gyr = np.random.default_rng(count).normal(0, size, (2, count, 3))
    lost = np.zeros(count, bool)
    lost[first : first + holed] = True
    found = velocity_of(UnbrokenSamples(acc + GRAVITY, gyr, lost, rate_hz, rate_hz))
    assert (np.isfinite(found.mps) != lost[:, None]).all()
    assert np.isfinite(found.sd_mps).all()


def test_imported_labels_of_continuous_waving_get_the_optical_distance():
    for case in known.broad_trials(every_piece=True):
        assert known.median_size(known.labelled_errors(case)) <= 0.03


def test_labels_between_real_pauses_in_mid_air_get_the_optical_distance():
    assert known.median_size(known.labelled_errors(known.rectangles())) <= 0.07


@pytest.mark.parametrize("person", known.MOCAP_HELD_OUT)
def test_labels_of_drinking_combing_and_reaching_get_the_optical_distance(person):
    true, measured, _ = known.labelled(*known.mocap_clips(person))
    assert known.median_size(measured / true - 1) <= 0.07
    assert np.percentile(measured, 90) == pytest.approx(np.percentile(true, 90), rel=0.12)


def test_nine_in_ten_real_distances_lie_within_their_uncertainty():
    within, median_share, _ = known.trust(
        *known.mocap_clips(*known.MOCAP_HELD_OUT), known.rectangles()
    )
    assert 0.82 <= within <= 0.98
    assert median_share < 0.2


def test_a_hole_spoils_neither_the_tilt_nor_the_movements_after_it():
    trial = perform([Movement(0.3, 0.8, (way, way, 1), rest_s=0.5) for way in (1, -1) * 5], seed=1)
    arrives = np.abs(trial.time_s - trial.spans_s[4].mean()) > 0.4
    gyr = trial.gyr_dps[arrives]
    whole = sensor_from(trial.time_s, trial.acc_mps2, trial.gyr_dps)
    holed = sensor_from(trial.time_s[arrives], trial.acc_mps2[arrives], gyr)
    true, measured, _ = known.labelled(known.Case(holed, trial.spans_s, np.full(10, 0.3), None))
    assert len(true) == 9  # the movement in the hole is left out
    assert measured == pytest.approx(true, rel=0.05)
    after = [each.forearm(0).rows(560, 900)[:, ELEVATION_DEG] for each in (whole, holed)]
    assert np.abs(after[0] - after[1]).mean() < 1


def test_imported_labels_in_short_clips_get_about_the_kinect_distance():
    errors = known.labelled_errors(*known.utd_clips())
    assert len(errors) == 46
    assert known.median_size(errors) <= 0.11
