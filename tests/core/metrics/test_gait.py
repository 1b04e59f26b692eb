import os
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reachmark
from benchmarks.support.real_data import real
from benchmarks.support.reviews import at_rest, review_of, times
from benchmarks.truth.gait import detected_metrics, optical_strides, stepping
from core.base.errors import ReachmarkError
from core.gait import strides

TIME_S = times(16, 100)
STARTS_S = 2 + 1.2 * np.arange(10)
FEET = {
    "left_foot": stepping(TIME_S, STARTS_S, 0.9, mounting=(1, 2, 0)),
    "right_foot": stepping(TIME_S, STARTS_S + 0.6, 1.2),
}


def walked(folder, signals=FEET):
    review = review_of(folder, signals, affected="left")
    review.add_label("walking", 1, 15)
    return review


def test_a_made_walk_has_its_steps_distance_speed_and_ratios(tmp_path):
    with closing(walked(tmp_path)) as review:
        found = review.metrics()
    expected = {
        "left.step_count": 10,
        "walking_step_count": 20,
        "affected.stride_length_m": 0.9,
        "ratio.stride_length": 0.75,
        "walking_distance_m": 10.5,
        "walking_speed_mps": 1.05 / 1.2,
        "cadence_per_min": 100,
    }
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=0.02)


def test_one_foot_stands_for_both(tmp_path):
    with closing(walked(tmp_path, {"right_foot": FEET["right_foot"]})) as review:
        found = review.metrics()
    assert found["walking_step_count"] == 20
    assert found["walking_distance_m"] == pytest.approx(12, rel=0.02)
    assert found["walking_speed_mps"] == pytest.approx(1, rel=0.02)
    assert found["unavailable"]["left.swing_s"] == "There is no sensor on the left foot."


def test_a_fault_on_one_foot_leaves_the_distance_to_the_other(tmp_path):
    with closing(walked(tmp_path)) as review:
        review.add_label("fault_left_foot", 0, 16)
        found = review.metrics()
    assert found["walking_distance_m"] == pytest.approx(12, rel=0.02)
    assert "no valid samples" in found["unavailable"]["left.step_count"]


@pytest.mark.parametrize(
    ("signals", "reason"),
    [
        ({"left_wrist": at_rest(TIME_S)}, "no sensor on either foot"),
        ({"left_foot": at_rest(TIME_S)[:2]}, "has no gyroscope"),
        ({"left_foot": at_rest(TIME_S)}, "No stride was found"),
    ],
)
def test_a_value_that_cannot_be_had_says_why(tmp_path, signals, reason):
    with closing(walked(tmp_path, signals)) as review:
        why = review.metrics()["unavailable"]
    assert reason in why["walking_speed_mps"]
    assert reason in why["left.stride_length_m"]


def test_moving_a_walking_label_changes_the_steps_and_integrates_nothing_again(tmp_path):
    with closing(walked(tmp_path)) as review:
        review.metrics()
        review.resize(review.labels("walking").index[0], end_s=7.9)
        with patch.object(strides, "find_strides", side_effect=AssertionError):
            assert review.metrics()["left.step_count"] == 5
            assert review.metrics(from_s=4.2)["left.step_count"] == 3


TRACKS = ["walking", "sleep", "fault_left_foot", "fault_right_foot", "undo"]


@settings(max_examples=5, deadline=None)
@given(
    st.lists(
        st.tuples(st.sampled_from(TRACKS), st.floats(0, 12), st.floats(0.1, 4)),
        min_size=2,
        max_size=5,
    )
)
def test_live_gait_equals_a_fresh_run_after_any_edits(edits):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        with closing(walked(Path(folder))) as review:
            for track, start_s, length_s in edits:
                review.metrics()
                with suppress(ReachmarkError):
                    if track == "undo":
                        review.undo()
                    else:
                        review.add_label(track, start_s, start_s + length_s)
            live = review.metrics()
        with (
            patch.dict(os.environ, REACHMARK_CACHE=f"{folder}/empty"),
            closing(reachmark.open(review.path)) as fresh,
        ):
            assert fresh.metrics() == live


@pytest.mark.parametrize(
    ("case", "belt_mps"),
    [("pp01", 0.4), ("pp04", 1.2), ("pp05", 0.9), ("pp09", 0.9), ("pp11", 0.8)],
)
def test_the_speed_of_stroke_survivors_is_the_belts(tmp_path, case, belt_mps):
    found = detected_metrics(tmp_path, real(f"stroke-treadmill/{case}"))
    assert found["walking_speed_mps"] == pytest.approx(belt_mps, rel=0.012)


def test_median_strides_agree_with_motion_capture(tmp_path):
    found = detected_metrics(tmp_path, real("gaitmap-foot-mocap/healthy"))
    for side in ("left", "right"):
        truth = optical_strides(side).median()
        for key in ("stride_length_m", "stance_s", "swing_s"):
            assert found[f"{side}.{key}"] == pytest.approx(truth[key], abs=0.03)
