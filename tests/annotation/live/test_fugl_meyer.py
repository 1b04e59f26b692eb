import io

import numpy as np
import pandas as pd
import pytest

import reachmark
from benchmarks.support.reviews import at_rest, command, quietly, review_of, times
from core.body.protocol_items import HoldRule, holds_in
from core.simulation.clinic import item_visit


@pytest.fixture(scope="module")
def examined(tmp_path_factory):
    folder, visit = tmp_path_factory.mktemp("items"), item_visit(seed=5)
    files = visit.write(folder).values()
    with quietly(reachmark.new, folder / "v.reachmark", files, affected=visit.affected) as review:
        for track in ("calibration", "task"):
            for label in visit.truth.tracks[track]:
                review.add_label(track, label.start_s, label.end_s, label.value)
        assert "Detect target postures" in review.metrics()["unavailable"]["left.fma_a3_count"]
        quietly(review.detect, "hold")
        yield review, visit


def true_angle(visit, side, angle, hold):
    rows = slice(round(hold.start_s * visit.rate_hz), round(hold.end_s * visit.rate_hz))
    if angle.startswith("shoulder"):
        return np.median(visit.shoulder_projections(side)[rows, int(angle.endswith("abduction"))])
    return np.median(visit.series[f"{side}_{angle}"][rows])


@pytest.mark.parametrize("side", ["left", "right"])
def test_each_repetition_is_found_once_and_measured_within_3_degrees(examined, side):
    review, visit = examined
    rows, holds = (
        review.items().query("side == @side").sort_values("start_s"),
        visit.truth.tracks[f"hold_{side}"],
    )
    assert rows["item"].tolist() == [hold.value for hold in holds]
    lifted = {"A2": "abduction", "A3": "flexion", "A4": "abduction", "B": "flexion"}
    for row, hold in zip(rows.itertuples(), holds, strict=True):
        assert (row.start_s, row.end_s) == pytest.approx((hold.start_s, hold.end_s), abs=0.8)
        for angle in (f"shoulder_{lifted[row.item]}", "elbow_flexion"):
            assert getattr(row, f"{angle}_deg") == pytest.approx(
                true_angle(visit, side, angle, hold), abs=3
            )


def test_the_arms_stand_side_by_side_and_follow_a_fault(examined, tmp_path):
    review, visit = examined
    metrics, rows = review.metrics(), review.items().query("item == 'A3' and affected == 'yes'")
    key = "fma_a3_shoulder_flexion_deg"
    assert metrics[f"affected.{key}"] == pytest.approx(rows.shoulder_flexion_deg.mean())
    assert (
        metrics[f"affected.{key}"] + 10 < metrics[f"unaffected.{key}"] == pytest.approx(90, abs=5)
    )
    last = review.items().query("affected == 'yes'").sort_values("start_s").iloc[-1]
    review.mark_fault(last.start_s + 0.1, last.end_s, f"{visit.affected}_index")
    printed = pd.read_csv(io.StringIO(command("items", review.path).out), sep="\t")
    (spoilt,) = printed[printed.index_flexion_deg.isna()].itertuples()
    assert (spoilt.start_s, spoilt.elbow_flexion_deg) == pytest.approx(
        (last.start_s, last.elbow_flexion_deg), abs=0.1
    )
    assert "touches a fault" in spoilt.unavailable
    review.undo()


def test_an_export_holds_the_angles_and_the_repetitions(examined, tmp_path):
    review, visit = examined
    folder = review.export(tmp_path / "out", sensors=["sternum"])
    angles = pd.read_parquet(folder / "joint_angles.parquet")
    errors = angles.right_elbow_flexion_deg - visit.series["right_elbow_flexion"][:, 0]
    assert errors.abs().median() < 3
    assert angles.equals(review.joint_angles())
    items, readme = (
        pd.read_csv(folder / "items.tsv", sep="\t"),
        (folder / "README.md").read_text("utf-8"),
    )
    assert len(items) == len(review.items())
    assert all(f"| {column} |" in readme for column in (*angles, *items))


def test_several_repetitions_in_one_label_are_held_at_their_own_heights():
    rise = np.interp(np.arange(100), [0, 10, 30, 40, 50, 60, 80, 90], [0, 90, 90, 0, 0, 60, 60, 0])
    assert holds_in(rise, HoldRule()) == [(9, 32), (59, 82)]


def test_without_a_body_model_there_are_reasons(tmp_path):
    review = review_of(tmp_path, {"left_wrist": at_rest(times(5))})
    review.add_label("task", 1, 3, "A3")
    with pytest.warns(reachmark.ReachmarkWarning, match="target postures were not searched"):
        review.detect("hold")
    with pytest.raises(reachmark.ReachmarkError, match="no joint angles"):
        review.joint_angles()
    assert review.items().empty


def test_one_detection_goes_from_proposed_calibration_to_the_holds(tmp_path):
    visit = item_visit(["A3"], repetitions=1, seed=6, wrists_aligned=True)
    with quietly(reachmark.new, tmp_path / "v.reachmark", visit.write(tmp_path).values()) as review:
        for label in visit.truth.tracks["task"]:
            review.add_label("task", label.start_s, label.end_s, label.value)
        quietly(review.detect)
        assert sorted(review.items().side) == ["left", "right"]
