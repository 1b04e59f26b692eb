import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gui.body.skeleton import SOLE_M, Viewpoint, grounded


@given(st.floats(-720, 720), st.floats(-200, 200))
def test_no_turn_mirrors_the_figure_or_stands_it_on_its_head(around_deg, above_deg):
    axes = Viewpoint().turned(around_deg, above_deg).axes
    assert axes @ axes.T == pytest.approx(np.eye(3))
    assert np.linalg.det(axes) == pytest.approx(1)
    assert axes[1, 2] > 0


def test_from_the_front_the_left_arm_is_on_the_right():
    assert Viewpoint(0, 0).axes @ [0, 1, 0] == pytest.approx([1, 0, 0])
    assert Viewpoint(90, 0).caption == "from the left"


def test_the_lower_foot_stands_on_the_floor_and_unknown_points_are_dropped():
    heights = {"pelvis": 0, "left_ankle": -0.9, "right_ankle": -0.7, "head": np.nan}
    joints = grounded({name: np.array([0, 0, z]) for name, z in heights.items()})
    assert {name: point[2] - SOLE_M for name, point in joints.items()} == pytest.approx(
        {"pelvis": 0.9, "left_ankle": 0, "right_ankle": 0.2}
    )
