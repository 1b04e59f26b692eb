"""Run by tests/test_plugins.py, in a process that has the example plug-in installed."""

import os
from pathlib import Path

import reachmark


def test_its_proposals_and_its_metric_are_in_the_window(user):
    path = Path(os.environ["REVIEW_FOR_PLUGIN"])
    with reachmark.open(path) as review:
        review.set_settings({"twists": {"least_dps": 120}})
        review.set_details(affected="left")
    user.open(path)
    user.menu("detect_twists")
    assert len(user.spans("twists_left")) == 2
    assert user.metrics()["left.twists_count"] == 2
    user.look_at(0, 20)
    user.click("twists_left", 5.25)
    user.press("X")
    fold = user.work.side.metrics.folds["Wrist twists"]
    assert fold.isVisible()
    assert fold.table.cells()["twists_count"].texts == ["1", "4", "0.25"]
    user.menu("detect_failing")
    assert "The plug-in “failing” failed" in user.status
    with reachmark.open(path, read_only=True) as review:
        review.export(path.with_name("export"))
