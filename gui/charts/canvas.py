"""Lays out a chart in pyqtgraph, and answers the mouse.

It places `ViewBox`es and axes itself. A `PlotItem` is several times slower to build, brings menus
that have no parent, and reads its titles as HTML; here all text is plain.
"""

import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
import shiboken6
from PySide6.QtCore import QEvent, QMarginsF, QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import QFontMetricsF, QHelpEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QGraphicsItem,
    QGraphicsRectItem,
    QGraphicsSimpleTextItem,
    QToolTip,
    QWidget,
)

from annotation.results.chart import Axis, Bars, Chart, Colour, Mark, Plot, Rule
from core.base.arrays import FloatArray
from gui.charts.marks import colour_of, distances_px, items_of, pen_of
from gui.widgets import theme
from gui.widgets.basic import readable, tooltip

REACH_PX = 7  # how near the mouse must come to an element
TICK_PX, GAP_PX, ROW_GAP_PX = 6, 12, 6
ZOOM_PER_NOTCH, DEEPEST_ZOOM = 0.8, 1e-3
HELP = "Ctrl and the wheel zoom. A right click saves the chart."


class Hit(NamedTuple):
    """An element under the mouse."""

    pane: "Pane"
    mark: Mark
    element: int


class Ticks(pg.AxisItem):  # type: ignore[misc]
    """An axis with one level of ticks, whose labels stay within the canvas."""

    def __init__(self, side: str, axis: Axis, names: dict[float, str], room: QRectF) -> None:
        super().__init__(side, maxTickLength=3)
        self._axis, self._names, self._room = axis, names, room

    def boundingRect(self) -> QRectF:
        return QRectF(QPointF(), self.size()).adjusted(-80, -20, 80, 20)

    def tickValues(self, low: float, high: float, length_px: float) -> list[object]:
        is_upright = self.orientation == "left"
        self._shown = self._names or round_ticks(low, high, length_px / (36 if is_upright else 70))
        return [(1, list(self._shown))]

    def tickStrings(self, values: Sequence[float], *_: object) -> list[str]:
        return [self._shown[value] * self._axis.is_numbered for value in values]

    def drawPicture(self, painter: object, line: object, ticks: object, texts: list[Any]) -> None:
        room = self.mapRectFromScene(self._room)
        for box, _, _ in texts:
            box.moveLeft(max(min(box.left(), room.right() - box.width()), room.left()))
        super().drawPicture(painter, line, ticks, texts)


