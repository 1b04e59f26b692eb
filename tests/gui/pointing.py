"""Using a chart with the mouse, at places given in its data's coordinates."""

import numpy as np
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QScrollArea, QToolTip

from benchmarks.driving.driver import LEFT, NONE, wait_for


def shown(view):
    """The view, drawn and scrolled into sight."""
    wait_for(lambda: view.is_settled)
    QApplication.processEvents()  # a new height is laid out
    for area in view.window().findChildren(QScrollArea):
        if area.isAncestorOf(view):
            area.ensureWidgetVisible(view)
    wait_for(lambda: view.is_settled)
    return view


def spot(view, x, y, plot=0):
    """Where pyqtgraph draws that point, in the window."""
    canvas = shown(view).canvas
    at = canvas.mapFromScene(canvas.panes[plot].box.mapViewToScene(QPointF(x, y)))
    return canvas.viewport().mapTo(view.window(), at)


def hover(view, x, y, plot=0):
    """The lines of the tooltip, as the user reads them."""
    at, window = spot(view, x, y, plot), view.window().windowHandle()
    QTest.mouseMove(window, at + QPoint(1, 0))
    QTest.mouseMove(window, at)
    return QTextDocumentFragment.fromHtml(QToolTip.text()).toPlainText().splitlines()


def click_at(view, x, y, plot=0):
    QTest.mouseClick(view.window().windowHandle(), LEFT, NONE, spot(view, x, y, plot))


def turn_wheel(view, x, y, notches, modifiers=NONE):
    at, window = QPointF(spot(view, x, y)), view.window().windowHandle()
    QTest.wheelEvent(window, at, QPoint(0, 120 * notches), QPoint(), modifiers)
    QApplication.processEvents()


def column(chart, title):
    """One column of the chart's numbers, without its gaps."""
    titles, rows = chart.table()
    return np.array([x for row in rows if (x := row[titles.index(title)]) is not None])
