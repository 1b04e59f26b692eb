import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from core.signals.derived import AXES
from core.signals.forearm_axis import guess_forearm_axis, lever_arm
from core.units import GRAVITY_MPS2
from tests.movement_truth import utd_clips
from tests.real_data import real
from tests.sensors import read_arrays, sensor_from

MOUNTINGS = Rotation.create_group("O").as_matrix().round()


def swinging(elevation_deg, seconds=20):
    """A forearm of 0.25 m along +x that sweeps about the vertical through a fixed elbow."""
    time_s = np.arange(seconds * 50) / 50
    yaw, spin, swing = 0.6 * np.sin(4 * time_s), 2.4 * np.cos(4 * time_s), -9.6 * np.sin(4 * time_s)
    pose = Rotation.from_euler("ZY", [(each, -np.radians(elevation_deg)) for each in yaw])
    wrist, up = pose.apply([0.25, 0, 0]), np.array([0, 0, 1.0])
    acc = swing[:, None] * np.cross(up, wrist) - spin[:, None] ** 2 * wrist * (1 - up)
    inverse = pose.inv()
    return (
        time_s,
        inverse.apply(acc + GRAVITY_MPS2 * up),
        inverse.apply(np.outer(np.degrees(spin), up)),
    )


def guess(*arrays):
    return guess_forearm_axis(sensor_from(*arrays).grid)


def test_the_lever_arm_of_a_rigid_forearm_is_its_length():
    _, acc, gyr = swinging(0)
    lever_m, explained = lever_arm([np.hstack([acc, gyr])], 50)
    assert lever_m == pytest.approx([0.25, 0, 0], abs=0.02)
    assert explained > 0.9


@pytest.mark.parametrize("mounting", MOUNTINGS)
def test_a_level_forearm_is_found_however_the_sensor_is_mounted(mounting):
    time_s, acc, gyr = swinging(0)
    axis = guess(time_s, acc @ mounting.T, gyr @ mounting.T).axis
    assert AXES[axis] == pytest.approx(mounting[:, 0])


def test_with_no_gyroscope_a_low_hand_gives_a_weak_guess():
    assert guess(*swinging(-60)[:2]) == ("+x", True)


@pytest.mark.parametrize("count", [12, 500])
def test_a_sensor_that_never_moves_gives_a_weak_guess(count):
    acc = np.tile([0, GRAVITY_MPS2, 0], (count, 1))
    assert guess(np.arange(count) / 50, acc, 0 * acc) == ("-y", True)


@pytest.mark.parametrize("wrist", ["left_wrist", "right_wrist"])
def test_walking_settles_it_with_or_without_a_gyroscope(wrist):
    arrays = read_arrays(real(f"qmt-full-body/stand_sit_walk/{wrist}.parquet"))
    assert guess(*arrays) == guess(*arrays[:2]) == ("-x", False)


@pytest.mark.parametrize(("mean", "size"), [(0, 5), (30, 50), (0, 1e6)])
def test_a_stretch_of_garbage_does_not_change_the_guess(mean, size):
    time_s, acc, gyr = swinging(0, seconds=120)
    acc[1010:3010], gyr[1010:3010] = np.random.default_rng(0).normal(mean, size, (2, 2000, 3))
    assert guess(time_s, acc, gyr).axis == "+x"


@pytest.mark.parametrize(("wrist", "mounting"), [("left", 0), ("right", 7), ("left", 16)])
def test_packing_boxes_gives_the_axis_of_gravity_and_says_that_the_lever_differs(wrist, mounting):
    time_s, acc, gyr = read_arrays(real(f"openpack-wrists/U0209_boxes_01-10/{wrist}_wrist.parquet"))
    turn = MOUNTINGS[mounting]
    axis, weak = guess(time_s, acc @ turn.T, gyr @ turn.T)
    # Unless that would be z, which gives way to the lever arm: +y on the left, −y on the right.
    lever = turn[:, 1] * (1 if wrist == "left" else -1)
    assert AXES[axis] == pytest.approx(lever if abs(turn[2, 0]) > 0.5 else -turn[:, 0])
    assert weak


def test_short_clips_are_mostly_right_and_never_wrong_without_saying_so():
    guesses = [guess_forearm_axis(clip.sensor.grid) for clip in utd_clips()]
    assert np.mean([each.axis == "+x" for each in guesses]) >= 0.9
    assert {each.axis for each in guesses if not each.weak} == {"+x"}