class Pane:
    """One plot on the canvas, and the part of it that is in view."""

    def __init__(self, plot: Plot, area: QRectF) -> None:
        self.plot, self.area = plot, area
        self.whole = np.array(plot.limits, float)  # [x or y, first or last]
        if plot.is_to_scale:
            spans, size_px = np.ptp(self.whole, axis=1), np.array(area.size().toTuple())
            halves = size_px * (spans / size_px).max() / 2
            self.whole = self.whole.mean(axis=1)[:, None] + np.outer(halves, [-1, 1])
        self.box = pg.ViewBox(enableMenu=False, enableMouse=False, defaultPadding=0)
        self.box.invertY(bool(self.whole[1, 0] > self.whole[1, 1]))
        self.box.setGeometry(area)
        self.show(self.whole)

    def show(self, limits: FloatArray) -> None:
        self.shown = limits
        x, y = np.sort(limits).tolist()
        self.box.setRange(xRange=x, yRange=y, padding=0)

    def to_pixels(self, x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        (left, right), (bottom, top) = self.shown
        return (
            self.area.left() + self.area.width() * (x - left) / (right - left),
            self.area.bottom() - self.area.height() * (y - bottom) / (top - bottom),
        )

    def move(self, before: QPointF, after: QPointF, factor: float = 1.0) -> None:
        """Zoom by `factor` and bring what was at `before` to `after`, within the whole plot."""
        first, span = self.whole[:, 0], np.diff(self.whole)[:, 0]
        start, size = (self.shown[:, 0] - first) / span, np.diff(self.shown)[:, 0] / span
        new_size = np.clip(size * factor, DEEPEST_ZOOM, 1)
        start = start + size * self._shares(before) - new_size * self._shares(after)
        start = np.clip(start, 0, 1 - new_size)
        self.show(np.column_stack((first + start * span, first + (start + new_size) * span)))

    def _shares(self, at: QPointF) -> FloatArray:
        across, up = at.x() - self.area.left(), self.area.bottom() - at.y()
        return np.array([across / self.area.width(), up / self.area.height()])


class Canvas(pg.GraphicsView):  # type: ignore[misc]
    clicked = Signal(object)

    def __init__(self, parent: QWidget, is_large: bool) -> None:
        super().__init__(parent)
        self._is_large = is_large
        self._font = theme.font(12 if is_large else 11)
        self._metrics = QFontMetricsF(self._font)
        self.panes: list[Pane] = []
        self._drawn: list[QGraphicsItem] = []
        self._hit: Hit | None = None
        self._caption = ""
        self._cursor_x: float | None = None
        self._pressed_at: QPointF | None = None
        self._dragged_to: QPointF | None = None
        self._halo, self._cursor = QGraphicsRectItem(), QGraphicsRectItem()
        for overlay in (self._halo, self._cursor):
            overlay.setZValue(10)
            self.addItem(overlay)
        self.setInteractive(False)  # the mouse is answered here, and not by pyqtgraph's items
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the keys stay with the timeline
        self.setAcceptDrops(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)  # the view has the menu

    @property
    def is_zoomed(self) -> bool:
        return any(not np.allclose(pane.shown, pane.whole, 1e-12, 0) for pane in self.panes)

    def zoom_out(self) -> None:
        for pane in self.panes:
            pane.show(pane.whole)
        self.show_cursor(self._cursor_x)

    def draw(self, chart: Chart) -> None:
        # Deleted here, or the garbage collector would do it later on any thread.
        for item in self._drawn:
            self.removeItem(item)
            shiboken6.delete(item)
        self._drawn, self.panes, self._caption = [], [], readable(chart.caption)
        self._point_at(None)
        colours = theme.current()
        self.setBackground(colours.canvas if self._is_large else colours.panel)
        self._halo.setPen(pen_of(colour_of("text"), 1, self.devicePixelRatioF()))
        self._cursor.setPen(Qt.PenStyle.NoPen)
        self._cursor.setBrush(colour_of("text", 0.6))
        room = QRectF(self.rect())
        if self._is_large and chart.legend:
            room.setTop(self._draw_legend(chart))
        for plot, cell, area in self._arrange(chart, room):
            if area.width() > 1 and area.height() > 1:
                self._draw_plot(plot, cell, area)

    def show_cursor(self, x: float | None) -> None:
        self._cursor_x, line = x, QRectF()
        if x is not None and self.panes:
            area, at = self.panes[0].area, self.panes[0].to_pixels(np.array(x), np.array(0))[0]
            if area.left() < at < area.right():
                line = QRectF(round(float(at)), area.top(), 1, area.height())
        self._cursor.setRect(line)

    def _arrange(self, chart: Chart, room: QRectF) -> list[tuple[Plot, QRectF, QRectF]]:
        """Each plot with its cell, and the area within that which is left for its marks."""
        line_px, top = self._metrics.lineSpacing(), room.top()
        placed: list[tuple[Plot, QRectF, QRectF]] = []
        heights_px = room.height() * np.array(chart.heights_px) / sum(chart.heights_px)
        lefts_px: dict[tuple[int, int], float] = {}  # plots above each other share their edges
        for row, height_px in zip(chart.rows, heights_px, strict=True):
            for place, plot in enumerate(row):
                needed_px = self._left_px(plot, QSizeF(room.width() / len(row), height_px))
                lefts_px[len(row), place] = max(lefts_px.get((len(row), place), 0), needed_px)
        for row, height_px in zip(chart.rows, heights_px, strict=True):
            gap_px = ROW_GAP_PX if placed else 0
            top, height_px = top + gap_px, height_px - gap_px
            lefts = [lefts_px[len(row), place] for place in range(len(row))]
            width_px = (room.width() - sum(lefts) - GAP_PX * (len(row) - 1) - 1) / len(row)
            titles = max(_lines(self._title(plot, width_px)) for plot in row)
            above_px = titles * line_px + (8 if titles else 3)
            below_px = max(self._below_px(plot.x, width_px) for plot in row)
            left = room.left()
            for plot, left_px in zip(row, lefts, strict=True):
                cell = QRectF(left, top, left_px + width_px, height_px)
                area = QRectF(cell.adjusted(left_px, above_px, 0, -below_px).toRect())
                placed.append((plot, cell, area))
                left = cell.right() + GAP_PX
            top += height_px
        return placed

    def _left_px(self, plot: Plot, size: QSizeF) -> float:
        axis = plot.y
        title_px = _lines(self._axis_title(axis, 0.8 * size.height())) * self._metrics.lineSpacing()
        if not self._has_ticks(axis):
            return title_px
        names = self._upright_names(axis, size.height()) or round_ticks(*plot.limits[1], 8)
        widest_px = max(self._metrics.size(0, name).width() for name in names.values())
        return title_px + 4 * bool(title_px) + TICK_PX + 3 + widest_px * axis.is_numbered

    def _below_px(self, axis: Axis, width_px: float) -> float:
        lines = _lines(self._axis_title(axis, width_px))
        if not self._has_ticks(axis):
            return lines * self._metrics.lineSpacing() + 2
        names = self._level_names(axis, width_px).values()
        lines += max(map(_lines, names), default=1) * axis.is_numbered
        return lines * self._metrics.lineSpacing() + TICK_PX + 4

    def _draw_plot(self, plot: Plot, cell: QRectF, area: QRectF) -> None:
        pane = Pane(plot, area)
        self.panes.append(pane)
        self._add(pane.box)
        for order, mark in enumerate(plot.marks):
            for item in items_of(mark, self.devicePixelRatioF()):
                item.setZValue(order)
                pane.box.addItem(item, ignoreBounds=True)
        below = QRectF(area.bottomLeft(), cell.bottomRight())
        beside = QRectF(QPointF(cell.left(), area.top()), area.bottomLeft())
        self._draw_ticks(pane, "bottom", plot.x, self._level_names(plot.x, area.width()), below)
        self._draw_ticks(pane, "left", plot.y, self._upright_names(plot.y, cell.height()), beside)
        # A plot that has a row to itself may need all of it for its title.
        is_alone = not self._is_large and cell.width() > self.width() - 2
        left = cell.left() if is_alone else area.left()
        title = self._title(plot, area.right() - left)
        self._write(title, plot.title_colour, QPointF(left, cell.top() + 1), 0, 0)
        self._write(plot.note, "muted", QPointF(area.right(), cell.top() + 1), 1, 0)
        foot = QPointF(area.center().x(), cell.bottom() - 1)
        self._write(self._axis_title(plot.x, area.width()), "text", foot, 0.5, 1)
        side = QPointF(cell.left(), area.center().y())
        self._write(self._axis_title(plot.y, 0.8 * cell.height()), "text", side, 0.5, 0, -90)

    def _draw_ticks(
        self, pane: Pane, side: str, axis: Axis, names: dict[float, str], area: QRectF
    ) -> None:
        if not self._has_ticks(axis):
            return
        ticks = Ticks(side, axis, names, QRectF(self.rect()))
        ticks.setStyle(tickFont=self._font, tickTextOffset=3, tickAlpha=255)
        ticks.setStyle(autoExpandTextSpace=False, autoReduceTextSpace=False)
        line = theme.colour(theme.current().faint if self._is_large else theme.current().hover)
        ticks.setPen(pen_of(line, 1, self.devicePixelRatioF()))
        ticks.setTextPen(colour_of("text" if self._is_large else "muted"))
        ticks.setHeight(area.height()) if side == "bottom" else ticks.setWidth(area.width())
        ticks.setGeometry(area)
        ticks.linkToView(pane.box)
        ticks.linkedViewChanged(pane.box)
        self._drawn.insert(0, ticks)
        self.addItem(ticks)

    def _draw_legend(self, chart: Chart) -> float:
        """Write it centred at the top, and return its height."""
        keys = [(f"● {name}", colour) for name, colour in chart.legend.items()]
        widths = [self._metrics.horizontalAdvance(name) + 2 * GAP_PX for name, _ in keys]
        left = (self.width() - sum(widths)) / 2 + GAP_PX
        for (name, colour), width in zip(keys, widths, strict=True):
            self._write(name, colour, QPointF(left, 2), 0, 0)
            left += width
        return self._metrics.lineSpacing() + 8

    def _write(
        self, text: str, colour: Colour, at: QPointF, across: float, down: float, turn_deg: int = 0
    ) -> None:
        """Write plain text. `across` and `down` say which point of it, from 0 to 1, is at `at`."""
        lines = text.splitlines()
        for number, line in enumerate(lines):
            item = QGraphicsSimpleTextItem(line)
            item.setFont(self._font)
            item.setBrush(colour_of(colour))
            item.setRotation(turn_deg)
            top = (number - down * len(lines)) * self._metrics.lineSpacing()
            corner = item.mapToParent(QPointF(-across * item.boundingRect().width(), top))
            item.setPos(QPointF((at + corner).toPoint()))
            self._add(item)

    def _add(self, item: QGraphicsItem) -> None:
        self._drawn.append(item)
        self.addItem(item)

    def _has_ticks(self, axis: Axis) -> bool:
        return axis.ticks != {} and (self._is_large or not axis.is_optional)

    def _title(self, plot: Plot, width_px: float) -> str:
        """The title beside the note. A blank keeps the note's line where there is no title."""
        width_px -= self._metrics.horizontalAdvance(plot.note + " " * bool(plot.note))
        return self._fit(plot.title, width_px, 1 + self._is_large) or " " * bool(plot.note)

    def _axis_title(self, axis: Axis, length_px: float) -> str:
        return self._fit(axis.title, length_px, 3) if self._is_large else ""

    def _level_names(self, axis: Axis, width_px: float) -> dict[float, str]:
        names = axis.ticks or {}
        room_px = max(width_px / max(len(names), 1), 44)
        return {at: self._fit(name, room_px, 1 + self._is_large) for at, name in names.items()}

    def _upright_names(self, axis: Axis, height_px: float) -> dict[float, str]:
        """The ticks' names, of which some are left out if they would run into each other."""
        names = list((axis.ticks or {}).items())
        lines = 0.85 * height_px / max(len(names), 1) / (0.9 * self._metrics.height())
        shown, most = names[:: math.ceil(1 / max(lines, 1e-3))], 2 if lines > 2.4 else 1
        return {at: self._fit(name, 0.45 * self.width(), most) for at, name in shown}

    def _fit(self, text: str, width_px: float, most_lines: int) -> str:
        """Wrap and shorten the text to that width."""
        lines = [text := " ".join(text.split())]
        if most_lines > 1 and (needed_px := self._metrics.horizontalAdvance(text)) > width_px:
            lines = textwrap.wrap(text, max(int(0.95 * len(text) * width_px / needed_px), 4))
            lines[most_lines - 1 :] = [" ".join(lines[most_lines - 1 :])]
        elide = Qt.TextElideMode.ElideRight
        return "\n".join(self._metrics.elidedText(x, elide, width_px + 1) for x in lines if x)

    def _pane_at(self, at: QPointF) -> Pane | None:
        margins = QMarginsF() + REACH_PX / 2
        return next((pane for pane in self.panes if (pane.area + margins).contains(at)), None)

    def _hit_at(self, at: QPointF) -> Hit | None:
        """The nearest element that has numbers. Of two that are equally near, the upper one."""
        if not (pane := self._pane_at(at)):
            return None

        def from_mouse(x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
            across, down = pane.to_pixels(x, y)
            return across - at.x(), down - at.y()

        hit, nearest_px = None, float(REACH_PX)
        for mark in (mark for mark in pane.plot.marks if mark.numbers):
            apart_px = np.nan_to_num(distances_px(mark, from_mouse), nan=np.inf)
            if len(apart_px) and apart_px.min() <= nearest_px:
                hit, nearest_px = Hit(pane, mark, int(apart_px.argmin())), apart_px.min()
        return hit

    def _point_at(self, hit: Hit | None) -> None:
        """Outline the element, and show whether a click on it leads anywhere."""
        if self._hit and not hit:
            QToolTip.hideText()
        self._hit, outline = hit, QRectF()
        if hit and not isinstance(hit.mark, Rule):
            xs, ys = (e.reshape(1 + isinstance(hit.mark, Bars), -1) for e in hit.mark.extent)
            x, y = hit.pane.to_pixels(xs[:, hit.element], ys[:, hit.element])
            margins = QMarginsF() + (1 if isinstance(hit.mark, Bars) else 5)
            outline = QRectF(QPointF(x.min(), y.min()), QPointF(x.max(), y.max())) + margins
            outline &= hit.pane.area + margins
        self._halo.setRect(outline)
        self._halo.setVisible(not outline.isEmpty())
        is_link = hit and hit.mark.link
        shape = Qt.CursorShape.PointingHandCursor if is_link else Qt.CursorShape.ArrowCursor
        self.viewport().setCursor(shape)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            if not self._hit:
                QToolTip.showText(event.globalPos(), tooltip(self._caption, HELP), self)
            return True
        return bool(super().viewportEvent(event))

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(None)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at, start = event.position(), self._pressed_at
        if start is None or not event.buttons() & Qt.MouseButton.LeftButton:
            self._point_at(hit := self._hit_at(at))
            if hit:
                numbers = hit.mark.numbers_of(hit.element)
                lines = (f"{title}: {value_text(value)}" for title, value in numbers.items())
                QToolTip.showText(event.globalPosition().toPoint(), tooltip(*lines), self)
        elif self._dragged_to or (at - start).manhattanLength() > QApplication.startDragDistance():
            self._move(start, self._dragged_to or start, at)
            self._dragged_to = at

    def mousePressEvent(self, event: QMouseEvent) -> None:
        is_left = event.button() == Qt.MouseButton.LeftButton
        self._pressed_at, self._dragged_to = event.position() if is_left else None, None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        start, self._pressed_at = self._pressed_at, None
        hit = self._hit_at(start) if start is not None and self._dragged_to is None else None
        if hit and hit.mark.link:
            self.clicked.emit(hit.mark.link(hit.element))

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Zoom only with Ctrl held, and otherwise leave the wheel to the panel's scrolling."""
        event.setAccepted(bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier))
        if event.isAccepted():
            at = event.position()
            self._move(at, at, at, ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120))

    def _move(self, within: QPointF, before: QPointF, after: QPointF, factor: float = 1.0) -> None:
        if pane := self._pane_at(within):
            pane.move(before, after, factor)
            self._point_at(None)
            self.show_cursor(self._cursor_x)


