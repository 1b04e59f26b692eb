import threading
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from benchmarks.driving.driver import CTRL, LEFT, click, pixels, wait_for, write
from benchmarks.support.reviews import at_rest, review_of, times
from core.signals.pyramid import Envelope
from gui.timeline.raster import Placing, draw_envelope
from gui.timeline.scale import GUTTER_PX
from gui.timeline.scene import Canvas, paint_scene


def test_zooming_keeps_the_instant_under_the_pointer(at_work):
    at_work.wheel("left_wrist acc", 15, 3, CTRL)
    focus = at_work.focus
    assert focus.span_us == pytest.approx(20e6 * 0.75**3, abs=1)
    assert (15e6 - focus.start_us) / focus.span_us == pytest.approx(0.75, abs=0.003)
    at_work.wheel("left_wrist acc", 15, 99, CTRL)
    assert focus.span_us == 100_000
    assert not at_work.work.timeline.grab().isNull()
    at_work.press("0")
    at_work.wheel("left_wrist acc", 15, -5)
    assert (focus.start_us, focus.end_us) == (0, 60_000_000)


def test_the_overview_and_go_to_move_the_view(at_work):
    overview = at_work.work.overview
    QTest.mouseClick(overview, LEFT, pos=QPoint(round(overview.scale.x(45e6)), 20))
    assert at_work.focus.start_us == pytest.approx(35e6, abs=1e5)

    def type_time(dialog):
        write(dialog.time, "2:00")
        click(dialog.ok)
        assert "Give a time within it" in dialog.problem.text()
        write(dialog.time, "0:07,5")
        click(dialog.ok)

    at_work.expect(type_time)
    at_work.press("Ctrl+G")
    assert at_work.focus.start_us <= at_work.focus.cursor_us == 7_500_000
    assert at_work.work.transport.clock.text() == "0:07.500"


def test_playback_runs_both_ways_and_loops(at_work):
    focus, playback = at_work.focus, at_work.work.playback
    at_work.click("left_wrist acc", 19.8)
    at_work.press("L", "L", "L", "L", settle=False)
    assert playback.speed == 4
    wait_for(lambda: focus.start_us > 15_000_000)  # the view has followed
    at_work.press("K", "Home", "Right", "J")
    wait_for(lambda: not playback.direction)
    assert focus.cursor_us == 0
    at_work.click("p2p_left", 4.3)
    seen = []
    focus.cursor_moved.connect(lambda: seen.append(focus.cursor_us))
    at_work.press("Shift+Space")
    wait_for(lambda: (np.diff(seen) < 0).any())
    assert 3.5e6 < min(seen) < 4e6 < max(seen) < 5.1e6


def test_rows_are_reordered_resized_and_hidden_and_that_is_remembered(open_window, minute):
    user = open_window().open(minute)
    user.drag_between(user.point("sleep", None), user.point("walking", None))
    speed = next(row for row in user.work.timeline.scene.rows if row.key == "left_wrist speed")
    user.drag_between(QPoint(60, speed.bottom - 2), QPoint(60, speed.bottom + 38))
    user.work.rows.choose("left_wrist gyr", shown=False)
    user.work.rows.choose("left_wrist elevation", shown=True)
    user.click("p2p_left", 12.3)
    user.window.close()

    user = open_window().open(minute)
    rows = {row.key: row for row in user.work.timeline.scene.rows}
    assert user.work.timeline.tracks[:2] == ["sleep", "walking"]
    assert rows["left_wrist speed"].height == speed.height + 40
    assert "left_wrist gyr" not in rows
    assert ("left_wrist", "elevation") in user.work.document.analysis.traces
    assert round(user.focus.only.start_us / 1e6) == 12


