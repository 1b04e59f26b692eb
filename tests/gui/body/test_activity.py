"""Limiting the metrics to an activity, and the charts of the activity monitor and of reaching."""

import numpy as np
import pytest

from annotation.edits import editing
from benchmarks.driving.driver import choose, pixels
from benchmarks.support.reviews import times
from core.metrics.activity import ActivityDetail
from core.metrics.interface import Missing
from gui.body.activity_chart import ActivityChart
from gui.body.reaching_chart import MAP_PX, TITLE_PX, ReachingChart
from gui.metrics.scope_bar import ScopeBar
from tests.core.metrics.test_reaching_space import result_of
from tests.given_body import GivenBody, out_and_back, spans_of


def test_the_choice_of_activity_comes_and_goes_with_its_labels(user, minute):
    user.open(minute)
    bar, document = user.window.findChild(ScopeBar), user.work.document
    assert not bar.activity.isVisible()
    document.perform(editing.draw, "posture", 0, 20 * 10**6, "sitting")
    user.settle()
    assert bar.activity.isVisible()
    choose(bar.activity, "sitting")
    user.settle()
    assert document.analysis.scope.selection(user.contents).total_s == 20
    user.press("Ctrl+Z")
    assert not bar.activity.isVisible()
    assert document.analysis.scope.activity is None


def test_the_map_shows_a_reach_to_the_left_on_the_left_and_traces_come_with_reaches(qtbot):
    position_m = np.outer(out_and_back(times(6), 1), [0.4, 0.4, 0])
    body = GivenBody({"left_hand_position": position_m})
    chart = ReachingChart()
    qtbot.addWidget(chart)
    chart.setFixedWidth(340)
    chart.show_detail(result_of(body).detail, "left")
    assert chart.height() == TITLE_PX + MAP_PX
    image = pixels(chart.grab().toImage()).astype(int)[TITLE_PX : MAP_PX - 4, :170]
    downs, rights = np.nonzero(image[..., 0] - image[..., 2] > 30)  # the affected side's orange
    assert np.corrcoef(downs, rights)[0, 1] > 0.9  # from the top left down to the pelvis
    chart.show_detail(result_of(body, spans_of((1, 3))).detail, "left")
    assert (pixels(chart.grab().toImage())[TITLE_PX + MAP_PX :].std(axis=2) > 40).any()
    chart.show_detail(None, None)
    assert chart.height() == 0


def test_the_activity_chart_shares_out_all_postures_and_is_absent_without_any(qtbot):
    chart = ActivityChart()
    qtbot.addWidget(chart)
    moving = {"left": {"sitting": 0.5}, "right": {"sitting": Missing("No sensor.")}}
    chart.show_detail(ActivityDetail({"sitting": 30.0, "lying": 10.0}, moving), "left")
    assert [chart.shares[name] for name in ("sitting", "standing", "lying")] == pytest.approx(
        [0.75, 0, 0.25]
    )
    assert (pixels(chart.grab().toImage()).std(axis=2) > 40).any()
    chart.show_detail(ActivityDetail(Missing("None."), moving), "left")
    assert chart.height() == 0
