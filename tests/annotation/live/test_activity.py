"""The activity monitor and the reaching space, from files to numbers."""

import json

import numpy as np
import pytest
from scipy.spatial import ConvexHull

import reachmark
from benchmarks.support.reviews import at_rest, command, quietly, review_of, shaking, times
from benchmarks.truth.activity import qmt_agreement_s, qmt_review, time_where, visit_review
from core.simulation import clinic

FIVE = ("left_wrist", "right_wrist", "left_shank", "right_shank", "sternum")


@pytest.fixture(scope="module")
def visit():
    return clinic.body_visit()


@pytest.fixture(scope="module")
def detected(visit, tmp_path_factory):
    with visit_review(tmp_path_factory.mktemp("visit"), visit) as review:
        quietly(review.detect, ["posture", "reach"])
        yield review


@pytest.fixture
def labelled(tmp_path):
    """The left wrist shakes while sitting, and rests while standing."""
    time_s = times(60)
    signals = {"left_wrist": shaking(time_s, 0.5 * (time_s < 20)), "right_wrist": at_rest(time_s)}
    with review_of(tmp_path, signals) as review:
        review.add_label("posture", 0, 20, "sitting")
        review.add_label("posture", 20, 50, "standing")
        review.add_label("arm_left", 10, 26)
        review.add_label("arm_right", 22, 30)
        yield review


@pytest.mark.parametrize("parts", ["", ("thigh", "shank", "foot"), ("thigh", "shank")])
def test_a_real_person_stands_sits_and_walks_as_labelled(tmp_path, parts):
    with qmt_review(tmp_path, parts) as review:
        review.detect(["posture"])
        for agreed_s, labelled_s in qmt_agreement_s(review).values():
            assert agreed_s >= 0.95 * labelled_s
        assert list(review.labels("calibration")["value"]) == ["neutral"]


@pytest.mark.parametrize("posture", ["sitting", "standing", "cyclical_walking"])
def test_the_simulated_postures_are_found(visit, detected, posture):
    true, labels = visit.truth.intervals("posture", posture), detected.labels("posture")
    assert (true & time_where(labels[labels["value"] == posture])).total_s > 0.95 * true.total_s


@pytest.mark.parametrize("side", ["left", "right"])
def test_the_simulated_reaches_distance_and_work_area_are_found(visit, detected, side):
    metrics, position_m = detected.metrics(), visit.series[f"{side}_hand_position"]
    furthest_m = np.linalg.norm(position_m, axis=1).max()
    assert metrics[f"{side}.hand_pelvis_max_m"] == pytest.approx(furthest_m, abs=0.02)
    area_m2 = ConvexHull(position_m[:, :2]).volume
    assert metrics[f"{side}.work_area_m2"] == pytest.approx(area_m2, rel=0.1)
    values = [label.value for label in visit.truth.tracks[f"reach_{side}"]]
    for kind in ("one_handed", "two_handed"):
        assert metrics[f"{side}.reach_{kind}_count"] == values.count(kind)
    assert detected.labels(f"reach_{side}")["note"].str.startswith("Body-model").all()


def test_times_and_shares_follow_from_the_labels(labelled):
    expected = {
        "sitting_s": 20,
        "sitting_share": 0.4,
        "cyclical_walking_s": 0,
        "left.arm_moving_s": 16,
        "left.arm_moving_share": 16 / 60,
        "left.arm_moving_sitting_share": 0.5,
        "left.arm_moving_standing_s": 6,
        "both_arms_moving_s": 4,
        "no_arm_moving_s": 40,
        "no_arm_moving_standing_share": 20 / 30,
    }
    metrics = labelled.metrics()
    assert {key: metrics[key] for key in expected} == pytest.approx(expected)
    assert "no such time" in metrics["unavailable"]["left.arm_moving_cyclical_walking_share"]


def test_any_metric_can_be_limited_to_an_activity(labelled):
    sitting = json.loads(command("metrics", labelled.path, "--activity", "sitting", "--json").out)
    assert sitting["valid_s"] == 20
    assert sitting["left.activity_counts_per_min"] == pytest.approx(19.0, abs=0.2)
    assert labelled.metrics(activity="standing")["left.activity_counts_per_min"] < 0.2
    assert labelled.metrics(20, activity="arm_left")["valid_s"] == 6
    assert labelled.metrics(activity="variable_walking")["left.activity_counts_per_min"] is None
    refused = command("metrics", labelled.path, "--activity", "siting")
    assert (refused.code, "Choose from: sitting" in refused.err) == (2, True)


def test_five_sensors_hear_of_posture_only_when_they_ask(tmp_path):
    review_of(tmp_path, dict.fromkeys(FIVE, shaking(times(20)))).close()
    path = tmp_path / "visit.reachmark"
    plain = command("detect", path)
    assert plain.code == 0
    for word in ("posture\t", "No posture", "arm_", "No activity", "calibration\t", "neutral"):
        assert word not in plain.out + plain.err
    assert "left thigh, right thigh" in command("detect", path, "--only", "posture").err
    with reachmark.open(path) as review:
        assert review.labels(["posture", "arm_left", "calibration"]).empty
        assert "left thigh" in review.metrics()["unavailable"]["sitting_s"]
        with pytest.raises(reachmark.ReachmarkError, match="Detect posture first"):
            review.metrics(activity="sitting")
