import numpy as np
import pytest

from annotation.results.body_charts import box_of
from benchmarks.driving.driver import click
from benchmarks.support.reviews import review_of, times
from benchmarks.truth.gait import stepping
from tests.gui.pointing import click_at, column, hover, shown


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
    view = shown(fold.chart)
    assert len(set(column(view.chart, "Toe-off at, s"))) == 5
    median_m = column(view.chart, "Median")[0]
    assert median_m == pytest.approx(0.9, rel=0.02)
    assert {"Variable: Stride, m", "Strides: 5"} <= set(hover(view, 0, median_m))
    (profiles,) = view.chart.plots[-1].marks
    click_at(view, profiles.x[0, 10], profiles.y[0, 10], plot=3)
    start_s, end_s = (time_us / 1e6 for time_us in user.focus.range[:2])
    assert (start_s - 2) % 1.2 < 0.3  # toe-off, early in one of the steps
    assert 0.2 < end_s - start_s < 0.8
    user.press("Ctrl+Z")
    user.settle()
    assert "walking" in shown(view).chart.reason
    assert not view.canvas.isVisible()
