"""Metrics by task, value and attribute, and over each track's own checked time."""

import io
import json
import shutil
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import pytest

import reachmark
from annotation.live.live_review import LiveReview
from annotation.live.scope import Scope
from annotation.study.analyses.catalogue import analyse
from annotation.study.cohort import Cohort, Member
from annotation.study.summarising import summarise
from annotation.study.summary import ReviewSummary
from annotation.study.tables import task_table
from benchmarks.support.reviews import command, reaching, review_of, times
from core.metrics.plugins import family_of

STARTS_S = (4, 8, 12, 24, 28)
DISTANCE = "p2p_net_distance_median_m"


def coded(folder):
    """Both arms move five times: the left 0.2 m and the right 0.4 m. Two tasks hold them."""
    signals = {
        "left_wrist": reaching(times(40), STARTS_S, 0.2),
        "right_wrist": reaching(times(40), STARTS_S, 0.4),
    }
    review = review_of(folder, signals, affected="left", participant="P01")
    review.add_label("task", 20, 30, "drink")
    review.add_label("task", 2, 16, "comb")
    for side in ("left", "right"):
        for start_s, value in zip(STARTS_S, ("reach", "transport") * 3, strict=False):
            review.add_label(f"p2p_{side}", start_s, start_s + 0.6, value)
    review.set_attributes(review.labels("p2p_left").index[:2].tolist(), {"grasp": "pinch"})
    for at_s, value in ((5, "touch"), (9, "release"), (25, "touch")):
        review.add_point("contact", at_s, value)
    return review


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    with coded(tmp_path_factory.mktemp("coded")) as review:
        return review.path


@pytest.fixture
def review(original, tmp_path):
    shutil.copytree(original.parent, tmp_path / "study")
    with reachmark.open(tmp_path / "study" / original.name) as opened:
        yield opened


def test_a_task_has_the_metrics_of_its_time(review):
    rows = review.metrics_by("task")
    assert rows["value"].tolist() == ["drink", "comb"]
    assert rows[["label_count", "label_s", "left.p2p_count"]].to_numpy().tolist() == [
        [1, 10, 2],
        [1, 14, 3],
    ]
    within = review.metrics(20, 30)
    assert rows.loc[0, "unavailable"] == within.pop("unavailable")
    numbers = {key: value for key, value in within.items() if value is not None}
    assert rows.loc[0, list(numbers)].to_dict() == numbers
    elsewhere = review.metrics_by("task", 0, 18).iloc[0]
    assert "No label with this value" in elsewhere["unavailable"]["awake_s"]


def test_movements_are_split_by_value_and_attribute_and_points_are_counted(review):
    rows = review.metrics_by("p2p_left").set_index("value")
    assert rows["left.p2p_count"].to_dict() == {"reach": 3, "transport": 2}
    assert rows[f"right.{DISTANCE}"].tolist() == pytest.approx([0.4, 0.4], abs=0.03)
    assert rows["ratio.p2p_net_distance_median"].tolist() == pytest.approx([0.5, 0.5], abs=0.03)
    assert "movements' own" in rows["unavailable"]["reach"]["left.gross_movement_s"]
    rows = review.metrics_by("grasp")
    assert rows[["value", "left.p2p_count", "right.p2p_count"]].to_numpy().tolist() == [
        ["pinch", 2, 0],
        ["", 3, 5],
    ]
    points = review.metrics_by("contact").set_index("value")
    assert points["point_count"].to_dict() == {"touch": 2, "release": 1}
    assert points["left.p2p_count"].isna().all()
    with pytest.raises(reachmark.ReachmarkError, match=r"no track or attribute `grip`.*grasp"):
        review.metrics_by("grip")


def test_each_arm_has_its_own_time_on_a_labs_track_and_rows_keep_the_schemes_order(review):
    entry = {"name": "use", "both_arms": True, "values": ["unused", "idle", "busy"]}
    review.set_scheme({"tracks": [entry]})
    review.add_label("use_left", 0, 10, "busy")
    review.add_label("use_right", 0, 26, "busy")
    review.add_label("use_left", 10, 20, "idle")
    rows = review.metrics_by("use").set_index("value")
    assert rows.index.tolist() == ["unused", "idle", "busy"]
    keys = ["left.p2p_count", "right.p2p_count", "left.label_s", "right.label_s"]
    assert rows.loc["busy", keys].tolist() == [2, 4, 10, 26]
    assert "its own time" in rows["unavailable"]["busy"]["ratio.p2p_count"]
    assert "No label" in rows["unavailable"]["idle"]["right.p2p_count"]


