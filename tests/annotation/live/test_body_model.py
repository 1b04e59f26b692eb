import numpy as np
import pytest

import reachmark
from annotation.assist.learning_kinds import apply_sensitivity, preview
from benchmarks.support.reviews import quietly, review_of
from benchmarks.support.sensors import read_arrays
from benchmarks.truth import bodies
from benchmarks.truth.axis import with_holes
from benchmarks.truth.bodies import body, errors, values
from core.base.placements import SIDES
from core.body.interface import ANGLES
from core.body.model import allows_a_series
from core.detectors.reach_body import BODY_NOTE
from core.simulation.clinic import arm_visit, body_visit

LEG = ["left_thigh", "left_shank"]


@pytest.fixture(scope="module")
def arms():
    return arm_visit([{name: 90.0} for name in ANGLES[:-1]], seed=7)


@pytest.fixture(scope="module")
def walk():
    return body_visit(seed=7)


def test_every_arm_angle_is_within_three_degrees_after_the_protocol(tmp_path, arms):
    start_s = arms.truth.tracks["calibration"][-1].end_s
    with bodies.review_of_visit(tmp_path, arms) as review:
        for series in (f"{side}_{name}" for side in SIDES for name in ANGLES[:-1]):
            assert errors(body(review), arms, series, start_s).max() < 3, series
        assert [q.sentence for q in bodies.quality(review).values() if not q.good] == []
        said = " ".join(q.sentence for q in bodies.quality(review).values())
        assert "“Hand sideways”" in said
        assert not {"_", "`"} & set(said)
        assert "left thigh and left shank" in body(review).obstacle("left_knee_flexion")


def test_one_detection_finds_the_steps_then_holds_and_no_reach_among_the_steps(tmp_path, arms):
    end_s = arms.truth.tracks["calibration"][-1].end_s
    left = [name for name in arms.signals if not name.startswith("right")]
    with bodies.review_of_visit(tmp_path, arms, left, steps=()) as review:
        flexion = next(x for x in arms.truth.tracks["hold_left"] if x.value == "shoulder_flexion")
        review.add_label("task", flexion.start_s - 2, flexion.end_s + 2, "A3")
        quietly(review.detect)
        labels = review.labels()
        assert labels[labels.track == "reach_left"].start_s.min() > end_s
        assert review.metrics()["left.fma_a3_shoulder_flexion_deg"] == pytest.approx(90, abs=3)


def test_the_preview_of_reaches_is_what_detection_finds_with_a_body(tmp_path, walk):
    worn = ["pelvis", "sternum", "left_upper_arm", "left_wrist", *LEG]
    with bodies.review_of_visit(tmp_path, walk, worn) as review:
        live, span_us = review._live, (0, 10**9)
        shown = preview(live.contents, live.signals, "reach", 0.7, span_us)["reach_left"]
        apply_sensitivity(live, "reach", 0.7)
        found = live.contents.labels["reach_left"].live
        assert {label.note for label in found} == {BODY_NOTE}
        assert shown.starts.tolist() == found.starts.tolist()
        assert shown.ends.tolist() == found.ends.tolist()


def test_without_an_upper_arm_pronation_is_the_integral_of_the_hands_rate(tmp_path):
    visit = arm_visit([{"pronation": 90.0}], ["right"], seed=7)
    start_s = visit.truth.tracks["calibration"][-1].end_s
    with bodies.review_of_visit(tmp_path, visit, ["right_wrist", "right_hand"]) as review:
        assert errors(body(review), visit, "right_pronation", start_s).max() < 3
        assert "integral" in body(review).note("right_pronation")


def test_a_neutral_pose_and_a_walk_give_knees_and_hands(tmp_path, walk):
    with bodies.review_of_visit(tmp_path, walk) as review:
        for side in SIDES:
            assert errors(body(review), walk, f"{side}_knee_flexion").max() < 3
            assert errors(body(review), walk, f"{side}_hand_position").max() < 0.1


def test_a_knee_needs_two_sensors_and_a_still_neutral_label_and_follows_it(tmp_path, walk):
    with bodies.review_of_visit(tmp_path, walk, LEG, steps=()) as review:
        assert "`neutral`" in body(review).obstacle("left_knee_flexion")
        label = review.add_label("calibration", 9, 12, "neutral")
        assert "held still" in body(review).obstacle("left_knee_flexion")
        assert "Not held still" in bodies.quality(review)[label].sentence
        key = body(review).key("left_knee_flexion", 0)
        review.move(label, -7)
        assert body(review) is body(review)
        assert body(review).key("left_knee_flexion", 0) != key
        assert errors(body(review), walk, "left_knee_flexion").max() < 3


def test_the_frame_is_found_again_after_a_fault_and_live_equals_fresh(tmp_path, walk, monkeypatch):
    with bodies.review_of_visit(tmp_path, walk, LEG) as review:
        values(body(review), "left_knee_flexion")
        review.add_label("fault_left_shank", 14, 20, "noise")
        live = values(body(review), "left_knee_flexion")
        assert np.isnan(live[1400:2000]).all()
        assert errors(body(review), walk, "left_knee_flexion", 21).max() < 5
    monkeypatch.setenv("REACHMARK_CACHE", str(tmp_path / "fresh"))
    with reachmark.open(review.path) as fresh:
        np.testing.assert_array_equal(values(body(fresh), "left_knee_flexion"), live)


