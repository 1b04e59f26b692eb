"""To check in the window: each entry's button deals with it."""

import json
import re

import numpy as np

import reachmark
from benchmarks.driving.driver import choose, click, wait_for, write
from benchmarks.support.clips import write_clip
from benchmarks.support.reviews import quietly, reaching, review_of, times
from benchmarks.support.sensors import write_sensor
from benchmarks.truth.mishandling import openpack
from tests.annotation.to_check.test_readings import released_review
from tests.annotation.to_check.test_to_check import as_released, propose


def entries(user):
    return {entry.doubt.code: entry for entry in user.work.side.metrics.to_check.entries}


def press(user, widget):
    click(widget)
    user.settle()


def test_lost_packets_go_from_the_files_to_the_readme_of_an_export(user, tmp_path):
    (tmp_path / "files").mkdir()
    for name, arrays in openpack().items():
        elapsed_s = arrays[0] - arrays[0][0]
        # The left wrist loses 0.6 s in each half minute: six holes in these three minutes.
        lost = (np.abs(elapsed_s % 30 - 15) < 0.3) & (name == "left_wrist")
        kept = ~lost & (elapsed_s < 180)
        write_sensor(tmp_path / "files" / f"{name}.parquet", *(array[kept] for array in arrays))

    def fill_in(dialog):
        wait_for(lambda: dialog.is_settled)
        choose(dialog.affected, "left")
        write(dialog.place.text, str(tmp_path / "P01.reachmark"))
        click(dialog.ok)

    def export(dialog):
        wait_for(lambda: not dialog.preview.runner.is_busy)
        assert "Samples were lost" in dialog.doubts.text()
        click(dialog.ok)

    user.expect(fill_in)
    user.drop(tmp_path / "files")
    entry = entries(user)["lost_samples"]
    assert not entry.text.isVisible()
    press(user, entry.title)
    assert entry.text.isVisible()
    fact = re.match(r"The left wrist sensor lost ([\d.]+) s .* in 6 holes\.", entry.text.text())
    assert 3.6 <= float(fact[1]) <= 4.1  # with the step to the sample on each side of a hole
    press(user, entry.note)
    assert entries(user)["lost_samples"].title.text() == "▾ Noted: Samples were lost"
    press(user, entries(user)["lost_samples"].note)

    user.expect(export)
    user.press("Ctrl+E")
    readme = (tmp_path / "P01-export" / "README.md").read_text("utf-8")
    assert f"\n- {fact[0]}" in readme
    assert "right wrist sensor lost" not in readme
    assert json.loads((tmp_path / "P01-export" / "metrics.json").read_text("utf-8"))[
        "left.p2p_count"
    ]


def test_the_list_follows_edits_and_its_button_detects_again(at_work):
    listed = at_work.work.side.metrics.to_check
    assert not listed.isVisible()
    at_work.drag("walking", 2, 14)
    assert listed.heading.text() == "▾ To check: 1"
    press(at_work, entries(at_work)["detection_out_of_date"].remedy)
    assert (len(at_work.labels("p2p_left")), listed.isVisible()) == (10, False)
    at_work.press("Ctrl+Z")
    assert list(entries(at_work)) == ["detection_out_of_date"]


def test_each_button_leads_to_its_remedy(user, minute):
    write_clip(minute.with_name("side.mp4"), 6)
    with reachmark.open(minute) as review:
        quietly(as_released, review)
        propose(review, "fault_left_wrist", 1, 3, "noise")
        quietly(review.add_video, minute.with_name("side.mp4"))
    user.open(minute)
    press(user, entries(user)["earlier_default"].remedy)
    assert user.contents.settings.rules["p2p"].end_speed_share == 1 / 3
    assert list(entries(user)) == ["undecided_faults", "video_not_synced"]

    press(user, entries(user)["undecided_faults"].remedy)
    user.press("Return")
    user.work.side.close_tool()
    press(user, entries(user)["video_not_synced"].remedy)
    press(user, user.work.sync.panel.confirm_button)
    assert not entries(user)


def test_one_button_removes_a_bias_and_finds_the_movements_that_it_hid(user, tmp_path):
    time_s, acc, gyr = reaching(times(60), range(5, 55, 5))
    with review_of(tmp_path, {"left_wrist": (time_s, acc, gyr + np.array([0, 12, 5]))}) as review:
        quietly(review.detect, "p2p")
    user.open(review.path)
    press(user, entries(user)["gyroscope_bias"].remedy)
    assert (len(user.labels("p2p_left")), entries(user)) == (10, {})
    user.press("Ctrl+Z")
    assert "gyroscope_bias" in entries(user)


def test_a_misread_file_is_corrected_by_its_button_and_undone(user, tmp_path):
    path = released_review("phyphox.xlsx", tmp_path)
    with reachmark.open(path) as review:
        review.add_label("reach_left", 12, 14)
    user.open(path)
    press(user, entries(user)["misread_file"].remedy)
    assert "misread_file" not in entries(user)
    assert [label.start_us for label in user.labels("reach_left")] == [72_000_000]
    user.press("Ctrl+Z")
    assert [label.start_us for label in user.labels("reach_left")] == [12_000_000]
    assert "misread_file" in entries(user)
