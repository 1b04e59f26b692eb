import numpy as np
import pytest

from benchmarks.driving.driver import click
from benchmarks.support.reviews import review_of, times
from benchmarks.truth.gait import stepping
from gui.body.gait_chart import box_of


def test_a_whisker_stops_short_of_an_outlier():
    assert box_of(np.array([1, 2, 3, 4, 5, 6, 7, 8, 100.0])).tolist() == [1, 3, 5, 7, 8]


def test_the_chart_follows_a_drawn_walking_label(user, tmp_path):
    foot = stepping(times(16, 100), 2 + 1.2 * np.arange(10), 0.9)
    review_of(tmp_path, {"left_foot": foot}).close()
    user.open(tmp_path / "visit.reachmark")
    user.look_at(0, 16)
    user.drag("walking", 1, 7.9)
    fold = user.work.side.metrics.folds["Gait"]
    click(fold.button)
    user.settle()
    chart = fold.chart
    assert len(chart.feet["left"]) == 5
    assert chart.boxes["Stride, m"]["left"][2] == pytest.approx(0.9, rel=0.02)
    drawn = chart.grab().toImage()
    user.press("Ctrl+Z")
    user.settle()
    assert "walking" in chart.reason
    assert chart.grab().toImage() != drawn
