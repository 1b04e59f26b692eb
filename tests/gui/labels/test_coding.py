"""Coding with a scheme, by keys: values, attributes, points, edges, and watching the gaps."""

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import reachmark
from benchmarks.driving.driver import choose, click, pixels, write
from benchmarks.support.clips import number_in, write_clip
from benchmarks.support.reviews import quietly, reaching, review_of, times
from core.base.intervals import Intervals

TYPES, GRASPS = ["reach", "transport", "reposition"], ["power", "pinch"]
SCHEME = {
    "tracks": [
        {
            "name": "p2p",
            "values": TYPES,
            "attributes": [
                {"name": "grasp", "kind": "choice", "choices": GRASPS, "required": True},
                {"name": "tremor", "kind": "yes_no", "key": "T"},
                {"name": "effort", "kind": "number"},
            ],
        },
        {"name": "contact", "points": True, "values": [{"name": "touch", "key": "F"}]},
    ]
}


@pytest.fixture
def coder(user, minute):
    with reachmark.open(minute) as review:
        review.set_scheme(SCHEME)
    user.open(minute).look_at(0, 20)
    user.click("p2p_left", 4.3)
    return user


def play(user, seconds=1e9):
    """Let playback run in steps of 1/50 s of the user's time, without waiting for the clock."""
    playback, focus, paces = user.work.playback, user.focus, []
    playback._timer.stop()
    while playback.direction and not playback.loop and len(paces) < 50 * seconds:
        paces.append((focus.cursor_us / 1e6, playback.speed * playback.haste))
        focus.move_cursor(focus.cursor_us + 20_000 * paces[-1][1], 1, follow=True)
        playback._timer.stop()
    return paces


def play_until(user, time_s):
    while user.focus.cursor_us < time_s * 1e6:
        assert play(user, 0.02)


def test_a_hundred_movements_take_three_keys_each_and_only_what_was_shown_is_none(user, tmp_path):
    time_s, starts_s = times(250), [3 + 2 * number for number in range(110)]
    arms = {"left_wrist": reaching(time_s, starts_s), "right_wrist": reaching(time_s, [5])}
    with review_of(tmp_path, arms, affected="left") as review:
        quietly(review.detect, "p2p")
        review.set_scheme(SCHEME)
        missed = review.labels("p2p_left").index[100]
        review.delete(missed), review.delete(missed)
    user.open(review.path).look_at(0, 20)
    proposals = user.labels("p2p_left")
    assert user.focus.only == proposals[0]
    shown = Intervals.of((x.start_us - 300_000, x.end_us + 300_000) for x in proposals[:100])
    for number in range(100):
        user.press("123"[number % 3], "45"[number % 2], "Return", settle=False)

    user.press("Alt+Left", "Shift+W", settle=False)
    shown |= Intervals.span(user.focus.cursor_us, proposals[100].end_us + 300_000)
    for at_s, key in ((203, "I"), (203.4, "F"), (203.6, "O")):
        play_until(user, at_s)
        user.press(key, settle=False)
    user.press("2", "5", "Return", settle=False)
    play(user)
    assert user.focus.only == proposals[100]
    user.press("X", "Shift+W", settle=False)
    user.window.close()

    with reachmark.open(review.path) as review:
        folder = quietly(review.export, tmp_path / "dataset", label_columns=True)
        coded = review.labels("p2p_left").query("state == 'accepted'")
        (contact,) = review.labels("contact").itertuples()
    assert coded.value.tolist() == [*(TYPES[n % 3] for n in range(100)), "transport"]
    assert coded["attribute.grasp"].tolist() == [*(GRASPS * 50), "pinch"]
    assert coded.iloc[-1][["start_s", "end_s"]].tolist() == pytest.approx([203, 203.6], abs=0.05)
    assert contact.start_s == contact.end_s == pytest.approx(203.4, abs=0.03)
    (samples,) = map(pd.read_parquet, folder.rglob("*left_wrist*.parquet"))
    classes = {name.rpartition(".")[2]: samples[name] for name in samples}
    is_none = {t: (x == "none").to_numpy() for t, x in classes.items() if x.dtype == "category"}
    (left,) = (track for track in is_none if track.endswith("p2p_left"))
    at_us = np.round(samples.time_s.to_numpy() * 1e6)
    assert shown.contains(at_us[is_none[left]]).all()
    assert is_none[left][np.searchsorted(at_us, [2.9e6, 4.3e6, 202.5e6, 204.3e6])].tolist() == [
        1,
        0,
        1,
        1,
    ]
    assert not any(x.any() for t, x in is_none.items() if t != left and not t.endswith("contact"))


