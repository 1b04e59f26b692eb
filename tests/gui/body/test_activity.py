"""Limiting the metrics to an activity, and the charts of the activity monitor and of reaching."""

import numpy as np
import pytest

from annotation.edits import editing
from annotation.results.body_charts import activity_chart, items_chart, reaching_chart
from benchmarks.driving.driver import choose, pixels
from benchmarks.support.reviews import times
from core.metrics.activity import ActivityDetail
from core.metrics.fugl_meyer import Repetition, measures_of
from core.metrics.interface import Missing
from gui.charts.view import ChartView
from gui.metrics.links import follow_link
from gui.metrics.scope_bar import ScopeBar
from tests.core.metrics.test_reaching_space import result_of
from tests.given_body import GivenBody, out_and_back, spans_of
from tests.gui.pointing import click_at, column, hover, shown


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


@pytest.fixture
def view(at_work):
    """A chart over the open Review, whose clicks go where those of the panel's charts do."""
    view = ChartView()
    view.setParent(at_work.window)
    view.setGeometry(0, 40, 340, 0)
    view.clicked.connect(lambda link: follow_link(at_work.work.document, at_work.focus, link))
    view.show()
    return view


def test_the_map_shows_a_reach_to_the_left_on_the_left_and_a_trace_leads_to_it(at_work, view):
    position_m = np.outer(out_and_back(times(6), 1), [0.4, 0.4, 0])
    body = GivenBody({"left_hand_position": position_m})
    view.plot(reaching_chart, result_of(body).detail, "left")
    assert len(shown(view).chart.plots) == 1
    image = pixels(view.grab().toImage()).astype(int)[22:]
    downs, rights = np.nonzero(image[..., 0] - image[..., 2] > 30)  # the affected side's orange
    assert np.corrcoef(downs, rights)[0, 1] > 0.9  # from the top left down to the pelvis
    (reach,) = at_work.work.document.perform(editing.draw, "reach_left", 10**6, 3 * 10**6).added
    view.plot(reaching_chart, result_of(body, spans_of((1, 3))).detail, "left")
    click_at(view, 1, 0.4 * 2**0.5, plot=1)
    assert at_work.focus.selected == [reach]


def test_the_activity_chart_shares_out_all_postures_and_is_absent_without_any(at_work, view):
    document = at_work.work.document
    (sitting,) = document.perform(editing.draw, "posture", 0, 30 * 10**6, "sitting").added
    document.perform(editing.draw, "posture", 40 * 10**6, 50 * 10**6, "lying")
    moving = {"left": {"sitting": 0.5}, "right": {"sitting": Missing("No sensor.")}}
    view.plot(activity_chart, ActivityDetail({"sitting": 30.0, "lying": 10.0}, moving), "left")
    assert column(shown(view).chart, "Share of time, %").tolist() == [75, 0, 0, 0, 25]
    assert "The arm moves, %: 50" in hover(view, 25, -0.16, plot=1)
    click_at(view, 40, 0)
    assert at_work.focus.selected == [sitting]
    view.plot(activity_chart, ActivityDetail(Missing("None."), moving), "left")
    assert shown(view).height() == 0


def test_a_dot_of_an_item_leads_to_its_repetition(at_work, view):
    repetitions = []
    for number, angle_deg in ((1, 40.0), (2, 80.0)):
        span = number * 10**7, number * 10**7 + 10**6
        (hold,) = at_work.work.document.perform(editing.draw, "hold_left", *span, "A3").added
        angles = dict.fromkeys(measures_of("A3"), angle_deg)
        repetitions.append(Repetition("A3", "left", number, *span, angles))
    view.plot(items_chart, repetitions, "left")
    assert {"Repetition: 2", "Angle, °: 80"} <= set(hover(view, 80, -0.17))
    click_at(view, 80, -0.17)
    assert at_work.focus.selected == [hold]
