import pytest
from PySide6.QtCore import QPoint, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from annotation.edits import cameras, recording_edits
from annotation.live.glimpses import Footage
from annotation.model.recording import Clip
from benchmarks.driving.driver import LEFT, NONE, click, pixels, wait_for, write
from benchmarks.support.clips import number_in, numbered_picture, write_clip
from core.base.progress import SILENT
from core.video.decoder import Decoder
from gui.widgets import choosers


def film(path, first=0, frames=10, **options):
    """At 25 frames a second, numbered from `first`."""
    options = {"rate": 25, "draw": lambda n, size: numbered_picture(first + n, size), **options}
    write_clip(path, frames, **options)
    return path


def add(user, path, offset_s=0.0, to=None):
    review = user.work.document.review
    clip, _ = cameras.clip_from(path, user.contents.recording, SILENT)
    clip = Clip(clip.source, clip.length_s, offset_s)
    review.remember_location(clip.source, path)
    if to:
        review.change(recording_edits.add_clips, to, [clip])
    else:
        review.change(recording_edits.add_camera, path.stem, clip)
    user.settle()
    return user.work.video_grid.panes[to or max(user.work.video_grid.panes)]


def go(user, time_s):
    user.focus.move_cursor(time_s * 1e6)
    user.settle()


def seen(pane):
    return None if pane.player.image is None else number_in(pixels(pane.player.image))


def walk(user, pane, keys):
    numbers = []
    for key in keys:
        user.press(key)
        numbers.append(seen(pane))
    return numbers


@pytest.fixture
def four(at_work, tmp_path):
    panes = [add(at_work, film(tmp_path / f"{n}.mp4", 10 * n)) for n in range(4)]
    at_work.press("F3")
    go(at_work, 0)
    return panes


@pytest.fixture(params=[False, True], ids=["from the source", "with working copies"])
def copying(request, monkeypatch):
    """Runs a test twice: the second time, even a small video gets a working copy."""
    monkeypatch.setattr("core.video.working_copy.needs_copy", lambda _: request.param)
    return request.param


def test_the_video_follows_the_cursor_frame_by_frame_with_its_offset(at_work, tmp_path, copying):
    write_clip(tmp_path / "variable.mp4", frames=40, variable=True)
    pane = add(at_work, tmp_path / "variable.mp4", 12.5)
    assert pane.player.image is None
    click(pane.go_button)
    at_work.settle()
    assert (at_work.focus.cursor_us, seen(pane)) == (12_500_000, 0)
    numbers = walk(at_work, pane, ["Right"] * 20 + ["Left"] * 20)
    assert numbers == [*range(1, 21), *range(19, -1, -1)]
    at_work.press("Ctrl+Z")
    assert not at_work.work.video_grid.isVisible()


@pytest.mark.parametrize(
    ("gap_s", "copying"), [(0, False), (0.013, False), (0, True)], indirect=["copying"]
)
def test_steps_enter_at_the_first_frame_and_cross_from_clip_to_clip(
    at_work, tmp_path, gap_s, copying
):
    pane = add(at_work, film(tmp_path / "a.mp4", 0, 4), 2.007)
    add(at_work, film(tmp_path / "b.mp4", 4, 4), 2.167 + gap_s, to=1)
    go(at_work, 2)
    assert walk(at_work, pane, ["Right"]) == [0]
    assert at_work.focus.cursor_us == 2_007_000
    assert walk(at_work, pane, ["Right"] * 8) == [*range(1, 8), None]
    assert walk(at_work, pane, ["Left"] * 9) == [*range(7, -1, -1), None]


def test_the_next_clip_is_on_show_the_instant_the_cursor_enters_it(at_work, tmp_path):
    pane = add(at_work, film(tmp_path / "a.mp4"), 2)
    add(at_work, film(tmp_path / "b.mp4", 10), 2.4, to=1)
    go(at_work, 2.39)
    wait_for(lambda: len(pane.player._latest) == 2)
    at_work.focus.move_cursor(2_400_000, 1)
    assert seen(pane) == 10


def test_a_loop_and_a_stretch_in_another_clip_both_come_from_the_cache(
    at_work, tmp_path, monkeypatch
):
    pane = add(at_work, film(tmp_path / "a.mp4", 0, 20), 2)
    add(at_work, film(tmp_path / "b.mp4", 20, 20), 40, to=1)
    pane.fit_picture()
    go(at_work, 2)
    at_work.work.video_grid.prepare(39_900_000, 40_800_000)
    feeds = pane.player._feeds
    wait_for(lambda: [len(feed._worker.cache.frames) for feed in feeds.values()] == [20, 20])
    monkeypatch.setattr(Decoder, "step_towards", lambda *_: 1 / 0)
    for time_s, number in [(2.7, 17), (2, 0), (40, 20), (40.7, 37)]:
        go(at_work, time_s)
        assert seen(pane) == number


def test_four_cameras_share_the_room_and_one_can_take_it_all(at_work, four):
    assert [seen(pane) for pane in four] == [0, 10, 20, 30]
    assert not any(a.geometry().intersects(b.geometry()) for a in four for b in four if a is not b)
    at_work.press("Shift+V")
    assert [pane.is_marked for pane in four] == [False, True, False, False]
    height = four[2].height()
    at_work.press("V", "Shift+V", "Right")
    assert [pane.isVisible() for pane in four] == [False, False, True, False]
    assert (seen(four[2]), at_work.focus.camera) == (21, 3)
    assert four[2].width() > 0.9 * at_work.work.video_grid.width()
    assert four[2].height() > 1.5 * height
    QTest.mouseDClick(four[2], LEFT)
    at_work.settle()
    assert four[2].height() == height
    assert [seen(pane) for pane in four] == [1, 11, 21, 31]