def test_watching_hurries_through_stillness_and_stops_at_each_proposal(at_work):
    first, second, third = at_work.labels("p2p_left")[:3]
    at_work.click("p2p_left", 8.3)
    at_work.press("Del", "Home", "Shift+W", settle=False)
    play(at_work)
    assert (at_work.focus.only, at_work.work.playback.direction) == (first, 0)
    at_work.press("Return", settle=False)
    paces = np.array(play(at_work))
    assert at_work.focus.only == third
    assert set(paces[(paces[:, 0] > 5.5) & (paces[:, 0] < 7), 1]) == {4}
    assert set(paces[(paces[:, 0] > 7.6) & (paces[:, 0] < 8.6), 1]) == {1}  # it has no label
    at_work.press("N", settle=False)
    play_until(at_work, 14)
    at_work.press("Up")  # leaving the track ends it, and keeps what was watched
    assert not at_work.work.reviewing.watching.is_on
    (before, after) = at_work.spans("checked:p2p_left")
    assert [*before, *after] == pytest.approx(
        [0, third.start_us / 1e6, third.end_us / 1e6, 14], abs=0.1
    )
    assert second.start_us / 1e6 < before[1]


def test_time_watched_while_drawing_is_checked_unless_it_raced_by(at_work):
    at_work.click("p2p_left", 1)
    for faster, start_s in (((), 2), ((".", "."), 6)):
        at_work.press(*faster, "L", settle=False)
        for time_s, key in ((start_s, "I"), (start_s + 0.7, "O")):
            play_until(at_work, time_s)
            at_work.press(key, settle=False)
        at_work.press("K")
    assert len(at_work.contents.labels["p2p_left"].accepted) == 2
    assert at_work.spans("checked:p2p_left") == [pytest.approx((1, 2.7), abs=0.05)]


def test_enter_asks_for_a_required_attribute_and_a_flag_or_note_accepts_nothing(coder):
    coder.press("*", "Return")
    assert "still needs its “grasp”: 4 power, 5 pinch" in coder.status
    assert (coder.focus.only.state, coder.focus.only.is_flagged) == ("proposed", True)
    coder.press("N", "2", "N")
    with reachmark.open(coder.work.document.review.path, read_only=True) as review:
        codes = [entry["code"] for entry in review.status()["to_check"]]
    assert {"flagged_labels", "missing_attributes"} <= set(codes)
    for start_s in (4, 8, 4):
        coder.press("Ctrl+J")
        assert round(coder.focus.only.start_us / 1e6) == start_s


