"""Faults that users of other annotation tools have met, and the tests that keep each one out."""

import ast
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import main
import reachmark
from benchmarks.support.clips import number_in, numbered_picture, write_clip
from benchmarks.support.reviews import (
    at_rest,
    import_text,
    label_at,
    quietly,
    reaching,
    review_of,
    shaking,
    times,
)

TESTS = Path(__file__).parent

# A test's file under `tests`, and its name less `test_`. No file means this one.
PITFALLS = {
    "A crash, a full disk or a failed save empties the project": [
        "annotation/storage/test_store a_second_process_gets_it_read_only_and_a_kill_loses_no_finished_edit",  # noqa: E501
        "annotation/storage/test_store a_full_disk_gives_a_message_and_loses_nothing",
        "annotation/storage/test_misfortunes kills_at_random_moments_lose_nothing",
        "gui/app/test_safety a_newer_review_and_a_full_disk_are_explained",
    ],
    "A change cannot be taken back": [
        "each_edit_import_and_detection_is_exactly_one_undo_step",
        "annotation/storage/test_store undo_and_redo_survive_a_restart_and_a_new_edit_ends_the_redo",  # noqa: E501
        "gui/labels/test_editing many_labels_are_decided_moved_and_deleted_at_once",
    ],
    "An edit in a sorted or filtered list hits another row": [
        "gui/labels/test_editing editing_in_a_sorted_and_filtered_table_changes_the_chosen_label",
    ],
    "Running a detector loses manual work or the sync": [
        "annotation/edits/test_proposals detecting_again_leaves_every_human_decision_as_it_was",
        "cli/test_commands frame_shows_the_frame_at_an_instant_and_an_offset_is_applied_once",
    ],
    "Labels drift where the frame rate varies or is rounded": [
        "cameras_of_unlike_rates_show_the_same_instant_to_the_end",
        "cli/test_commands frame_shows_the_frame_at_an_instant_and_an_offset_is_applied_once",
    ],
    "Stepping skips or repeats a frame": [
        "gui/video/test_cameras the_video_follows_the_cursor_frame_by_frame_with_its_offset",
        "core/video/test_decoder seeks_and_steps_show_the_frame_with_that_number",
        "core/video/test_decoder seeks_and_steps_in_a_real_file_match_a_plain_decode",
    ],
    "Cameras drift apart, or an offset is lost or counts twice": [
        "cameras_of_unlike_rates_show_the_same_instant_to_the_end",
        "gui/video/test_cameras four_cameras_share_the_room_and_one_can_take_it_all",
        "gui/app/test_pitfalls wherever_playback_stops_every_camera_shows_that_instant",
    ],
    "A camera's film comes in several files": [
        "annotation/edits/test_camera_clips a_clip_goes_by_its_clock_or_else_end_to_end",
        "gui/video/test_cameras steps_enter_at_the_first_frame_and_cross_from_clip_to_clip",
    ],
    "Thousands of labels make it crawl": [
        "gui/app/test_pitfalls a_frame_of_100_000_labels_takes_no_more_work_than_one_of_100",
    ],
    "Plots are blurred or misplaced on a scaled screen": [
        "gui/timeline/test_timeline one_odd_sample_shows_in_its_place_at_any_zoom_and_scaling",
        "gui/app/test_pitfalls a_move_to_a_scaled_screen_redraws_in_its_own_pixels",
    ],
    "A clock change loses or doubles an hour, or a zone suffix is refused": [
        "core/readers/timing/test_clock both_clock_changes_import_whole_and_in_order",
        "core/readers/timing/test_clock an_hour_back_with_no_zone_loses_nothing",
        "core/readers/timing/test_clock dates_are_read_in_any_usual_spelling",
    ],
    "Kappa depends on the order of the raters or on a bin size": [
        "annotation/raters/test_agreement exchanging_the_raters_changes_nothing",
        "annotation/raters/test_agreement kappa_is_scikit_learns_on_a_grid_that_holds_every_edge",
        "kappa_counts_every_microsecond_at_any_scale",
    ],
    "Its own export cannot be read": [
        "annotation/exchange/test_exporting every_export_comes_back_with_its_times",
        "annotation/exchange/test_importing what_labels_prints_imports_back_unchanged",
    ],
    "OpenCV's Qt, or a missing library, stops the start": [
        "it_starts_although_opencv_points_qt_at_plugins_of_its_own",
        "gui/app/test_launch a_missing_library_is_named_with_the_command_that_installs_it",
    ],
    # What real recordings do.
    "The rate on the label is not that of the timestamps": [
        "the_timestamps_overrule_a_stated_rate",
    ],
    "Timestamps repeat, run backwards or wrap around": [
        "core/readers/timing/test_ordering rows_that_share_a_timestamp_are_spread_but_not_across_a_hole",  # noqa: E501
        "core/readers/timing/test_ordering a_restarted_clock_keeps_the_files_order",
        "core/readers/timing/test_ordering a_wrapping_clock_is_counted_on",
    ],
    "The axis that points to the hand differs between sets and wrists": [
        "core/detectors/test_forearm_axis a_level_forearm_is_found_however_the_sensor_is_mounted",
        "each_wrist_has_its_own_axis_towards_the_hand",
    ],
    "A file lacks time, units, a gyroscope or gravity": [
        "core/readers/timing/test_clock a_file_with_no_time_needs_the_rate",
        "core/readers/tabular/test_scales physics_tells_unstated_units",
        "core/readers/tabular/test_scales acceleration_without_gravity_is_said_to_be_so",
        "what_needs_a_missing_gyroscope_or_gravity_says_so_and_the_rest_is_measured",
    ],
    "A coarse or sleeping sensor is flat while worn": [
        "core/detectors/test_faults a_long_flat_spell_amid_sleep_is_worn",
        "core/detectors/test_faults a_coarse_sensor_that_is_flat_in_sleep_is_worn",
    ],
    "Stroke survivors walk very slowly": [
        "annotation/live/test_detection walking_is_proposed_for_stroke_survivors_on_a_treadmill",
        "core/metrics/test_gait the_speed_of_stroke_survivors_is_the_belts",
    ],
}


