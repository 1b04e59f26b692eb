"""To check lists what could make the numbers wrong, until it is dealt with, and nothing else."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reachmark
from annotation.assist.learning_kinds import apply_sensitivity
from annotation.edits.detection_inputs import INPUTS, renewed, repaired_otherwise
from annotation.model.contents import Edit
from annotation.model.detection_record import (
    DetectionRecord,
    SensorRecord,
    records_from_json,
    records_to_json,
)
from annotation.model.labels import DETECTED, PROPOSED, Label
from benchmarks.support.clips import write_clip
from benchmarks.support.reviews import at_rest, command, label_at, reaching, review_of, spans, times
from benchmarks.truth.mishandling import LEFT, RIGHT, mishandled
from core.base.intervals import Intervals
from core.base.units import to_us
from core.detectors.catalogue import DETECTORS
from core.signals.repair import Repair

pytestmark = pytest.mark.filterwarnings("ignore::core.base.errors.ReachmarkWarning")
OUT_OF_DATE = "detection_out_of_date"


def listed(review):
    return {entry["code"]: entry["text"] for entry in review.status()["to_check"]}


def propose(review, track, start_s, end_s, value):
    label = Label(track, to_us(start_s), to_us(end_s), value, PROPOSED, DETECTED)
    return review._live.change(lambda _: Edit("Proposed", added=(label,))).added[0].id


def run_remedy(review, code):
    """The first command that the entry names."""
    words = listed(review)[code].split("(`reachmark ")[1].split("`")[0].split()
    review.close()
    outcome = command(*(review.path if word == "REVIEW" else word for word in words))
    assert outcome.code == 0, outcome.err
    return reachmark.open(review.path)


def test_every_detector_states_what_it_reads():
    assert set(INPUTS) == {detector.name for detector in DETECTORS}


def test_a_sound_review_has_nothing_to_check(detected):
    assert json.loads(command("status", detected.path, "--json").out) == {"to_check": []}
    assert command("status", detected.path).out == "Nothing to check.\n"
    steps = len(detected.history())
    detected.detect()
    assert len(detected.history()) == steps


@pytest.mark.parametrize("track", ["fault_left_wrist", "walking", "sleep"])
@pytest.mark.parametrize("how", ["delete", "shorten"])
def test_regained_time_stands_until_it_is_searched(review, track, how):
    barring = review.add_label(track, 27, 58)
    review.detect(["p2p"])
    assert (len(spans(review, "p2p_left")), listed(review)) == (14, {})
    review.delete(barring) if how == "delete" else review.resize(barring, end_s=43)
    regained = "31.0 s" if how == "delete" else "15.0 s"
    assert f"{regained} has not been searched for P2P movements" in listed(review)[OUT_OF_DATE]
    with run_remedy(review, OUT_OF_DATE) as again:
        assert (len(spans(again, "p2p_left")), listed(again)) == (20 if how == "delete" else 17, {})
        again.undo()
        assert OUT_OF_DATE in listed(again)
        again.undo()
        assert listed(again) == {}


def test_regained_time_that_is_still_or_checked_is_no_news(review):
    still, moving = (review.add_label("fault_left_wrist", *span) for span in ((0, 8), (27, 58)))
    review.detect(["p2p", "reach"])
    review.delete(still)
    review.add_label("checked", 27, 58)
    review.delete(moving)
    assert listed(review) == {}


HARMLESS = {
    "a new fault": lambda r: r.mark_fault(20, 30, LEFT),
    "a decision": lambda r: r.reject(label_at(r, "p2p_left", 10.3)),
    "a metric's setting": lambda r: r.set_settings({"counts": {"active_g": 0.1}}),
    "a filter of the metrics": lambda r: r.set_settings({"filters": {"high_pass_hz": 0.4}}),
    "a retired setting": lambda r: r.set_settings({"velocity": {"rest_s": 2}}),
    "the sensitivity slider": lambda r: apply_sensitivity(r._live, "p2p", 0.8),
    "another rater": lambda r: r.set_details(rater="B"),
    "a sync that moves the labels": lambda r: r.sync(sensor=RIGHT, offset_s=0.5, move_labels=True),
    "walking between two movements": lambda r: r.add_label("walking", 1, 7),
}


@pytest.mark.parametrize("change", HARMLESS)
def test_a_change_that_no_detector_would_follow_is_not_listed(detected, change):
    HARMLESS[change](detected)
    assert listed(detected) == {}


HARMFUL = {
    "`p2p.distance_m`": lambda r: r.set_settings({"p2p": {"distance_m": 0.25}}),
    "right wrist sensor has been synced": lambda r: r.sync(sensor=RIGHT, offset_s=0.5),
    "since been labelled walking": lambda r: r.add_label("walking", 20, 40),
}


@pytest.mark.parametrize("words", HARMFUL)
def test_a_change_that_detection_would_follow_is_listed_until_it_has(detected, words):
    HARMFUL[words](detected)
    before = detected.labels()
    assert words in listed(detected)[OUT_OF_DATE]
    with run_remedy(detected, OUT_OF_DATE) as again:
        assert listed(again) == {}
        assert not again.labels().equals(before)


def test_a_rejected_fault_over_a_night_asks_for_sleep_to_be_searched(tmp_path):
    with review_of(tmp_path, {LEFT: at_rest(times(900, 10))[:2]}) as review:
        fault = review.add_label("fault_left_wrist", 100, 800, "not_worn")
        review.detect(["walking", "sleep"])
        review.resize(fault, end_s=700)  # too short to hold sleep, and too still for a walk
        assert OUT_OF_DATE not in listed(review)
        review.delete(fault)
        assert "11.7 min has not been searched for sleep since" in listed(review)[OUT_OF_DATE]


def as_released(review):
    """With no record of its detection, and with the setting that the upgrade keeps."""
    review.set_settings({"p2p": {"end_speed_share": 1}})
    upgrade = {"from_format": 1, "kept_settings": ["p2p.end_speed_share"]}
    review._live.change(lambda c: Edit("", documents=c.changes_to(detections={}, upgrade=upgrade)))


def test_a_released_review_takes_the_new_default_and_method_in_one_step(detected):
    as_released(detected)
    kept = label_at(detected, "p2p_left", 10.3)
    detected.accept(kept)
    assert list(listed(detected)) == ["earlier_default", "earlier_method"]
    with run_remedy(detected, "earlier_default") as again:
        assert (listed(again), again.settings()["p2p"]["end_speed_share"]) == ({}, 1 / 3)
        assert again.labels().state[kept] == "accepted"
        again.undo()
        assert list(listed(again)) == ["earlier_default", "earlier_method"]


def test_every_piece_by_choice_is_no_doubt(review):
    review.set_settings({"p2p": {"end_speed_share": 1}})
    assert listed(review) == {}


def test_an_earlier_method_is_no_doubt_where_all_is_checked(detected):
    as_released(detected)
    detected.add_label("checked", 0, detected.duration_s)
    assert "earlier_method" not in listed(detected)


def test_faults_are_listed_until_each_is_decided_on_the_command_line(review):
    first = propose(review, "fault_left_wrist", 10, 20, "noise")
    propose(review, "fault_right_wrist", 15, 40, "Mrs Smith's")
    text = listed(review)["undecided_faults"]
    assert "2 proposed faults (1 noise, 1 other)" in text
    assert "30.0 s" in text
    review.close()
    assert command("faults", review.path, "--accept", 999).code == 2
    rows = command("faults", review.path, "--reject", first, "--accept", "all").out.splitlines()
    assert [row.split("\t")[1:6:4] for row in rows] == [
        ["track", "state"],
        ["fault_right_wrist", "accepted"],
    ]
    assert command("status", review.path).out == "Nothing to check.\n"


def test_a_video_is_listed_until_its_sync_is_set_or_confirmed(review, tmp_path):
    for name in ("Mrs Smith.mp4", "b.mp4"):
        write_clip(tmp_path / name, 6 + len(name))
        review.add_video(tmp_path / name)
    entries = review.status()["to_check"]
    assert [entry["text"][:8] for entry in entries] == ["Camera 1", "Camera 2"]
    assert "Smith" not in str(entries)
    review.sync(1, offset_s=0)
    review.sync(2, offset_s=3)
    assert listed(review) == {}
    review.undo()
    assert listed(review)["video_not_synced"].startswith("Camera 2")


def test_a_sync_made_with_the_first_release_is_known_from_the_history(review, tmp_path):
    write_clip(tmp_path / "a.mp4", 6)
    review.add_video(tmp_path / "a.mp4")
    recording = review._live.contents.recording
    (camera,) = recording.cameras
    moved = recording.with_camera(replace(camera, clips=(replace(camera.clips[0], offset_s=3.0),)))
    description = "Set “a” to start at 3.000 s (3.00 s later)"
    review._live.change(lambda c: Edit(description, documents=c.changes_to(recording=moved)))
    assert listed(review) == {}


@pytest.fixture
def lossy(tmp_path):
    """The left wrist lacks 0.4 s in the middle of each of two movements."""
    arm = reaching(times(60), range(5, 55, 5))
    kept = ~((np.abs(arm[0] - 10.31) < 0.2) | (np.abs(arm[0] - 30.31) < 0.2))
    with review_of(tmp_path, {LEFT: [array[kept] for array in arm], RIGHT: arm}) as review:
        yield review


def test_lost_samples_go_with_the_numbers_also_once_they_are_noted(lossy, tmp_path):
    fact = listed(lossy)["lost_samples"].split(". ")[0]
    assert re.fullmatch(r"The left wrist sensor lost 8\d\d ms of samples .* in 2 holes", fact)
    outcome = command("metrics", lossy.path, "--json")
    assert f"To check (lost_samples): {fact}" in outcome.err
    assert json.loads(outcome.out)["left.valid_s"] > 0
    for key, other in (("to_check", "noted"), ("noted", "to_check")):
        folder = lossy.export(tmp_path / key, anonymous=True)
        manifest = json.loads((folder / "manifest.json").read_text("utf-8"))
        assert (manifest[key], manifest[other]) == (lossy.status()[key], [])
        assert f"\n- {fact}" in (folder / "README.md").read_text("utf-8")
        (row,) = reachmark.Study(tmp_path, workers=1).reviews().to_dict("records")
        assert (row[key][: len(fact) + 14], row[other]) == (f"lost_samples: {fact}", "")
        lossy.take_note("lost_samples")
    assert f"<b>Noted.</b> {fact}" in lossy.report(tmp_path / "a.html").read_text("utf-8")
    lossy.close()
    assert command("status", lossy.path, "--reopen", "lost_samples").out.startswith("To check")


def test_only_what_is_listed_and_may_stay_can_be_noted(review):
    propose(review, "fault_left_wrist", 10, 20, "noise")
    with pytest.raises(reachmark.ReachmarkError, match="can be mended"):
        review.take_note("undecided_faults")
    with pytest.raises(reachmark.ReachmarkError, match="It lists `undecided_faults`"):
        review.take_note("lost_samples")


@pytest.fixture
def swapped(tmp_path):
    """Only the left arm moves, every 5 s. From 98 to 198 s its sensor is on the right."""
    time_s = times(400)
    arms = {LEFT: reaching(time_s, range(10, 390, 5)), RIGHT: at_rest(time_s)}
    with review_of(tmp_path, mishandled(arms, "swapped", 98, 198)) as review:
        review.mark_fault(98, 198, kind="swapped")
        review.detect(["p2p"])
        yield review


def test_a_repair_detects_in_the_time_that_it_regains_as_one_step(swapped):
    before = swapped.labels()
    assert len(spans(swapped, "p2p_left")) == 56
    swapped.repair(label_at(swapped, "fault_left_wrist", 150))
    starts_s = [start_s for start_s, _ in spans(swapped, "p2p_left")]
    assert starts_s == pytest.approx(range(10, 390, 5), abs=0.2)
    assert (listed(swapped), spans(swapped, "p2p_right"), spans(swapped, "reach_left")) == (
        {},
        [],
        [],
    )
    swapped.repair(label_at(swapped, "fault_left_wrist", 150), False)
    assert len(spans(swapped, "p2p_left")) == 56
    swapped.undo()
    swapped.undo()
    assert swapped.labels().equals(before)
    assert listed(swapped) == {}


def test_a_repair_leaves_the_rest_as_it_is_and_still_out_of_date(swapped):
    swapped.set_settings({"p2p": {"distance_m": 0.5}})  # more than any movement
    far = [span for span in spans(swapped, "p2p_left") if not 30 < span[0] < 270]
    swapped.close()
    assert command("faults", swapped.path, "--repair", 1).code == 0
    with reachmark.open(swapped.path) as again:
        assert set(far) <= set(spans(again, "p2p_left"))
        assert "other settings" in listed(again)[OUT_OF_DATE]
        assert "not been searched" not in listed(again)[OUT_OF_DATE]


TIMES = st.lists(st.tuples(st.integers(0, 60), st.integers(0, 60)), max_size=4).map(Intervals.of)


@st.composite
def records(draw):
    repairs = tuple(Repair(*span, LEFT, draw(st.sampled_from("yz"))) for span in draw(TIMES))
    sensor = SensorRecord(0.0, 0.0, "", draw(TIMES), repairs)
    return DetectionRecord(2, {"p2p.distance_m": 0.05}, {LEFT: sensor}, draw(TIMES))


@given(records(), records(), TIMES)
def test_a_search_of_some_time_renews_the_record_there_and_nowhere_else(old, now, time):
    stored = json.dumps(records_to_json({"p2p_left": renewed(old, now, time)}))
    mixed = records_from_json(json.loads(stored))["p2p_left"]
    for other, part in ((now, time), (old, Intervals.span(0, 60) - time)):
        ours, theirs = mixed.sensors[LEFT], other.sensors[LEFT]
        assert (mixed.barred & part, ours.faults & part) == (
            other.barred & part,
            theirs.faults & part,
        )
        assert not repaired_otherwise(ours.repairs, theirs.repairs) & part


def test_an_uncertain_axis_stands_until_a_person_gives_one(tmp_path):
    with review_of(tmp_path, {LEFT: at_rest(times(30))}, forearm_axes={}) as review:
        assert "--forearm-axis left_wrist=" in listed(review)["axis_uncertain"]
        with run_remedy(review, "axis_uncertain") as again:
            assert listed(again) == {}


def test_a_bias_beyond_the_limit_stands_until_the_limit_is_raised(tmp_path):
    time_s, acc, gyr = reaching(times(60), range(5, 55, 5))
    with review_of(tmp_path, {LEFT: (time_s, acc, gyr + np.array([0, 12, 5]))}) as review:
        assert "left wrist gyroscope reads 13.0 °/s" in listed(review)["gyroscope_bias"]
        with run_remedy(review, "gyroscope_bias") as again:
            assert listed(again) == {}
