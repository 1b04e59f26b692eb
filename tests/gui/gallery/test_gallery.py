import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest

import reachmark
from annotation.assist.reviewing import how_decided
from annotation.edits.proposals import propose
from annotation.model.faults import time_of
from benchmarks.driving.driver import choose, pixels, wait_for
from benchmarks.support.clips import number_in, write_clip
from benchmarks.support.reviews import quietly, reaching, review_of, times
from core.detectors.interface import Proposal
from gui.gallery.page import LETTERS


def press(gallery, *keys):
    for key in keys:
        QTest.keySequence(gallery.page, QKeySequence(key))


def filmed(path, seconds):
    write_clip(path.with_name("camera.mp4"), frames=10 * seconds, rate=10)
    with reachmark.open(path) as review:
        quietly(review.add_video, path.with_name("camera.mp4"))
    return path


def test_374_proposals_take_under_150_keys_and_each_next_page_is_ready(user, minute):
    user.open(filmed(minute, 60))
    found = [Proposal(n * 150_000, n * 150_000 + 60_000, 0.5) for n in range(374)]
    user.work.document.perform(propose, {"p2p_left": found})
    proposals, keys = user.labels("p2p_left"), ["F4"]
    wrong = {label.id for label in proposals[3::10]}

    def deciding(gallery):
        wait_for(lambda: gallery.is_ready)
        while gallery.page.labels:
            assert gallery.is_ready
            wait_for(lambda: not gallery.loops.runner.is_busy)  # the time that a person looks
            page = [LETTERS[n] for n, x in enumerate(gallery.page.labels) if x.id in wrong]
            keys.extend([*page, "Return"])
            press(gallery, *page, "Return")
        assert "last page" in gallery.page.empty_text
        press(gallery, "Ctrl+Z")
        assert gallery.page.labels == proposals[372:]
        press(gallery, "Ctrl+Y")
        gallery.reject()

    user.focus.select([], "p2p_left")
    user.expect(deciding)
    user.press("F4")
    lane = user.contents.labels["p2p_left"]
    assert len(keys) == 1 + 38 + 32
    assert (set(lane.rejected.ids), len(lane.accepted)) == (wrong, 374 - 38)
    assert {how_decided(label) for label in lane} == {"looked_at"}
    assert user.contents.checked("p2p_left") == user.contents.checked_anywhere == time_of(proposals)


def test_it_sorts_filters_codes_and_shows_each_label_s_own_frames(user, tmp_path):
    time_s, lengths_m = times(20), {3: 0.2, 7: 0.4, 11: 0.1, 16: 0.3}
    moves = [reaching(time_s, [start], length)[1] for start, length in lengths_m.items()]
    acc = sum(moves) - 3 * moves[0][0]
    with review_of(tmp_path, {"left_wrist": (time_s, acc, np.zeros_like(acc))}) as review:
        review.set_scheme({"tracks": [{"name": "p2p", "values": ["reach", "transport"]}]})
        for start, value in zip(lengths_m, ("reach", "reach", "transport", "reach"), strict=True):
            review.add_label("p2p_left", start, start + 0.6, value)
    user.open(filmed(review.path, 14))

    def looking(gallery):
        def starts():
            wait_for(lambda: gallery.is_ready)
            return [label.start_us // 10**6 for label in gallery.page.labels]

        assert starts() == [3, 7, 11]  # those on video; with no proposals, the accepted ones
        loop = gallery.loops.of(gallery.page.labels[1])
        assert [number_in(pixels(x)) for x in loop.images] == [t // 10**5 for t in loop.times_us]
        assert loop.path.points_m[-1] == pytest.approx([0.4, 0], abs=0.02)
        assert loop.path.fastest_us == pytest.approx(7.3e6, abs=4e4)
        gallery.filmed.click()
        choose(gallery.order, "longest")
        assert starts() == [7, 16, 3, 11]
        choose(gallery.saying, "reach")
        assert starts() == [7, 16, 3]
        press(gallery, "Right", "2")
        assert [label.value for label in gallery.page.labels] == ["reach", "transport", "reach"]
        place = gallery.page.box(2).center().toPoint()
        QTest.mouseClick(gallery.page, Qt.MouseButton.RightButton, pos=place)

    user.expect(looking)
    user.press("F4")
    assert user.focus.only.start_us == user.focus.cursor_us == 3 * 10**6