@pytest.mark.parametrize("pitfall", PITFALLS)
def test_every_test_that_is_named_exists(pitfall):
    assert PITFALLS[pitfall]
    for named in PITFALLS[pitfall]:
        file, _, name = named.rpartition(" ")
        module = ast.parse((TESTS / f"{file or 'test_pitfalls'}.py").read_bytes())
        assert f"test_{name}" in [getattr(node, "name", "") for node in module.body], named


def test_each_edit_import_and_detection_is_exactly_one_undo_step(tmp_path):
    arms = {f"{side}_wrist": reaching(times(60), range(5, 55, 5)) for side in ("left", "right")}
    write_clip(tmp_path / "film.mp4", 10)
    with review_of(tmp_path, arms) as review:

        def at(*times_s):
            return [label_at(review, "p2p_left", time_s + 0.3) for time_s in times_s]

        def state():
            syncs = review.sync(sensor="right_wrist")
            labels = review.labels(rejected=True).to_csv()
            return labels, review.details(), review.settings(), syncs

        for change in (
            review.detect,
            lambda: import_text(review, "track,start_s,end_s\np2p_left,5,6\nmine,1,2\nmine,3,4\n"),
            lambda: review.add_label("p2p_left", 9, 16),
            lambda: review.mark_fault(56, 58),
            lambda: review.resize(*at(20), 19, 21),
            lambda: review.move(at(25, 30), 0.1),
            lambda: review.split(at(35), 35.3),
            lambda: review.merge(at(40, 45)),
            lambda: review.relabel(at(25, 30), note="seen"),
            lambda: review.accept(review.labels("p2p_right").index),
            lambda: review.reject(review.labels("p2p_right").index),
            lambda: review.set_details(affected="left", rater="Ana"),
            lambda: review.set_settings({"counts": {"active_g": 0.1}, "p2p": {"sensitivity": 0.9}}),
            lambda: review.sync(sensor="right_wrist", offset_s=0.5),
            lambda: review.delete(review.labels().index),
        ):
            before = state()
            quietly(change)
            after = state()
            assert after != before
            assert review.undo()
            assert state() == before
            assert review.redo()
            assert state() == after


def test_cameras_of_unlike_rates_show_the_same_instant_to_the_end(tmp_path):
    # After 1,500 frames, taking 29.97 for 30 would be one and a half frames out.
    kinds = {
        "ntsc": {"frames": 1500},
        "pal": {"frames": 250, "rate": 5},
        "phone": {"frames": 240, "rate": 10, "variable": True},
    }
    small = {"size": (32, 32), "draw": numbered_picture, "options": {"preset": "ultrafast"}}
    offsets_us = 3_000_000, 3_456_789, 2_000_001
    with review_of(tmp_path, {"left_wrist": at_rest(times(60))}) as review:
        frames_us = []
        for (name, kind), offset_us in zip(kinds.items(), offsets_us, strict=True):
            frames_us.append(offset_us + write_clip(tmp_path / f"{name}.mp4", **kind, **small))
            camera = quietly(review.add_video, tmp_path / f"{name}.mp4")
            review.sync(camera, offset_s=offset_us / 1e6)
    last_us = frames_us[0][-1]
    with reachmark.open(review.path) as again:
        for at_us in (3_500_000, 27_182_818, last_us - 2, last_us + 1):
            shown = [number_in(again.frame(at_us / 1e6, camera)) for camera in (1, 2, 3)]
            assert shown == [(starts <= at_us).sum() - 1 for starts in frames_us]


