import json
import re
import shutil

import numpy as np
import pytest

import reachmark
from annotation.live.body import body_of
from benchmarks.support.reviews import command, quietly
from benchmarks.truth.bodies import body
from benchmarks.truth.mvnx import PEAKS_M, mvnx_file, mvnx_text, own_angles_deg
from core.base.errors import ReachmarkError
from core.readers.devices.text.mvnx import MVNX

CASE = "H01_T07_L1"


def review_from(folder, text):
    (folder / "take.mvnx").write_text(text)
    return quietly(reachmark.new, folder / "take.reachmark", [folder / "take.mvnx"])


def peaks_m(metrics):
    return metrics["left.hand_pelvis_max_m"], metrics["right.hand_pelvis_max_m"]


@pytest.fixture
def review(tmp_path):
    with quietly(reachmark.new, tmp_path / "take.reachmark", [mvnx_file(CASE)]) as made:
        yield made


@pytest.mark.parametrize("case", PEAKS_M)
def test_the_peak_hand_pelvis_distance_is_the_files_before_and_after_detection(tmp_path, case):
    path = tmp_path / "take.reachmark"
    for step in (("new", path, mvnx_file(case)), ("detect", path)):
        assert command(*step).code == 0
        found = json.loads(command("metrics", path, "--json").out)
        assert peaks_m(found) == pytest.approx(PEAKS_M[case], abs=0.002)


def test_each_of_the_seventeen_sensors_has_its_placement(review):
    assert len(review.placements) == 17
    assert {"sternum", "left_wrist", "right_shank"} <= set(review.placements)


@pytest.mark.parametrize("side", ["left", "right"])
def test_our_projections_follow_the_files_own_angles(review, side):
    ours = review.joint_angles().dropna()

    def own(joint):
        return own_angles_deg(CASE, f"j{side.title()}{joint}", ours.time_s)

    for joint in ("Elbow", "Wrist", "Knee"):
        angle = ours[f"{side}_{joint.lower()}_flexion_deg"].to_numpy()
        assert angle == pytest.approx(own(joint)[2], abs=0.5)
    # MVN counts from the palm forwards, and shares the turn between elbow and wrist.
    turn = own("Elbow")[1] + own("Wrist")[1] - 90
    assert ours[f"{side}_pronation_deg"].to_numpy() == pytest.approx(turn, abs=8)


def test_a_fault_takes_out_the_arm_that_it_is_on(review):
    before = peaks_m(review.metrics())
    review.add_label("fault_left_wrist", 0.7, 2.98)
    left, right = peaks_m(review.metrics())
    assert left < before[0] - 0.1
    assert right == before[1]


def test_the_figure_sits_with_its_left_side_on_the_left(review):
    contents = review._live.contents
    body = body_of(contents, review._live.signals.sensors(contents))
    points = body.joints(0)
    assert points["left_shoulder"][1] > 0.1 > -0.1 > points["right_shoulder"][1]
    assert points["left_knee"][0] > 0.25
    assert points["head"][2] > points["neck"][2] > 0.4
    assert points["left_wrist"] == pytest.approx(body.series("left_hand_position", 0, 1)[0])
    forearm, hand = (
        points[f"left_{b}"] - points[f"left_{a}"]
        for a, b in (("elbow", "wrist"), ("wrist", "hand"))
    )
    assert forearm @ hand > 0.8 * np.linalg.norm(forearm) * np.linalg.norm(hand)
    assert "thumb" in body.obstacle("left_thumb_flexion")


def test_the_poses_come_back_after_the_cache_is_deleted(tmp_path, monkeypatch):
    monkeypatch.setenv("REACHMARK_CACHE", str(tmp_path / "cache"))
    review_from(tmp_path, mvnx_text(CASE)).close()
    shutil.rmtree(tmp_path / "cache")
    with reachmark.open(tmp_path / "take.reachmark") as again:
        assert peaks_m(again.metrics()) == pytest.approx(PEAKS_M[CASE], abs=0.002)


def test_damaged_poses_and_flipped_quaternions_change_no_angle(tmp_path):
    count = iter(range(10**6))

    def spoilt(match):
        frame = next(count)
        numbers = (-1) ** frame * np.array(match[1].split(), float)
        return "<orientation>" + ("?" if frame == 60 else " ".join(map(str, numbers))) + "<"

    with review_from(tmp_path, re.sub("<orientation>(.*?)<", spoilt, mvnx_text(CASE))) as review:
        ours = review.joint_angles().dropna()
    own = own_angles_deg(CASE, "jLeftElbow", ours.time_s)[2]
    assert len(ours) > 140
    assert ours.left_elbow_flexion_deg.to_numpy() == pytest.approx(own, abs=0.5)


def test_a_file_without_poses_opens_and_says_why_it_has_no_reach(tmp_path):
    with review_from(tmp_path, re.sub("<position>.*?</position>", "", mvnx_text(CASE))) as review:
        assert "has no gyroscope" in review.metrics()["unavailable"]["left.hand_pelvis_max_m"]


def test_a_damaged_file_leaves_no_review(tmp_path):
    with pytest.raises(ReachmarkError, match="damaged MVNX"):
        review_from(tmp_path, mvnx_text(CASE).replace("</sensors>", "</sens>"))
    assert not (tmp_path / "take.reachmark").exists()


def test_free_acceleration_is_never_taken_for_gravity_and_is_mentioned_once(tmp_path):
    path = tmp_path / "take.reachmark"
    # The left hand of this one averages 0.98 m/s², which looks like 1 g.
    with pytest.warns(UserWarning, match="no gravity") as said:
        review = reachmark.new(path, [mvnx_file("P04_T11_L1")])
    with review:
        sensors = review._live.contents.recording.sensors
    assert not any(each.has_gravity for each in sensors)
    (tmp_path / "take.mvnx").write_text(mvnx_text("P04_T11_L1"))
    hand = MVNX.guess(tmp_path / "take.mvnx", {"sensor": "LeftHand"})
    assert (hand.acc_unit, hand.questions) == ("m/s2", ())
    assert ["free acceleration" in str(each.message) for each in said] == [True]


def test_a_files_poses_need_no_calibration_and_raise_no_doubts(review):
    model, series = body(review), "left_elbow_flexion"
    assert (model.needs_calibration, model.doubts(series), model.note(series)) == (False, [], None)
