import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import butter, sosfiltfilt
from scipy.spatial.transform import Rotation

from core.arrays import norms
from core.signals.derived import VELOCITY_MPS
from core.signals.velocity import VelocityRule, velocity_mps
from core.simulation.trials import Movement
from core.units import GRAVITY_MPS2
from tests import movement_truth as known

GRAVITY = np.array([0, 0, GRAVITY_MPS2])


def without_turning(acc, rate_hz=50):
    return velocity_mps(acc + GRAVITY, np.zeros_like(acc), rate_hz, VelocityRule())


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


def test_an_offset_that_comes_with_a_new_pose_is_not_taken_for_motion():
    acc = minimum_jerk(0.30, 0.60, 5, 50)
    acc[:, 2] += np.interp(np.arange(len(acc)), [250, 280], [0, 0.3])
    velocity = without_turning(acc)
    assert not velocity[300:].any()
    assert np.linalg.norm(velocity.sum(axis=0)) / 50 == pytest.approx(0.30, rel=0.02)


def test_a_wrist_that_keeps_turning_gets_the_butterworth_high_pass():
    time_s = np.arange(10_000) / 50
    turns = 2 * np.pi * np.array([0.1, 0.2, 1.0])
    true = np.sin(np.outer(time_s, turns))
    acc = turns * np.cos(np.outer(time_s, turns))
    ours = velocity_mps(acc + GRAVITY, np.full_like(acc, 100), 50, VelocityRule())
    expected = sosfiltfilt(butter(2, 0.1, "highpass", fs=50, output="sos"), true, axis=0)
    assert ours[3000:-3000] == pytest.approx(expected[3000:-3000], abs=0.005)


def test_what_lies_beyond_a_blocks_margin_does_not_matter():
    rng = np.random.default_rng(0)
    waving = np.sin(np.outer(np.arange(5000) / 50, [2, 3, 5]))
    acc = np.vstack([waving, waving, minimum_jerk(0.3, 1, 3, 50), waving])
    acc += rng.normal(0.1, 0.015, acc.shape)
    assert without_turning(acc[4000:])[2250:] == pytest.approx(
        without_turning(acc)[6250:], abs=1e-3
    )


def test_the_heading_does_not_matter():
    acc = minimum_jerk(0.2, 2, 3, 50) + np.random.default_rng(0).normal(0, 0.015, (400, 3))
    heading = Rotation.from_euler("z", 40, degrees=True)
    assert without_turning(heading.apply(acc)) == pytest.approx(
        heading.apply(without_turning(acc)), abs=0.003
    )


@given(st.integers(10, 300), st.sampled_from([50, 100]), st.sampled_from([0, 0.02, 1, 100]))
def test_any_stretch_of_ten_samples_or_more_gives_a_finite_velocity(count, rate_hz, size):
    acc, gyr = np.random.default_rng(count).normal(0, size, (2, count, 3))
    velocity = velocity_mps(acc + GRAVITY, gyr, rate_hz, VelocityRule())
    assert velocity.shape == (count, 3)
    assert np.isfinite(velocity).all()


@pytest.mark.parametrize("trial", known.BROAD_TRANSLATIONS)
def test_imported_labels_of_continuous_waving_get_the_optical_distance(trial):
    assert known.median_size(known.labelled_errors(known.recorded(f"broad/{trial}"))) <= 0.03


def test_imported_labels_in_short_clips_get_about_the_kinect_distance():
    errors = known.labelled_errors(*known.utd_clips())
    assert len(errors) == 46
    assert known.median_size(errors) <= 0.15
