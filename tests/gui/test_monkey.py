import os

import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog

import reachmark
from tests.clips import write_clip
from tests.gui.monkey import Monkey
from tests.reviews import quietly

SEED, MOVES = (
    int(os.environ.get(f"MONKEY_{n}", usual)) for n, usual in (("SEED", 1), ("MOVES", 250))
)


def test_random_use_raises_nothing_and_can_be_undone(user, minute, monkeypatch):
    for chooser in ("getOpenFileName", "getOpenFileNames", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, chooser, lambda *_: ("", ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: "")
    write_clip(minute.with_name("camera.mp4"), frames=300)
    with reachmark.open(minute) as review:
        quietly(review.add_video, minute.with_name("camera.mp4"))
        steps = len(review.history())
    monkey = Monkey(user.open(minute), SEED)
    for _ in range(MOVES):
        monkey.act()
        if user.window.workspace.document.review.path != minute:  # it has made a consensus
            user.open(minute)
        for lane in user.contents.labels.lanes.values():
            assert np.all(lane.live.starts[1:] >= lane.live.ends[:-1])
    user.work.playback.pause()
    user.settle()
    shown = sorted(user.contents.labels, key=lambda label: label.id)
    user.window.close()
    with reachmark.open(minute) as review:
        stored = review.labels(rejected=True).sort_index()
        assert stored.end_s.tolist() == pytest.approx([label.end_us / 1e6 for label in shown])
        assert len(review.history()) > steps + 10
        while review.undo():
            pass
        assert review.labels(rejected=True).empty
