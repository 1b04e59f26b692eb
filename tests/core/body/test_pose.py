import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from core.body.pose import outwards, series_of
from core.body.rule import BodyRule


def turned(axes="x", *degrees):
    return Rotation.from_euler(axes, [degrees or (0,)], degrees=True).as_matrix().reshape(1, 3, 3)


def shoulder(side, upper_arm):
    pose = {"sternum": turned(), f"{side}_upper_arm": upper_arm}
    names = (f"{side}_shoulder_{name}" for name in ("flexion", "abduction"))
    return [series_of(name, pose, BodyRule()).item() for name in names]


@given(st.sampled_from(["left", "right"]), st.floats(-60, 175))
def test_an_arm_raised_in_one_plane_reads_zero_in_the_other(side, angle):
    assert shoulder(side, turned("y", -angle)) == pytest.approx([angle, 0], abs=1e-4)
    assert shoulder(side, turned("x", outwards(side) * angle)) == pytest.approx(
        [0, angle], abs=1e-4
    )


@given(st.floats(0, 60), st.floats(-180, 180))
def test_a_low_arm_has_the_papers_projections(raised, plane):
    arm = turned("yz", -raised, plane)
    ahead, left, up = -arm[0, :, 2]
    expected = np.degrees(np.arctan2([ahead, left], -up))
    assert shoulder("left", arm) == pytest.approx(expected, abs=1e-6)


def test_a_degree_out_of_plane_at_ninety_stays_a_degree():
    assert shoulder("left", turned("yz", -90, 1)) == pytest.approx([90, 1], abs=0.01)


def test_an_entered_length_overrules_the_height_whichever_way_the_person_faces():
    facing, ahead = turned("z", 70), turned("yz", -90, 70)
    pose = {"pelvis": facing, "left_upper_arm": facing, "left_wrist": ahead}
    found = series_of("left_hand_position", pose, BodyRule(height_m=2.0, forearm_m=0.3))
    assert found[0] == pytest.approx([0.3, 0.259, 2 * (0.288 - 0.186)])


def elbow(flexion, twist):
    pose = {"left_upper_arm": turned(), "left_wrist": turned("yz", -flexion, twist)}
    return series_of("left_elbow_flexion", pose, BodyRule()).item()


@given(st.floats(50, 130), st.floats(70, 110))
def test_an_elbow_keeps_its_bend_where_the_upper_arms_sensor_has_lost_its_plane(flexion, twist):
    assert elbow(flexion, twist) == pytest.approx(flexion, abs=1e-6)


@given(st.floats(-20, 160), st.floats(-30, 30))
def test_an_elbow_near_its_plane_has_the_papers_projection(flexion, twist):
    bent, askew = np.radians([flexion, twist])
    expected = np.degrees(np.arctan2(np.sin(bent) * np.cos(askew), np.cos(bent)))
    assert elbow(flexion, twist) == pytest.approx(expected, abs=1e-6)