def test_a_fifth_camera_is_refused(at_work, four, tmp_path, monkeypatch):
    monkeypatch.setattr(choosers, "video", lambda *_: film(tmp_path / "fifth.mp4", 50))
    at_work.menu("add_video")
    assert "4 is the most" in at_work.messages[0]


def test_keys_zoom_and_pan_the_video_until_esc(at_work, tmp_path):
    pane = add(at_work, film(tmp_path / "a.mp4"))
    go(at_work, 0)
    span_us, box = at_work.focus.span_us, QRectF(pane.rect())
    at_work.press("Shift+Z", "=", "=")
    top = pane.zoom.place(QSizeF(160, 96), box).top()
    at_work.press("Up")
    assert (pane.zoom.factor, at_work.focus.span_us) == (1.25**2, span_us)
    assert pane.zoom.place(QSizeF(160, 96), box).top() > top
    at_work.press("Esc", "=")
    assert (pane.zoom.factor, at_work.focus.span_us) == (1.25**2, span_us // 2)


def test_zoom_keeps_the_point_under_the_pointer_and_shows_every_pixel(at_work, tmp_path):
    pane = add(at_work, film(tmp_path / "large.mp4", frames=2, size=(1280, 720)))
    go(at_work, 0)
    at = QPointF(pane.rect().center()) + QPointF(0, 30)

    def share_down():
        placed = pane.zoom.place(QSizeF(1280, 720), QRectF(pane.rect()))
        return (at.y() - placed.top()) / placed.height()

    before, phase = share_down(), Qt.ScrollPhase.NoScrollPhase
    turn = QWheelEvent(
        at, at, QPoint(), QPoint(0, 600), Qt.MouseButton.NoButton, NONE, phase, False
    )
    QApplication.sendEvent(pane, turn)
    wait_for(lambda: pane.player.image.width() == 1280)
    assert pane.zoom.factor == pytest.approx(1.25**5)
    assert share_down() == pytest.approx(before, abs=0.005)
    QTest.mousePress(pane, LEFT, pos=QPoint(50, 50))
    QTest.mouseMove(pane, QPoint(50, 90))
    QTest.mouseRelease(pane, LEFT, pos=QPoint(50, 90))
    assert share_down() == pytest.approx(before - 40 / pane.height() / 1.25**5, abs=0.005)
    click(pane.reset_button)
    wait_for(lambda: pane.player.image.width() < 1280)
    assert pane.zoom.factor == 1


def test_keys_work_from_the_video_s_own_window_and_closing_it_brings_it_back(at_work, four):
    video_grid, timeline = at_work.work.video_grid, at_work.work.timeline
    height = timeline.height()
    at_work.press("Ctrl+Shift+V")
    video_grid.stage.activateWindow()
    wait_for(lambda: QApplication.activeWindow() is video_grid.stage and timeline.height() > height)
    QTest.keySequence(video_grid.stage, QKeySequence("Right"))
    at_work.settle()
    assert [seen(pane) for pane in four] == [1, 11, 21, 31]
    video_grid.stage.close()
    wait_for(lambda: timeline.height() == height)
    assert all(pane.isVisible() and pane.window() is at_work.window for pane in four)
    at_work.press("Ctrl+Shift+V")  # closing the Review must take this window along


def test_clips_are_added_and_removed_and_a_camera_renamed(at_work, tmp_path, monkeypatch):
    add(at_work, film(tmp_path / "a.mp4"), 2)
    more = [film(tmp_path / "part10.mp4", 20), film(tmp_path / "part9.mp4", 10)]
    monkeypatch.setattr(choosers, "clips", lambda *_: more)

    def rename_and_add(dialog):
        write(dialog.name, "<b>Front")
        click(dialog.add_button)

    def remove_second(dialog):
        dialog.tree.setCurrentItem(dialog.tree.topLevelItem(0).child(1))
        click(dialog.remove_button)
        click(dialog.ok)

    for handler in (rename_and_add, remove_second):
        at_work.expect(handler)
        at_work.menu("cameras")
    (camera,) = at_work.contents.recording.cameras
    assert camera.name == "<b>Front"
    assert [(c.source.name, c.offset_s) for c in camera.clips] == [
        ("a.mp4", 2),
        ("part10.mp4", 2.8),
    ]
    at_work.expect(lambda dialog: click(dialog.remove_button))
    at_work.menu("cameras")
    assert not at_work.contents.recording.cameras


def test_all_of_a_cameras_clips_are_copied_and_a_paused_picture_sharpens(
    at_work, tmp_path, monkeypatch
):
    monkeypatch.setattr("core.video.working_copy.needs_copy", lambda _: True)
    monkeypatch.setattr("core.video.working_copy.LARGEST", (80, 80))
    pane, notes = add(at_work, film(tmp_path / "near.mp4", 300), 1), []
    player = pane.player
    player.changed.connect(lambda: notes.append(player.copy_note))
    add(at_work, film(tmp_path / "middle.mp4", 400), 20, to=player.camera.id)
    add(at_work, film(tmp_path / "far.mp4", 500), 40, to=player.camera.id)
    wait_for(lambda: "working copy 66 %" in notes and not player.copy_note)
    shown = []
    player.changed.connect(
        lambda: player.image and shown.append((seen(pane), player.image.width()))
    )
    at_work.focus.move_cursor(40_200_000)
    wait_for(lambda: (505, 160) in shown)
    assert shown[0] == (505, 80)
    monkeypatch.setattr(Decoder, "picture", lambda *_: 1 / 0)
    with Footage(at_work.work.document.review, player.camera, SILENT) as footage:
        assert number_in(footage.pictures([20_120_000], (64, 64))[0]) == 403
