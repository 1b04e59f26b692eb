"""The charts of the metrics panel, used with the mouse."""

import base64
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu, QScrollArea

from annotation.report.page import report_page
from annotation.results.chart import Axis, Chart, Dots, Plot, categories
from benchmarks.driving.driver import CTRL, LEFT, NONE, choose, click, pixels, wait_for
from core.base.progress import SILENT
from gui.charts.canvas import round_ticks
from gui.charts.view import ChartView
from gui.widgets import choosers
from tests.gui.pointing import click_at, column, hover, shown, spot, turn_wheel


def tallest_bar(view, arm=0):
    """The middle of that arm's tallest bar, and how many segments it holds."""
    bars = [mark for mark in shown(view).chart.plots[0].marks if mark.link][arm]
    number = int(np.argmax(bars.to_y))
    middle = (bars.x[number] + bars.to_x[number]) / 2, bars.to_y[number] / 2
    return middle, bars.numbers["Segments"][number]


def test_a_bar_tells_its_value_and_selects_its_movements_within_the_scope(at_work):
    panel = at_work.work.side.metrics
    at_work.drag("walking", 2, 10)  # over the first two movements of each arm
    choose(panel.scope.walking, False)
    at_work.settle()
    assert column(shown(panel.distance).chart, "Segments").sum() == 2 * 11
    (x, y), count = tallest_bar(panel.distance, arm=1)
    assert x == pytest.approx(0.3, abs=0.03)
    assert {"Arm: Right", f"Segments: {count}"} <= set(hover(panel.distance, x, y))
    click_at(panel.distance, x, y)
    chosen = at_work.focus.selected
    assert len(chosen) == count
    assert {label.track for label in chosen} == {"p2p_right"}
    assert at_work.focus.cursor_us == chosen[0].start_us > 10e6
    click_at(panel.distance, x, y)
    assert at_work.focus.cursor_us == chosen[1].start_us
    assert at_work.focus.start_us < chosen[1].start_us < at_work.focus.end_us
    assert at_work.work.timeline.hasFocus()


def test_the_wheel_scrolls_the_panel_and_zooms_only_with_ctrl(at_work):
    view = at_work.work.side.metrics.elevation
    pane = shown(view).canvas.panes[0]
    area = next(a for a in at_work.window.findChildren(QScrollArea) if a.isAncestorOf(view))
    whole, scrolled = np.array(pane.box.viewRange()), area.verticalScrollBar().value()
    turn_wheel(view, 0.5, 0, -1)
    assert area.verticalScrollBar().value() > scrolled
    assert pane.box.viewRange() == pytest.approx(whole)
    before, scrolled = spot(view, 0.5, 0.2), area.verticalScrollBar().value()
    turn_wheel(view, 0.5, 0.2, 2, CTRL)
    assert np.ptp(pane.box.viewRange(), axis=1) == pytest.approx(0.64 * np.ptp(whole, axis=1))
    assert (spot(view, 0.5, 0.2) - before).manhattanLength() <= 2
    assert area.verticalScrollBar().value() == scrolled
    window, to = at_work.window.windowHandle(), spot(view, 0.9, 0.2)
    QTest.mousePress(window, LEFT, NONE, before)
    QTest.mouseMove(window, to)
    QTest.mouseRelease(window, LEFT, NONE, to)
    assert (spot(view, 0.5, 0.2) - to).manhattanLength() <= 3
    turn_wheel(view, 0.5, 0, -9, CTRL)
    assert pane.box.viewRange() == pytest.approx(whole)


def test_the_speed_profile_gives_the_speed_and_moves_the_cursor(at_work):
    at_work.click("p2p_left", 8.3)
    profile = at_work.work.side.metrics.movement.profile
    peak_mps = 1.875 * 0.3 / 0.6  # of a minimum-jerk movement
    time, speed = (float(line.split(": ")[1]) for line in hover(profile, 8.3, 0.98 * peak_mps))
    assert (time, speed) == pytest.approx((8.3, peak_mps), abs=0.03)
    click_at(profile, 8.15, 0.5625 * peak_mps)  # a quarter of the way
    assert at_work.focus.cursor_us == pytest.approx(8.15e6, abs=30_000)
    assert at_work.focus.only


def test_a_chart_is_saved_with_its_numbers_and_the_report_has_the_same_bars(
    at_work, tmp_path, monkeypatch
):
    view = at_work.work.side.metrics.distance
    monkeypatch.setattr(choosers, "save_as", lambda *_: tmp_path / "d.png")
    hover(view, 0.1, 10)
    click(view.save_button)
    at_work.settle()
    assert np.median(pixels(QImage(tmp_path / "d.png"))) == 255
    numbers = pd.read_csv(tmp_path / "d-numbers.csv")
    assert numbers.groupby("Arm").Segments.sum().to_dict() == {"Left (affected)": 13, "Right": 13}
    assert numbers["P90, m"].dropna().tolist() == pytest.approx([0.3, 0.3], abs=0.02)

    monkeypatch.setattr(choosers, "save_as", lambda *_: tmp_path / "d.svg")
    QTest.mouseClick(
        at_work.window.windowHandle(), Qt.MouseButton.RightButton, NONE, spot(view, 0.1, 10)
    )
    wait_for(QApplication.activePopupWidget)
    menu = QApplication.activePopupWidget()
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(menu.actions()[0]).center())
    wait_for((tmp_path / "d.svg").exists)
    at_work.settle()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not view.findChildren(QMenu)

    page = report_page(at_work.work.document.review, SILENT)
    image = base64.b64decode(re.search(r'base64,([^"]*)" alt="P2P distance"', page)[1])
    for svg in (image, (tmp_path / "d.svg").read_bytes()):
        groups = ElementTree.fromstring(svg).iter()
        assert [len(g) for g in groups if g.get("id", "").startswith("PolyColl")] == [20, 20]


def test_a_users_text_stays_text_and_redrawing_leaves_nothing_behind(user):
    name = "<b>P&amp;1</b><img src=x>"
    view = ChartView(is_large=True)
    view.setParent(user.window)
    view.setGeometry(0, 40, 700, 400)
    view.show()
    counts = set()
    for y in (1.0, 2.0, 3.0):
        dot = Dots(0, y, "text", numbers={name: [name]})
        view.show_chart(Chart([[Plot([dot], categories([name]), Axis(name), name)]]))
        counts.add(len(shown(view).canvas.scene().items()))
    assert len(counts) == 1
    assert hover(view, 0, 3) == [f"{name}: {name}"]
    texts = [item.text() for item in view.canvas.scene().items() if hasattr(item, "text")]
    assert texts == [name, name]


@pytest.mark.parametrize(
    ("limits", "texts"),
    [
        ((-1.03, 1.03), ["−1.0", "−0.5", "0.0", "0.5", "1.0"]),
        ((2900, 900), ["1,000", "1,500", "2,000", "2,500"]),
        ((0.0101, 0.0139), ["0.011", "0.012", "0.013"]),
    ],
)
def test_ticks_are_round_numbers(limits, texts):
    assert list(round_ticks(*limits, 5).values()) == texts