@pytest.mark.parametrize("ratio", [1, 1.5, 2])
@pytest.mark.parametrize("span_s", [1, 60, 7200])
def test_one_odd_sample_shows_in_its_place_at_any_zoom_and_scaling(user, tmp_path, span_s, ratio):
    time_s, acc, _ = at_rest(times(7200))
    acc[200_000, 0] = -12  # at 4000 s
    review_of(tmp_path, {"pelvis": (time_s, acc)}).close()
    user.open(tmp_path / "visit.reachmark").look_at(4000 - 0.4 * span_s, 4000 + 0.6 * span_s)
    timeline = user.work.timeline
    scene, canvas = timeline.scene, Canvas(timeline.width(), timeline.height(), ratio)
    paint_scene(canvas, scene)
    row = next(row for row in scene.rows if row.trace == "acc")
    red, _, blue = pixels(canvas.image).astype(int).transpose(2, 0, 1)
    ys, xs = np.nonzero((red - blue)[:, round(GUTTER_PX * ratio) :] > 40)
    assert GUTTER_PX + xs[ys.argmax()] / ratio == pytest.approx(scene.scale.x(4000e6), abs=2)
    lowest = row.top + row.height / 2 + (row.height - 6) / 2 * 12 / 15
    assert ys.max() / ratio == pytest.approx(lowest, abs=2)


@settings(max_examples=300)
@given(
    st.lists(st.floats(-20, 20, width=32) | st.just(np.nan), min_size=1, max_size=60),
    st.sampled_from([1, 4]),
    st.builds(Placing, *map(st.floats, (-30, 0.1, 0, 0, 1), (30, 9, 24, 2, 3))),
    st.sampled_from([0, 0.3]),
)
def test_a_frame_before_the_kernels_are_loaded_has_the_same_pixels(values, step, placing, fill):
    low = np.array([values, values[::-1]], np.float32).T
    envelope = Envelope(0, step, low, low + np.float32(step > 1))
    plain, compiled = np.full((2, 26, 24), 0xFF203040, np.uint32)
    with mock.patch("gui.timeline.raster._loaded", threading.Event()):
        for image, flag in ((plain, False), (compiled, True)):
            draw_envelope(
                image, (2, 1, 22, 25), envelope, placing, [0xE69F00, 0x56B4E9], fill, flag
            )
    assert np.array_equal(plain, compiled)


@given(st.lists(st.floats(-9, 9, width=32) | st.just(np.nan), min_size=80, max_size=80))
def test_each_column_is_filled_between_its_extremes(values):
    samples = np.array(values, np.float32)[:, None]
    image = np.zeros((24, 20), np.uint32)
    draw_envelope(
        image, (0, 0, 20, 24), Envelope(0, 1, samples, samples), Placing(0, 0.25, 12, 1, 1), [0xFF]
    )
    for x in range(20):
        own = samples[4 * x : 4 * x + 5, 0]  # with the first sample of the next column
        expected = np.zeros(24)
        if not np.isnan(own).all():
            top, bottom = 11.5 - np.nanmax(own), 12.5 - np.nanmin(own)
            expected = np.clip(
                np.minimum(np.arange(1, 25), bottom) - np.maximum(np.arange(24), top), 0, 1
            )
        assert image[:, x] & 0xFF == pytest.approx(255 * expected, abs=2)


def test_proposed_is_outlined_and_accepted_is_solid(at_work):
    def middle_of(time_s):
        point = at_work.point("p2p_left", time_s)
        return at_work.work.timeline.grab().toImage().pixelColor(point)

    at_work.click("p2p_left", 4.1)
    at_work.press("Return", "Esc", "Esc", *["Up"] * 3)
    assert middle_of(4.3).name() == "#e69f00"
    assert middle_of(12.3).red() < 80


def test_after_each_edit_the_picture_is_that_of_a_fresh_frame(at_work):
    timeline = at_work.work.timeline
    for track, start_s in (("sleep", 1), ("p2p_left", 2), ("walking", 9), ("reach_right", 2)):
        timeline.repaint()
        before = timeline._canvas.pixels.copy()
        at_work.drag(track, start_s, start_s + 1.5)
        timeline.repaint()
        fresh = Canvas(*timeline._canvas.size)
        paint_scene(fresh, timeline.scene)
        assert np.array_equal(timeline._canvas.pixels, fresh.pixels)
        assert not np.array_equal(before, fresh.pixels)
