"""The tests of `tests/test_pitfalls.py` that need the window."""

import sys
import tracemalloc
from dataclasses import replace

import pytest

from annotation.model.labels import STATES, Label, LabelSet
from benchmarks.driving.driver import wait_for
from gui.timeline.scale import Scale
from gui.timeline.scene import Canvas, paint_scene
from tests.gui.video.test_cameras import add, film, go, seen


def work_of(function):
    """The lines of Python that it runs, and the most bytes that it holds, NumPy's included."""
    lines, tracer = 0, sys.gettrace()

    def count(frame, event, _):
        nonlocal lines
        lines += event == "line"
        return count

    tracemalloc.start()
    sys.settrace(count)
    try:
        function()
        return lines, tracemalloc.get_traced_memory()[1]
    finally:
        sys.settrace(tracer)
        tracemalloc.stop()


def test_a_frame_of_100_000_labels_takes_no_more_work_than_one_of_100(at_work):
    timeline = at_work.work.timeline
    scene, canvas = timeline.scene, Canvas(timeline.width(), timeline.height(), 1)

    def frame_of(count):
        step = 60_000_000 // count
        labels = [
            Label("p2p_left", n * step, n * step + step // 2, "p2p", STATES[n % 3], id=n + 1)
            for n in range(count)
        ]
        contents = replace(scene.contents, labels=LabelSet().changed([], labels))

        def paint(start_us):
            scale = Scale(start_us, start_us + 59_000_000, scene.scale.width)
            paint_scene(canvas, replace(scene, contents=contents, scale=scale))

        paint(0)  # the first frame after an edit may prepare what the others use
        return *work_of(lambda: paint(500_000)), canvas.pixels.copy()

    (few_lines, few_bytes, few), (lines, held_bytes, many) = frame_of(100), frame_of(100_000)
    assert (few != many).any()
    assert lines <= few_lines
    # No array over the labels is made: even at a byte each, it would take 100 kB.
    assert held_bytes < few_bytes + 30_000


def test_a_move_to_a_scaled_screen_redraws_in_its_own_pixels(at_work, monkeypatch):
    for widget in (at_work.work.timeline, at_work.work.overview):
        for ratio in (1.5, 2, 1):
            monkeypatch.setattr(widget, "devicePixelRatioF", lambda ratio=ratio: ratio)
            widget.repaint()
            image = widget._canvas.image
            assert image.devicePixelRatio() == ratio
            assert image.width() == pytest.approx(widget.width() * ratio, abs=1)


def test_wherever_playback_stops_every_camera_shows_that_instant(at_work, tmp_path):
    cameras = [(25, 1.0), (10, 0.437), (60, 1.21)]  # frames a second, and the offset
    panes = [
        add(at_work, film(tmp_path / f"{rate}.mp4", 0, 20 * rate, rate=rate, size=(32, 32)), offset)
        for rate, offset in cameras
    ]
    go(at_work, 1.3)
    for _ in range(3):
        from_us = at_work.focus.cursor_us
        at_work.press("Space", settle=False)
        wait_for(lambda from_us=from_us: at_work.focus.cursor_us > from_us + 150_000)
        at_work.press("Space")
        now_s = at_work.focus.cursor_us / 1e6
        due = [int((now_s - offset_s + 1e-6) * rate) for rate, offset_s in cameras]
        assert [seen(pane) for pane in panes] == due
