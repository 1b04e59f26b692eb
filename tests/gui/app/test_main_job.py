"""From real files to a dataset, by mouse and keys alone."""

import json

import av
import numpy as np
import pandas as pd
import pytest

from benchmarks.driving.driver import ALT, choose, click, pixels, wait_for, write
from benchmarks.support.real_data import real


def import_and_detect(user, folder, review, affected):
    def fill_in(dialog):
        wait_for(lambda: dialog.is_settled)
        assert all(card.placement.currentData() == card.path.stem for card in dialog.sensor_cards)
        write(dialog.participant, "P01")
        write(dialog.rater, "AB")
        choose(dialog.affected, affected)
        write(dialog.place.text, str(review))
        click(dialog.detect)
        click(dialog.ok)

    user.expect(fill_in)
    user.drop(folder)
    assert not len(user.contents.labels)
    assert user.shown("p2p_count").texts[0] == "–"
    user.menu("detect_p2p")  # not the faults: the one marked below is to be the only one


def changed_keys(before, after):
    def is_same(old, new):
        return old == new or (isinstance(old, float) and new == pytest.approx(old, rel=1e-9))

    return {key for key in before if not is_same(before[key], after[key])}


def correct_and_export(open_window, user, review, side, movement, fault_s):
    track, other = f"p2p_{side}", "right" if side == "left" else "left"
    start_s, end_s = movement.start_us / 1e6, movement.end_us / 1e6
    untouched = user.metrics()

    user.look_at(start_s - 1.5, end_s + 1.5)
    user.click(track, (start_s + end_s) / 2)  # of an edge that two share, the selected one moves
    user.drag(track, end_s, end_s - 0.12, ALT)
    (moved,) = user.contents.labels.with_ids([movement.id])
    assert moved.end_us / 1e6 == pytest.approx(end_s - 0.12, abs=0.01)
    assert (moved.state, moved.rater, moved.proposed_end_us) == ("accepted", "AB", movement.end_us)
    assert user.status.startswith("Saved · Moved the end of a P2P label")
    corrected = user.metrics()
    changed = changed_keys(untouched, corrected)
    assert {f"{side}.p2p_duration_mean_s", f"{side}.p2p_net_distance_mean_m"} <= changed
    assert all("p2p" in key or key == "unreviewed_share" for key in changed)
    assert not any(key.startswith(f"{other}.") for key in changed)
    shortened_s = (movement.end_us - moved.end_us) / 1e6 / corrected[f"{side}.p2p_count"]
    mean_s = untouched[f"{side}.p2p_duration_mean_s"] - shortened_s
    assert corrected[f"{side}.p2p_duration_mean_s"] == pytest.approx(mean_s)

    def describe(dialog):
        assert dialog.sensors.currentData() == f"{side}_wrist"
        choose(dialog.kind, "noise")
        write(dialog.note, "=strap, loose")
        click(dialog.ok)

    user.look_at(2 * fault_s[0] - fault_s[1], 2 * fault_s[1] - fault_s[0])
    user.drag(f"{side}_wrist acc", *fault_s)
    user.expect(describe)
    user.press("F")
    ((fault_start, fault_end),) = user.spans(f"fault_{side}_wrist")
    assert (fault_start, fault_end) == pytest.approx(fault_s, abs=0.01 * (fault_s[1] - fault_s[0]))
    faulted = user.metrics()
    lost_s = corrected[f"{side}.valid_s"] - faulted[f"{side}.valid_s"]
    assert lost_s == pytest.approx(fault_end - fault_start)
    inside = sum(a < fault_end and b > fault_start for a, b in user.spans(track))
    assert inside <= faulted[f"{side}.p2p_left_out_count"] <= inside + 2
    assert faulted[f"{side}.p2p_count"] < corrected[f"{side}.p2p_count"]
    assert f"{side}.activity_counts_per_min" in changed_keys(corrected, faulted)
    assert not any(key.startswith(f"{other}.") for key in changed_keys(corrected, faulted))
    assert user.shown("p2p_count").texts[0] == f"{faulted[f'{side}.p2p_count']:,}"
    assert user.shown("p2p_count").changes[0].startswith("−")

    user.press("Ctrl+Z")
    assert not changed_keys(corrected, user.metrics())
    user.window.close()

    user = open_window().open(review)
    assert user.contents.labels.with_ids([movement.id]) == [moved]
    assert not changed_keys(corrected, user.metrics())
    user.press("Ctrl+Y")
    assert not changed_keys(faulted, user.metrics())
    user.expect(lambda dialog: click(dialog.ok))
    user.press("Ctrl+E")

    folder = review.with_name(f"{review.stem}-export")
    signals = pd.read_parquet(folder / f"{side}_wrist.parquet")
    assert not signals.valid[signals.time_s.between(fault_start, fault_end)].any()
    assert signals.valid[~signals.time_s.between(fault_start - 0.2, fault_end + 0.2)].all()
    labels = pd.read_csv(folder / "labels.tsv", sep="\t")
    accepted = labels[labels.state == "accepted"].set_index("track")
    assert accepted.end_s[track] == moved.end_us / 1e6
    assert accepted.value[f"fault_{side}_wrist"] == "noise"
    movements = pd.read_csv(folder / "movements.tsv", sep="\t").query("track == @track")
    assert movements.distance_m.count() == faulted[f"{side}.p2p_count"]
    metrics = json.loads((folder / "metrics.json").read_text())
    assert metrics[f"{side}.p2p_net_distance_mean_m"] == pytest.approx(movements.distance_m.mean())
    assert metrics["affected.p2p_distance_p90_m"] == pytest.approx(
        faulted[f"{side}.p2p_distance_p90_m"]
    )


def test_packing_is_reviewed_from_files_to_export(open_window, tmp_path):
    user, review = open_window(), tmp_path / "P01.reachmark"
    import_and_detect(user, real("openpack-wrists/U0209_boxes_01-10"), review, "left")
    assert len(user.contents.recording.sensors) == 4
    assert not user.work.video_grid.isVisible()
    movement = next(x for x in user.labels("p2p_left")[50:] if x.duration_us > 500_000)
    correct_and_export(open_window, user, review, "left", movement, fault_s=(590, 620))


def test_a_filmed_action_is_reviewed_from_files_to_export(open_window, tmp_path):
    user, review = open_window(), tmp_path / "P01.reachmark"
    folder = real("utd-mhad-wrist/s3_a03_wave")
    import_and_detect(user, folder, review, "right")
    with av.open(folder / "video.avi") as video:
        frames = [frame.to_ndarray(format="rgb24") for frame in video.decode(video=0)]
    (pane,) = user.work.video_grid.panes.values()

    def frame_on_show():
        picture = pixels(pane.player.image.scaled(640, 480)).astype(int)
        return int(np.argmin([np.abs(picture - frame).mean() for frame in frames]))

    user.press("F3")
    user.click("right_wrist acc", 1.03)
    assert frame_on_show() == 15
    user.press("Right", "Right", "Right", "Left")
    assert frame_on_show() == 17
    first, *_, last = user.labels("p2p_right")
    fault_s = (last.end_us / 1e6 - 0.3, last.end_us / 1e6 - 0.05)
    correct_and_export(open_window, user, review, "right", first, fault_s)