def test_a_fault_changes_only_the_series_that_rest_on_its_sensor(tmp_path, arms):
    worn = ["sternum", *(f"{side}_{part}" for side in SIDES for part in ("upper_arm", "wrist"))]
    with bodies.review_of_visit(tmp_path, arms, worn) as review:
        names = ("left_elbow_flexion", "left_shoulder_flexion", "right_hand_position")
        before = [body(review).key(name, 0) for name in names]
        review.add_label("fault_left_wrist", 60, 62, "noise")
        kept = [body(review).key(name, 0) == key for name, key in zip(names, before, strict=True)]
        assert kept == [False, True, True]


def test_a_sensor_that_was_taken_off_is_not_trusted_again(tmp_path, walk):
    with bodies.review_of_visit(tmp_path, walk, LEG) as review:
        review.add_label("fault_left_shank", 30, 35, "not_worn")
        assert np.isnan(values(body(review), "left_knee_flexion", 30)).all()
        (doubt,) = body(review).doubts("left_knee_flexion")
        assert "taken off" in doubt.reason


def test_trust_ends_where_nothing_anchors_a_heading(tmp_path):
    visit = arm_visit([{"elbow_flexion": 90.0}, {"shoulder_flexion": 90.0}] * 6, ["left"], seed=7)
    with bodies.review_of_visit(tmp_path, visit, ["sternum", "left_upper_arm"]) as review:
        assert not body(review).doubts("left_shoulder_flexion")
        review.set_settings({"body": {"drift_deg": 40}})
        (doubt,) = body(review).doubts("left_shoulder_flexion")
        assert "sternum and left upper arm" in doubt.reason
        assert np.isnan(values(body(review), "left_shoulder_flexion")[-200:]).all()


def test_the_frame_holds_from_block_to_block(tmp_path):
    visit = body_visit(rounds=7, seed=7)
    assert visit.times_s[-1] > 630
    with bodies.review_of_visit(tmp_path, visit, LEG) as review:
        assert errors(body(review), visit, "left_knee_flexion", 570).max() < 3


def test_a_slow_turn_that_passes_for_rest_does_not_send_the_heading_adrift(tmp_path):
    visit = arm_visit([{"shoulder_flexion": 90.0}], mixed_s=600, seed=0)
    with bodies.review_of_visit(tmp_path, visit, ["sternum", "right_upper_arm"]) as review:
        start_s = visit.times_s[-1] - 7
        assert errors(body(review), visit, "right_shoulder_abduction", start_s).max() < 10


def test_wrists_and_shanks_make_no_body():
    assert not allows_a_series(["left_wrist", "right_wrist", "left_shank", "right_shank", "pelvis"])


def test_a_real_person_sits_with_bent_knees_and_hands_in_front(tmp_path):
    with bodies.standing_first(tmp_path, bodies.qmt_files()) as review:
        model = body(review)
        assert "no sternum" in model.note("left_hand_position")
        for side in SIDES:
            # The data's README: the thighs tilt by 80°.
            assert abs(values(model, f"{side}_knee_flexion", 13, 38) - 80).max() < 10
            assert model.joints(25_000_000)[f"{side}_knee"][0] > 0.3
            assert values(model, f"{side}_hand_position", 13, 38)[:, 0].min() > 0


def test_with_packets_lost_a_real_knee_is_as_in_the_whole_file_or_left_out(tmp_path):
    leg = {name: read_arrays(bodies.qmt_files()[name]) for name in ("left_thigh", "left_shank")}
    lossy = {name: with_holes(leg[name], 0.1, seed) for seed, name in enumerate(leg)}
    angles = []
    for folder, signals in (("whole", leg), ("lossy", lossy)):
        with review_of(tmp_path / folder, signals) as review:
            review.add_label("calibration", 0.2, 3.8, "neutral")
            angles.append(values(body(review), "left_knee_flexion", 0, 99))
    assert np.isfinite(angles[1]).mean() > 0.4
    assert np.nanpercentile(np.abs(angles[1] - angles[0]), 95) < 5


def test_a_real_elbow_bends_no_further_than_an_elbow_can(tmp_path):
    with bodies.standing_first(tmp_path, bodies.qmt_files()) as review:
        for side in SIDES:
            assert 100 < np.nanmax(values(body(review), f"{side}_elbow_flexion")) < 150


def test_hipose_calibrates_from_its_n_pose_and_tilts_as_its_own_quaternions(tmp_path):
    files = bodies.hipose_files()
    with bodies.standing_first(tmp_path, files) as review:
        assert max(bodies.tilt_errors_deg(review, files).values()) < 3
        for side in SIDES:
            assert 45 < values(body(review), f"{side}_knee_flexion", 6, 18).max() < 90
            for name in ("shoulder_flexion", "elbow_flexion", "knee_flexion"):
                assert abs(values(body(review), f"{side}_{name}", 19, 20.5)).max() < 10
