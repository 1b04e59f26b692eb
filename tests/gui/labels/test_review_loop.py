import numpy as np
import pytest

import reachmark
from annotation.model.faults import time_of
from benchmarks.driving.driver import choose, click, pixels, wait_for, write
from benchmarks.support.clips import number_in, write_clip
from benchmarks.support.real_data import real
from benchmarks.support.reviews import quietly


@pytest.fixture
def filmed(user, minute):
    write_clip(minute.with_name("camera.mp4"), frames=420)
    with reachmark.open(minute) as review:
        quietly(review.add_video, minute.with_name("camera.mp4"))
    return user.open(minute)


def test_a_hundred_proposals_take_one_key_each_and_the_review_resumes(open_window, tmp_path):
    wrist = real("openpack-wrists/U0209_boxes_01-10/right_wrist.parquet")
    with quietly(reachmark.new, tmp_path / "P01.reachmark", [wrist], rater="AB") as review:
        quietly(review.detect, "p2p")
    user = open_window().open(review.path)
    proposals = user.labels("p2p_right")
    keys = ["X" if number % 7 == 3 else "Return" for number in range(100)]
    user.press(*keys, settle=False)
    lane = user.contents.labels["p2p_right"]
    assert [x.id for x in lane.rejected] == [x.id for x in proposals[3:100:7]]
    assert len(lane.accepted) == keys.count("Return")
    assert len(user.work.document.review.history()) == 101
    decided, checked = time_of(proposals[:100]), user.contents.checked("p2p_right")
    assert not decided - checked
    assert not checked - decided.widened(300_000)  # no gap was shown, so none is checked
    user.window.close()

    user = open_window().open(review.path)
    assert user.focus.only == proposals[100]
    assert user.work.transport.progress.text() == f"P2P right: 100 of {len(proposals):,} reviewed"
    user.press("Ctrl+Z")
    assert user.focus.only == proposals[99]
    assert user.spans("checked:p2p_right")[-1][1] <= proposals[99].start_us / 1e6


def test_the_next_proposal_loops_in_the_video_and_stops_beyond_it(filmed):
    (pane,), shown = filmed.work.video_grid.panes.values(), []
    filmed.press("Return", settle=False)
    player = pane.player
    player.changed.connect(lambda: player.image and shown.append(number_in(pixels(player.image))))
    wait_for(lambda: (np.diff(shown[3:]) < -10).any())
    # On a busy machine, the picture catches up from the key frame at 7 s when the loop turns.
    assert 7 * 29.97 < min(shown[3:]) < 8 * 29.97 < 8.6 * 29.97 < max(shown) < 9 * 29.97
    filmed.press("X", "Ctrl+Z", settle=False)
    assert filmed.work.playback.loop[0] == pytest.approx(7.7e6, abs=1e5)
    filmed.press("Return", "Return", settle=False)
    assert round(filmed.focus.only.start_us / 1e6) == 16
    assert not filmed.work.playback.direction


def test_i_and_o_during_playback_snap_to_the_movement(at_work):
    at_work.click("p2p_left", 4.3)
    at_work.press("X", "Esc")
    for time_us, key in ((4_120_000, "I"), (4_750_000, "O")):  # both a little late
        at_work.press("L", settle=False)
        at_work.work.playback._timer.stop()
        at_work.focus.move_cursor(time_us)
        at_work.press(key, "K", settle=False)
    assert at_work.spans("p2p_left")[0] == pytest.approx((4, 4.6), abs=0.04)


def test_the_least_confident_come_first_and_only_what_was_seen_is_checked(at_work):
    proposals = at_work.labels("p2p_left")
    at_work.work.document.likelihoods = {
        proposals[n].id: p for n, p in ((9, 0.01), (2, 0.02), (6, 0.03))
    }
    at_work.press("Q")
    assert at_work.focus.only == proposals[9]
    at_work.press("N")
    assert at_work.focus.only == proposals[2]
    at_work.press("Return", "Return")
    assert at_work.focus.only == proposals[6]
    assert np.ravel(at_work.spans("checked:p2p_left")) == pytest.approx(
        [11.7, 12.9, 39.7, 40.9], abs=0.1
    )


def test_all_above_a_confidence_within_a_range_are_accepted_in_one_step(at_work):
    proposals = at_work.labels("p2p_left")
    at_work.work.document.likelihoods = {x.id: 0.3 if x is proposals[1] else 0.9 for x in proposals}

    def confirm(dialog):
        write(dialog.confidence, "0,5")
        choose(dialog.time, "Selected time")
        assert dialog.count.text().startswith("2 of the 3 proposals")
        click(dialog.ok)

    at_work.drag("left_wrist acc", 2, 14)
    at_work.expect(confirm)
    at_work.press("Shift+Return")
    assert at_work.contents.labels["p2p_left"].accepted.ids.tolist() == [
        proposals[0].id,
        proposals[2].id,
    ]
    assert not at_work.contents.checked_anywhere
