from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.support.real_data import real
from benchmarks.support.sensors import read_arrays, sensor_from
from benchmarks.truth.axis import NAMINGS, axis_along, renamed, with_holes, wrists_of
from core.base.intervals import Intervals
from core.base.units import GRAVITY_MPS2, to_us
from core.detectors import forearm_axis
from core.detectors.forearm_axis import guess_forearm_axis, lever_arm
from core.signals.derived import AXES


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


def guess(*arrays, **options):
    found = guess_forearm_axis(sensor_from(*arrays).grid, **options)
    return found.axis, found.weak


@cache
def wrists(name):
    return list(wrists_of(name))


def test_the_lever_arm_of_a_rigid_forearm_is_its_length():
    _, acc, gyr = swinging(0)
    lever = lever_arm(np.hstack([acc, gyr]).reshape(-1, 50, 6), 50)
    assert lever.arm_m == pytest.approx([0.25, 0, 0], abs=0.002)


@pytest.mark.parametrize("naming", NAMINGS)
def test_a_level_forearm_is_found_however_the_sensor_is_mounted(naming):
    assert guess(*renamed(swinging(0), naming))[0] == axis_along(naming[:, 0])


def test_with_no_gyroscope_and_no_walking_the_guess_is_weak():
    assert guess(*swinging(-60)[:2]) == ("+x", True)


@pytest.mark.parametrize("count", [12, 500])
def test_a_sensor_that_never_moves_gives_a_weak_guess(count):
    acc = np.tile([0, GRAVITY_MPS2, 0], (count, 1))
    assert guess(np.arange(count) / 50, acc, 0 * acc) == ("-y", True)


def test_no_valid_time_gives_a_weak_guess():
    assert guess(*swinging(0), within=Intervals())[1]


@pytest.mark.parametrize("name", ["qmt-full-body", "hipose-mtw-awinda", "forth-trace-wrist"])
def test_walking_settles_it_with_or_without_a_gyroscope(name):
    for wrist in wrists(name):
        assert guess(*wrist.arrays) == guess(*wrist.arrays[:2]) == (wrist.axis, False)


@pytest.mark.parametrize("name", ["openpack-wrists", "utd-mhad-joined"])
def test_work_without_walking_is_settled_by_the_lever_arm(name):
    for wrist in wrists(name):
        assert guess(*wrist.arrays) == (wrist.axis, False)
        assert guess(*wrist.arrays[:2]) == (wrist.axis, True)


@pytest.mark.parametrize("length_s", [0.03, 0.15, 0.9])
def test_lost_packets_do_not_weaken_the_guess(length_s):
    for wrist in (*wrists("openpack-wrists"), *wrists("qmt-full-body")):
        assert guess(*with_holes(wrist.arrays, length_s)) == (wrist.axis, False)


@pytest.mark.parametrize(("mean", "size"), [(0, 5), (30, 50), (0, 1e6)])
def test_a_stretch_of_garbage_does_not_change_the_guess(mean, size):
    time_s, acc, gyr = (each[:6000].copy() for each in wrists("utd-mhad-joined")[0].arrays)
    acc[1010:3010], gyr[1010:3010] = np.random.default_rng(0).normal(mean, size, (2, 2000, 3))
    assert guess(time_s, acc, gyr) == ("+x", False)


def test_only_the_given_time_counts():
    time_s, acc, gyr = swinging(0, seconds=60)
    acc[1000:, :2] *= -1
    gyr[1000:, :2] *= -1
    assert guess(time_s, acc, gyr)[0] == "-x"
    assert guess(time_s, acc, gyr, within=Intervals.span(0, to_us(20)))[0] == "+x"


def test_an_affected_arm_that_is_carried_against_the_trunk_is_never_trusted():
    # Such an arm moves as the pelvis does: it turns about the spine, and need not hang.
    for path in sorted(real("stroke-treadmill").glob("*/pelvis.parquet")):
        assert guess(*read_arrays(path), is_affected=True)[1]


def test_hands_on_handlebars_reverse_the_lever_and_are_not_trusted():
    cycling = Intervals.span(to_us(15 * 65), to_us(16 * 65))  # upright, on an exercise bicycle
    for wrist in wrists("uci-daily-sports"):
        axis, is_weak = guess(*wrist.arrays, within=cycling)
        assert is_weak or axis == wrist.axis


def test_a_known_device_never_has_its_face_to_the_hand_without_a_doubt():
    face_up = np.tile([0, 1.0, 9.7], (500, 1))
    assert guess(np.arange(500) / 50, face_up) == ("-z", True)
    assert guess(np.arange(500) / 50, face_up, through_case="z") == ("-y", True)
    along_z = next(naming for naming in NAMINGS if naming[2, 0] == 1)
    arrays = renamed(wrists("utd-mhad-joined")[0].arrays, along_z)
    assert (guess(*arrays), guess(*arrays, through_case="z")) == (("+z", False), ("+z", True))


@pytest.mark.parametrize("with_gyro", [True, False])
def test_a_weak_guess_follows_a_renaming_too(with_gyro):
    arrays = wrists("umafall-adl")[0].arrays[: 2 + with_gyro]
    plain = guess_forearm_axis(sensor_from(*arrays).grid)
    assert plain.reason == forearm_axis.UNCLEAR_WALKING
    for naming in NAMINGS[1::4]:
        turned = guess_forearm_axis(sensor_from(*renamed(arrays, naming)).grid)
        assert turned == (axis_along(naming @ AXES[plain.axis]), plain.reason)


@pytest.mark.parametrize(
    ("name", "least_right"),
    [("utd-mhad-wrist", 0.97), ("mocap-wrists", 0.85), ("uci-daily-sports", 0.75)],
)
def test_hard_cases_are_mostly_right_and_never_wrong_without_saying_so(name, least_right):
    guesses = [(guess(*wrist.arrays), wrist.axis) for wrist in wrists(name)]
    assert np.mean([axis == truth for (axis, _), truth in guesses]) >= least_right
    assert all(weak for (axis, weak), truth in guesses if axis != truth)
