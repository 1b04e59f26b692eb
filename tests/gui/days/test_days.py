import io
from datetime import UTC, datetime
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from annotation.edits import editing
from benchmarks.driving.driver import LEFT, choose, click, pixels
from benchmarks.support.reviews import at_rest, review_of, shaking, times
from core.base.clock import SiteClock
from core.base.units import HOUR_US
from gui.days.layout import AXIS_PX, DaysLayout
from gui.days.table import DayTable
from gui.widgets import theme


@pytest.fixture
def view(user, tmp_path):
    """Twelve minutes about a midnight, in which only the left arm moves."""
    time_s = times(720)
    signals = {"left_wrist": shaking(time_s), "right_wrist": at_rest(time_s)}
    start = {"start": "2026-05-04T23:54:00+02:00", "timezone": "Europe/Zurich"}
    with review_of(tmp_path, signals, affected="left", **start) as review:
        review.add_label("walking", 0, 120)
    user.open(review.path).press("W")
    return user.work.days.view


def pick(box, data):
    box.setFocus()
    choose(box, data)


def cells(view, column):
    return [view.table.item(y, column).text() for y in range(view.table.rowCount())]


def rows_in(view, shade):
    colour = theme.colour(shade).getRgb()[:3]
    return np.flatnonzero((pixels(view.chart.grab().toImage()) == colour).all(axis=2).any(axis=1))


def test_a_click_and_the_keys_go_there(user, view):
    QTest.mouseClick(view.chart, LEFT, pos=view.chart.point(500_000_000).toPoint())
    assert user.focus.cursor_us / 1e6 == pytest.approx(500, abs=90)  # half a pixel
    assert user.focus.start_us < user.focus.cursor_us < user.focus.end_us < 720_000_000
    assert user.work.timeline.hasFocus()
    user.press("Home", "W", "Ctrl+Shift+D", "Right")
    assert user.focus.cursor_us == user.focus.duration_us
    user.press("Up")
    assert user.focus.cursor_us == 0
    user.press("Return")
    assert user.work.timeline.hasFocus()


def test_the_chart_and_the_wear_time_follow_an_edit(user, view):
    assert len(rows_in(view, theme.ORANGE))
    assert not len(rows_in(view, theme.SKY))
    assert not len(rows_in(view, theme.VERMILION))
    assert cells(view, 1) == ["6.0", "6.0"]
    fault = ["left_wrist"], 360_000_000, 720_000_000, "other", ""
    user.work.document.perform(editing.mark_fault, *fault)
    user.settle()
    assert (cells(view, 1), cells(view, 2)) == (["6.0", "0.0"], ["6.0", "6.0"])
    pick(view.subject, "activity_counts")
    assert cells(view, 2)[1] == "–"
    assert "no valid, awake time" in view.note.text()
    at = view.chart.point(500_000_000)
    assert "Left wrist: other (accepted)" in view.chart.notes(at.x(), at.y())
    user.press("Ctrl+Z")
    assert cells(view, 2)[1] != "–"


def test_the_table_agrees_with_the_panel_and_can_be_copied(user, view):
    bar = user.work.side.metrics.scope
    choose(bar.time, 0)
    choose(bar.walking, False)
    pick(view.subject, "activity_counts")
    user.settle()
    assert cells(view, 1) == ["4.0", "6.0"]
    assert cells(view, 2)[0] == user.shown("activity_counts").texts[0]
    click(view.copy_button)
    copied = pd.read_csv(io.StringIO(QApplication.clipboard().text()), sep="\t")
    key = "left.activity_counts_no_walking_per_min"
    assert copied[key][0] == pytest.approx(user.metrics()[key])
    pick(view.by, "hour")
    pick(view.subject, "wear")
    user.press("End")
    view.table.setFocus()
    user.press("Ctrl+A", "Ctrl+C")
    assert QApplication.clipboard().text().splitlines()[1:] == ["00:00\t6\t6"]


def test_copying_before_the_table_is_filled_leaves_the_clipboard_alone(user):
    QApplication.clipboard().setText("kept")
    QTest.keySequence(DayTable(), QKeySequence(QKeySequence.StandardKey.Copy))
    assert QApplication.clipboard().text() == "kept"


def test_closing_the_view_gives_its_room_back(user, view):
    height = user.work.timeline.height()
    user.press("W")
    assert user.work.days.view is None
    assert user.work.timeline.height() > height + 150


def test_a_day_of_25_hours_has_a_longer_row():
    clock = SiteClock(datetime(2026, 10, 24, 10, tzinfo=UTC), "Europe/Zurich")
    calendar = DaysLayout(SimpleNamespace(clock=clock, duration_us=48 * HOUR_US), 612, 200)
    widths = [calendar.box(n, *day[2:]).width() for n, day in enumerate(calendar.days)]
    assert widths == pytest.approx([480, 500, 480])
    noon = calendar.box(1, 25 * HOUR_US, 25 * HOUR_US).center()
    assert clock.text(calendar.time_us(noon.x(), noon.y()), 0) == "12:00:00"


def test_the_hours_stay_in_sight_when_the_days_are_scrolled(user, view):
    port = view.chart.parentWidget()
    view.setFixedHeight(85)
    user.settle()
    before = pixels(port.grab().toImage())
    user.press("Down")
    after = pixels(port.grab().toImage())
    assert view.chart.y() < -AXIS_PX
    assert (after[:AXIS_PX] == before[:AXIS_PX]).all()
    assert (after[AXIS_PX:] != before[AXIS_PX:]).any()


def test_a_day_is_left_out_with_a_reason_and_taken_back(user, view):
    def give_a_reason(dialog):
        dialog.submit()
        assert "Give a reason" in dialog.problem.text()
        QTest.keyClicks(dialog.reason, "<b>ill")
        dialog.submit()

    view.table.setCurrentCell(1, 0)
    user.expect(give_a_reason)
    click(view.leave_out)
    user.settle()
    assert cells(view, view.table.columnCount() - 1) == ["too short", "left out"]
    assert user.metrics()["duration_s"] == 360
    assert view.leave_out.text() == "Take Tue 5 May back"
    click(view.leave_out)
    user.settle()
    assert user.metrics()["duration_s"] == pytest.approx(720, abs=0.1)


def test_a_repair_is_not_drawn_as_a_fault(user, view):
    user.work.document.perform(editing.mark_fault, ["left_wrist"], 0, 300_000_000, "inverted")
    assert len(rows_in(view, theme.VERMILION))
    user.focus.select(user.labels("fault_left_wrist"))
    user.press("R")
    assert not len(rows_in(view, theme.VERMILION))
    assert len(rows_in(view, theme.REPAIRED))
