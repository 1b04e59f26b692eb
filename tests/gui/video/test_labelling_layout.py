import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest

import reachmark
from benchmarks.driving.driver import LEFT, pixels
from benchmarks.support.clips import number_in, write_clip
from benchmarks.support.reviews import quietly


@pytest.fixture
def filmed(user, minute):
    with reachmark.open(minute) as review:
        for name in ("front", "side"):
            write_clip(minute.with_name(f"{name}.mp4"), frames=150 + len(name), rate=25)
            quietly(review.add_video, minute.with_name(f"{name}.mp4"))
        label = review.labels("p2p_left").index[0]
        review.resize(label, 4, 4.6), review.relabel(label, "reach")
    return user.open(minute)


def rows_of(user):
    return [row.track or row.trace for row in user.work.timeline.scene.rows]


def test_the_picture_takes_half_the_window_above_the_active_track_and_its_speed(filmed, minute):
    grid = filmed.work.video_grid
    large, small = grid.panes.values()
    assert large.height() > 0.45 * filmed.window.height() > 2 * small.height()
    assert rows_of(filmed) == ["fault_left_wrist", "reach_left", "p2p_left", "speed"]
    filmed.press("Down", "Down", "Down")
    assert rows_of(filmed) == ["fault_right_wrist", "reach_right", "p2p_right", "speed"]
    QTest.mouseClick(small, LEFT)
    assert small.width() > 2 * large.width()
    filmed.menu("sync")
    assert "gyr" in rows_of(filmed)
    filmed.work.side.close_tool()
    assert "gyr" not in rows_of(filmed)
    filmed.press("F3")
    filmed.window.close_review()
    assert {"walking", "p2p_left", "p2p_right"} <= {
        x.track for x in filmed.open(minute).work.rows.laid_out(0)
    }


def test_the_pane_shows_which_frames_are_inside_the_label_and_the_stills_which_matter(filmed):
    grid, inside = filmed.work.video_grid, []
    pane = grid.panes[1]
    for key, back in (("Shift+I", "Left"), ("Shift+O", "Left")):
        filmed.press(key, "Esc")
        for _ in range(2):
            inside.append((pane.player.frame, pane.label and pane.label.value))
            filmed.press(back)
    assert inside == [(100, "reach"), (99, None), (115, None), (114, "reach")]
    first, fastest, last = (number_in(pixels(image)) for image in grid.stills.answer.images)
    assert (first, fastest, last) == (100, pytest.approx(107.5, abs=1), 114)
    QTest.mouseClick(grid.stills, LEFT)  # in the middle
    filmed.settle()
    assert pane.player.frame == fastest


def test_a_camera_is_turned_mirrored_and_brightened_for_good(filmed, minute):
    plain = pixels(filmed.work.video_grid.panes[1].image)
    filmed.press("Ctrl+R", "Ctrl+Up")
    filmed.menu("mirror_camera")
    filmed.window.close_review()
    grid = filmed.open(minute).work.video_grid
    expected = 255 * (np.fliplr(np.rot90(plain, -1)) / 255) ** 0.8
    assert np.abs(pixels(grid.panes[1].image) - expected).max() <= 1
    assert np.array_equal(pixels(grid.panes[2].image), pixels(grid.panes[2].player.image))
    whole = grid.stills.answer.images[0].size()
    assert whole.height() > whole.width()
    grid.panes[1].zoom_at(QPointF(grid.panes[1].rect().center()), 4)
    filmed.settle()
    part = grid.stills.answer.images[0].size()
    assert part.width() / part.height() == pytest.approx(
        grid.panes[1].width() / grid.panes[1].height(), rel=0.05
    )