@pytest.mark.parametrize("unit_s", [1e-6, 0.37, 5])
def test_kappa_counts_every_microsecond_at_any_scale(tmp_path, unit_s):
    paths = []
    for rater, (start, end) in {"A": (1, 3), "B": (2, 5)}.items():
        with review_of(tmp_path / rater, {"left_wrist": at_rest(times(60))}, rater=rater) as review:
            review.add_label("checked", 0, 10 * unit_s)
            review.add_label("walking", start * unit_s, end * unit_s)
            paths.append(review.path)
    # They agree on 7 units of 10, and would by chance on 0.2 × 0.3 + 0.8 × 0.7.
    for pair in (paths, paths[::-1]):
        kappa = quietly(reachmark.agree, *pair)["walking"]["kappa"]
        assert kappa == pytest.approx((0.7 - 0.62) / (1 - 0.62), abs=1e-12)


@pytest.mark.skipif(sys.platform != "linux", reason="only there does OpenCV's wheel ship a Qt")
def test_it_starts_although_opencv_points_qt_at_plugins_of_its_own(tmp_path):
    """The plain wheel sets two variables on import. Qt must be started with neither."""
    script = """
import os, sys
os.environ["QT_QPA_PLATFORM_PLUGIN_PATH"] = os.path.join(sys.argv[1], "cv2", "qt", "plugins")
os.environ["QT_QPA_FONTDIR"] = os.path.join(sys.argv[1], "cv2", "qt", "fonts")
from gui.app.application import application
application()
"""
    (tmp_path / "cv2" / "qt" / "plugins").mkdir(parents=True)
    done = subprocess.run(
        [sys.executable, "-c", script, tmp_path],
        cwd=Path(main.__file__).parent,
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen", "QT_DEBUG_PLUGINS": "1"},
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr
    assert b"libqoffscreen" in done.stderr  # Qt does list where it looks
    assert b"cv2/qt" not in done.stderr


def test_the_timestamps_overrule_a_stated_rate(tmp_path):
    signals = {"left_wrist": reaching(times(120, 100 / 3), [110])}
    with review_of(tmp_path, signals, ".csv", source_rate_hz=30) as review:
        quietly(review.detect, "p2p")
        assert review.duration_s == pytest.approx(120, abs=0.05)
        assert review.labels("p2p_left")["start_s"].tolist() == pytest.approx([110], abs=0.1)


def test_each_wrist_has_its_own_axis_towards_the_hand(tmp_path):
    # Forearms that hang and swing about the elbow; the right sensor is turned end for end.
    time_s = times(120)
    phase, length_m = 2 * np.pi * time_s, 0.25
    angle, rate = 0.6 * np.sin(phase), 0.6 * 2 * np.pi * np.cos(phase)
    along = -9.81 * np.cos(angle) - length_m * rate**2
    across = 9.81 * np.sin(angle) - length_m * (2 * np.pi) ** 2 * angle
    acc = np.column_stack([along, across, 0 * angle])
    gyr = np.outer(np.degrees(rate), [0, 0, 1])
    turned = [-1, -1, 1]
    arms = {"left_wrist": (time_s, acc, gyr), "right_wrist": (time_s, acc * turned, gyr * turned)}
    with review_of(tmp_path, arms, forearm_axes={}) as review:
        metrics = quietly(review.metrics)
        assert review.details()["forearm_axes"] == {"left_wrist": "+x", "right_wrist": "-x"}
    assert metrics["left.elevation_com_deg"] < -55
    assert metrics["right.elevation_com_deg"] == pytest.approx(metrics["left.elevation_com_deg"])


def test_what_needs_a_missing_gyroscope_or_gravity_says_so_and_the_rest_is_measured(tmp_path):
    time_s, acc, gyr = shaking(times(60))
    whole = {"left_wrist": (time_s, acc, gyr)}
    lacking = {
        "left_wrist": (time_s, acc, None),
        "right_wrist": (time_s, acc - acc.mean(axis=0), gyr),
    }
    with review_of(tmp_path / "whole", whole) as review:
        counts = review.metrics()["left.activity_counts_per_min"]
    with review_of(tmp_path / "lacking", lacking) as review:
        metrics = quietly(review.metrics)
    assert metrics["left.activity_counts_per_min"] == pytest.approx(counts, rel=0.01)
    for key, word in {
        "left.gross_movement_s": "gyro",
        "right.elevation_com_deg": "gravity",
    }.items():
        assert metrics[key] is None
        assert word in metrics["unavailable"][key]
