"""Reviews that version 0.1.0 made of files that it misread. The JSON holds what it stored."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import reachmark
from annotation.model.contents import Contents
from annotation.model.recording import Recording
from annotation.storage import sources, store
from benchmarks.support.misread_files import CASES, everyday, files_of

pytestmark = pytest.mark.filterwarnings("ignore::reachmark.ReachmarkWarning")
RELEASED = json.loads(Path(__file__).with_name("recordings_of_0.1.0.json").read_text())
ACC = ["acc_x_mps2", "acc_y_mps2", "acc_z_mps2"]


def released_review(case, folder, **changes):
    path, recording, places = folder / "old.reachmark", Recording.from_json(RELEASED[case]), {}
    for placement, file in files_of(case, folder).items():
        source, own = sources.identify(file), changes.get(placement, {})
        recording = recording.with_sensor(
            replace(recording.sensor(placement), source=source, **own)
        )
        places[source.sha256] = sources.location_of(file, path)
    store.create(path, Contents(recording), places)
    return path


@pytest.fixture
def released(tmp_path):
    return lambda case, **changes: reachmark.open(released_review(case, tmp_path, **changes))


def misread(review):
    return [entry for entry in review.status()["to_check"] if entry["code"] == "misread_file"]


def spans(review, track):
    return review.labels(track)[["start_s", "end_s"]].to_numpy()


@pytest.mark.parametrize("case", CASES)
def test_a_misread_file_stays_until_it_is_corrected_and_then_reads_as_new(released, tmp_path, case):
    files = files_of(case, tmp_path)
    preset = everyday("sensors/two_wrists.preset.json") if case == "two_wrists" else None
    with (
        released(case) as old,
        reachmark.new(tmp_path / "new.reachmark", sensors=files, preset=preset) as new,
    ):
        stored = old._live.contents.recording
        assert len(misread(old)) == 1
        assert not misread(new)
        old.correct_readings()
        assert not misread(old)
        assert old.duration_s == pytest.approx(new.duration_s)
        for placement in files:
            mine, fresh = (review.signals(placement) for review in (old, new))
            np.testing.assert_allclose(mine[ACC], fresh[ACC], atol=1e-3)
            worn = (r._live.contents.recording.sensor(placement) for r in (old, new))
            assert len({sensor.has_gravity for sensor in worn}) == 1
        old.undo()
        assert old._live.contents.recording == stored
        assert len(misread(old)) == 1


def test_labels_and_faults_after_a_pause_move_with_their_samples(released):
    with released("phyphox.xlsx") as review:
        for start_s, end_s in [(2, 4), (8, 10), (10, 12)]:
            review.add_label("reach_left", start_s, end_s)
        review.mark_fault(15, 16, "left_wrist")
        before, labels = review.signals("left_wrist", 11, 12)[ACC], review.labels()
        assert review.duration_s == pytest.approx(20)
        review.correct_readings()
        np.testing.assert_allclose(spans(review, "reach_left"), [[2, 4], [8, 10], [70, 72]])
        assert [75, 76] in spans(review, None).tolist()
        np.testing.assert_allclose(review.signals("left_wrist", 71, 72)[ACC], before, atol=1e-4)
        review.undo()
        assert review.labels().equals(labels)


def test_labels_stretch_with_an_imu_that_had_the_clock_of_the_emg(released):
    with released("delsys") as review:
        review.add_label("reach_left", 200 / 1259.2593, 600 / 1259.2593)  # rows 200 to 599
        review.correct_readings()
        assert not misread(review)
        np.testing.assert_allclose(spans(review, "reach_left") * 148.1481, [[200, 600]], atol=1)
        worn = review._live.contents.recording.sensor("left_wrist")
        assert (worn.source_rate_hz, worn.length_s) == pytest.approx((148.148, 20.25), abs=0.02)


def test_a_wrong_zone_of_the_only_sensor_changes_only_the_time_of_day(released):
    with released("centrepoint_left_wrist.gt3x") as review:
        review.add_label("walking", 2, 4)
        review.correct_readings()
        assert review._live.contents.recording.start == "2019-05-06T12:00:00+00:00"
        assert spans(review, "walking").tolist() == [[2, 4]]


def test_a_sensor_with_a_wrong_zone_moves_to_the_others_with_its_labels(released):
    with released("centrepoint_and_table") as review:  # the table starts 2 s after the ActiGraph
        review.add_label("reach_left", 17_999, 18_000)
        review.add_label("reach_right", 1, 2)
        review.add_label("walking", 18_010, 18_012)
        review.correct_readings()
        assert spans(review, "reach_left").tolist() == [[1, 2]]
        assert spans(review, "reach_right").tolist() == [[3, 4]]
        assert spans(review, "walking").tolist() == [[12, 14]]


def test_labels_that_would_collide_stop_the_correction(released):
    with released("centrepoint_and_table") as review:
        review.add_label("walking", 10, 12)
        review.add_label("walking", 18_010, 18_012)
        with pytest.raises(reachmark.ReachmarkError, match="would overlap"):
            review.correct_readings()
        assert len(misread(review)) == 1


def test_a_sensor_that_was_synced_by_hand_stays_where_it_is(released):
    with released("centrepoint_and_table", left_wrist={"offset_s": 1.5}) as review:
        review.add_label("reach_left", 3, 4)
        review.correct_readings()
        assert review._live.contents.recording.sensor("left_wrist").offset_s == 1.5
        assert spans(review, "reach_left").tolist() == [[3, 4]]


def test_correcting_detects_again_in_the_same_undo_step(released):
    with released("idle_sleep") as review:
        review.detect(only="fault")
        before = review.labels()
        review.correct_readings()
        assert (review.labels().value == "gap").sum() < (before.value == "gap").sum()
        review.undo()
        assert review.labels().equals(before)