def test_each_track_has_its_own_checked_time(review):
    review.mark_checked(0, 14, "p2p_left")
    found = review.metrics(checked_only=True)
    assert (found["left.p2p_count"], found["right.awake_s"]) == (3, 14)
    for key, track in {
        "right.p2p_count": "p2p_right",
        "ratio.p2p_count": "p2p_right",
        "left.reach_count": "reach_left",
        "walking_s": "walking",
        "sleep_s": "sleep",
    }.items():
        assert found["unavailable"][key].endswith(f"has been checked on `{track}`.")
    review.mark_checked(20, 40, "p2p_right")
    assert "in common" in review.metrics(checked_only=True)["unavailable"]["ratio.p2p_count"]
    review.mark_checked(6, 20, "p2p_right")
    review.add_label("walking", 30, 38)
    review.mark_checked(35, 40, "walking")
    found = review.metrics(checked_only=True)
    keys = ("left.p2p_count", "right.p2p_count", "ratio.p2p_count", "walking_s", "left.awake_s")
    assert [found[key] for key in keys] == [3, 4, 1, 3, 40]
    drink = review.metrics_by("task", checked_only=True).iloc[0]
    assert drink["right.p2p_count"] == 2
    assert "`p2p_left`" in drink["unavailable"]["left.p2p_count"]


def test_postures_are_shares_of_their_own_checked_time(review):
    review.add_label("posture", 0, 10, "sitting")
    review.add_label("posture", 10, 40, "standing")
    review.mark_checked(0, 40, "sleep")
    assert "`posture`" in review.metrics(checked_only=True)["unavailable"]["sitting_share"]
    review.mark_checked(0, 20, "posture")
    assert review.metrics(checked_only=True)["sitting_share"] == 0.5


def test_a_plug_in_that_reads_labels_gets_the_time_checked_on_their_track(review):
    def measure(limb, _):
        return {"rate": len(limb.labels("p2p")) / limb.duration_s}

    facts = {"rate": {"title": "Rate", "definition": "Movements a second."}}
    plugin = SimpleNamespace(
        name="pace", title="pace", part="wrist", metrics=facts, measure=measure
    )
    review.mark_checked(0, 40, "sleep")
    review.mark_checked(0, 10, "p2p_left")
    with closing(LiveReview(review.path, read_only=True)) as live:
        inputs = replace(live.metric_inputs(Scope(checked_only=True)), settings={"pace": None})
        for _ in range(2):  # the first run shows which labels it reads
            sides = family_of(plugin).compute(inputs, inputs.selection).sides
            assert sides["left"]["pace_rate"] == pytest.approx(2 / 10)
            assert "`p2p_right`" in sides["right"]["pace_rate"].reason


def test_a_label_on_checked_counts_for_every_track(review):
    review.detect(["walking", "sleep"])
    review.add_label("checked", 6, 26)
    whole, checked = review.metrics(6, 26), review.metrics(checked_only=True)
    numbers = {key: value for key, value in whole.items() if isinstance(value, int | float)}
    assert {key: checked[key] for key in numbers} == numbers


def test_the_command_the_report_and_a_study_have_a_row_per_task(review, tmp_path):
    table = pd.read_csv(io.StringIO(command("metrics", review.path, "--by", "task").out), sep="\t")
    assert table[["value", "affected.p2p_count"]].to_numpy().tolist() == [["drink", 2], ["comb", 3]]
    rows = json.loads(command("metrics", review.path, "--by", "contact", "--json").out)
    assert [(row["point_count"], row["awake_s"]) for row in rows] == [(2, None), (1, None)]
    review.add_label("task", 32, 34, "<b>")
    review.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(f"<h2>By {x}</h2>" in page for x in ("task", "grasp of P2P movements", "contact"))
    assert "&lt;b&gt;" in page
    with closing(LiveReview(review.path, read_only=True)) as live:
        summary = ReviewSummary.from_json(summarise(live, live.contents, Scope()).to_json())
    cohort = Cohort(members=(Member("P01.reachmark", summary), Member("P02", ReviewSummary())))
    expected = [["P01", "drink", 2], ["P01", "comb", 3], ["P01", "<b>", 0]]
    columns = ["participant", "task", "affected.p2p_count"]
    assert task_table(cohort)[columns].to_numpy().tolist() == expected
    result = analyse(cohort, "tasks", {"metric": "p2p_count"})
    assert result.table[["participant", "task", "left"]].to_numpy().tolist() == expected
    assert "Left out: P02. It has no tasks." in result.notes