def test_each_kind_of_attribute_has_a_key_that_the_bar_shows(coder):
    def typing(dialog):
        write(dialog.text, "much")
        click(dialog.ok)
        assert "is a number" in dialog.problem.text()
        write(dialog.text, "2,5")
        click(dialog.ok)

    def chips():
        return {chip.choice.title: chip for chip in coder.work.key_bar.chips if chip.choice}

    keys = {title: chip.choice.key for title, chip in chips().items()}
    assert list(keys.values()) == [*"12345", "T", "Shift+E", "F"]
    coder.press("Ctrl+2")  # the label table has the focus, and would search for a letter
    QTest.keyClick(coder.window.windowHandle(), Qt.Key.Key_T)
    coder.expect(typing)
    coder.press("Shift+E", "T")
    place = chips()["pinch"].box.center().toPoint()
    QTest.mouseClick(coder.work.key_bar, Qt.MouseButton.LeftButton, pos=place)
    assert coder.focus.only.attribute_values == {"tremor": "no", "effort": "2.5", "grasp": "pinch"}
    chosen = [title for title, chip in chips().items() if chip.choice.is_chosen]
    assert chosen == ["pinch", "tremor: no", "effort: 2.5"]


def test_a_value_colours_its_label_at_any_zoom(coder):
    coder.press("2", "Up")
    colour = coder.contents.track("p2p_left").colours["transport"]
    for most_shapes in (90, 0):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("gui.timeline.lanes.MOST_SHAPES", most_shapes)
            coder.look_at(0, 21 + most_shapes / 90)
            at = coder.point("p2p_left", 4.15)
            picture = pixels(coder.work.timeline.grab().toImage())
        assert bytes(picture[at.y(), at.x()]).hex() == colour[1:].lower()


def test_a_point_is_picked_dragged_and_typed(coder):
    coder.press("F")
    assert coder.focus.only.track == "p2p_left"
    coder.drag("contact", 4.3, 6)
    assert coder.focus.only.start_us == coder.focus.only.end_us == pytest.approx(6e6, abs=3e4)
    coder.expect(lambda dialog: (write(dialog.times["Time"], "7.25"), click(dialog.ok)))
    coder.press("E")
    assert coder.focus.only[:4] == ("contact", 7_250_000, 7_250_000, "touch")


def test_the_dialog_changes_times_value_and_attributes_in_one_step(coder):
    def editing(dialog):
        write(dialog.times["End"], "4.9")
        dialog.value.setEditText("reach")
        choose(dialog.attributes["grasp"], "power")
        click(dialog.ok)

    before = coder.focus.only
    coder.expect(editing)
    coder.press("E")
    label = coder.focus.only
    assert (label.start_us, label.end_us, label.value) == (before.start_us, 4_900_000, "reach")
    assert label.attribute_values == {"grasp": "power"}
    coder.press("Ctrl+Z")
    assert coder.focus.only == before


def test_an_edge_is_moved_by_frames_with_its_frame_shown(user, minute):
    write_clip(minute.with_name("camera.mp4"), frames=200)
    with reachmark.open(minute) as review:
        quietly(review.add_video, minute.with_name("camera.mp4"))
        review.resize(review.labels("p2p_left").index[0], 4.2, 4.5)
    user.open(minute).click("p2p_left", 4.35)
    (pane,) = user.work.video_grid.panes.values()
    user.press("Shift+O", "Right", "Right")
    frame = number_in(pixels(pane.player.image))
    assert (frame, user.focus.only.end_us) == (136, pytest.approx(136 / 29.97 * 1e6, abs=1000))
    user.press("Shift+I", "Shift+Left")
    assert user.focus.only.start_us == user.focus.cursor_us == pytest.approx(4e6, abs=4e4)
    user.expect(lambda dialog: (write(dialog.time, "3.9"), click(dialog.ok)))
    user.press("Ctrl+G", "Esc", "Left")
    assert user.focus.only.start_us == 3_900_000 > user.focus.cursor_us


def test_c_checks_the_active_track_and_with_shift_all(at_work):
    at_work.click("p2p_left", 2)
    at_work.drag("left_wrist acc", 1, 3)
    at_work.press("C")
    assert [bool(at_work.contents.checked(t)) for t in ("p2p_left", "p2p_right")] == [True, False]
    at_work.press("Shift+C")
    at_work.menu("unchecked")
    assert [bool(at_work.contents.checked(t)) for t in ("p2p_left", "p2p_right")] == [False, True]