def round_ticks(first: float, last: float, most: float) -> dict[float, str]:
    """Multiples of 1, 2 or 5 times a power of ten between the limits: at least two, with text."""
    low, high = sorted((first, last))
    power = 10.0 ** math.floor(math.log10((high - low) / max(most, 2)))
    steps = [power * each for each in (0.5, 1, 2, 5, 10)]
    counts = {step: math.floor(high / step) - math.ceil(low / step) + 1 for step in steps}
    steps = [step for step in steps if counts[step] >= 2]
    step = next((step for step in steps if counts[step] <= most + 1), steps[-1])
    values = (math.ceil(low / step) + np.arange(counts[step])) * step
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    form = f"z,.{decimals}f" if decimals < 7 and max(-low, high) < 1e7 else "z.4g"
    return {value: format(value, form).replace("-", "−") for value in values.tolist()}


def value_text(value: object) -> str:
    """A number with up to three decimals, or three digits if it is small; text as it is."""
    if not isinstance(value, float):
        return f"{value:,}" if isinstance(value, int) else str(value)
    if math.isnan(value):
        return "not defined"
    text = f"{value:z,.3f}".rstrip("0").rstrip(".") if abs(value) >= 0.1 else f"{value:z.3g}"
    return text.replace("-", "−")


def _lines(text: str) -> int:
    return len(text.splitlines())
