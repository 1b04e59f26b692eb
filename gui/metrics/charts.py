"""The small charts of the metrics panel."""

from collections.abc import Iterable, Mapping

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from core.base.arrays import FloatArray
from core.base.placements import shown_sides
from core.metrics.arm_use import BIN_CENTRES_DEG, centre_of_mass_deg
from core.metrics.interface import Missing
from gui.widgets import theme
from gui.widgets.basic import CENTRE, LEFT, RIGHT, draw_text, readable

PERCENTILE = 90
BINS = 20


def paint_area(painter: QPainter, xs: Iterable[float], ys: Iterable[float], shade: str) -> None:
    """A line, with a faint fill up to the straight line between its ends."""
    points = QPolygonF([QPointF(x, y) for x, y in zip(xs, ys, strict=True)])
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.colour(shade, 0.18))
    painter.drawPolygon(points)
    painter.setPen(QPen(theme.colour(shade), 1.3))
    painter.drawPolyline(points)


class Chart(QWidget):
    """Data for each arm. Where neither has any, it says why."""

    def __init__(self, title: str, height: int) -> None:
        super().__init__()
        self._title = title
        self.data: Mapping[str, FloatArray | Missing] = {}
        self._affected: str | None = None
        self.setFixedHeight(height)

    def show_data(self, data: Mapping[str, FloatArray | Missing], affected: str | None) -> None:
        is_same = data.keys() == self.data.keys() and affected == self._affected
        if not (is_same and all(np.array_equal(data[side], self.data[side]) for side in data)):
            self.data, self._affected = data, affected
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, whole = theme.current(), QRectF(self.rect()).adjusted(6, 0, -6, 0)
        ordered = [(side, self.data.get(side)) for side in shown_sides(self._affected)[::-1]]
        series = [
            (theme.side_colour(side, self._affected), values)
            for side, values in ordered
            if isinstance(values, np.ndarray) and len(values)
        ]
        box = whole.adjusted(0, 30, 0, -4)
        with QPainter(self) as painter:
            painter.fillRect(QRectF(6, 0, whole.width(), 1), theme.colour(colours.line))
            draw_text(
                painter, QRectF(6, 5, whole.width(), 22), self._title, colours.text, bold=True
            )
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if series:
                self.paint_series(painter, box, series)
            elif why := next((v for _, v in ordered[::-1] if isinstance(v, Missing)), None):
                painter.setFont(theme.font(12))
                painter.setPen(theme.colour(colours.muted))
                painter.drawText(box, CENTRE | Qt.TextFlag.TextWordWrap, readable(why.reason))

    def paint_series(
        self, painter: QPainter, box: QRectF, series: list[tuple[str, FloatArray]]
    ) -> None:
        raise NotImplementedError


class ElevationChart(Chart):
    """The polar histogram of Leuenberger et al., with a dot at each arm's centre of mass."""

    def __init__(self) -> None:
        super().__init__("Forearm elevation", 190)

    def paint_series(
        self, painter: QPainter, box: QRectF, series: list[tuple[str, FloatArray]]
    ) -> None:
        colours, radius = theme.current(), box.height() / 2 - 4
        x, y = box.center().x() - radius / 2, box.center().y()
        painter.setPen(theme.colour(colours.hover))
        for ring in (radius / 2, radius):
            painter.drawArc(QRectF(x - ring, y - ring, 2 * ring, 2 * ring), -90 * 16, 180 * 16)
        for angle in np.radians([-90, -30, 0, 30, 90]):
            painter.drawLine(QLineF(x, y, x + radius * np.cos(angle), y - radius * np.sin(angle)))
        for text, top in (("up", y - radius - 4), ("down", y + radius - 10)):
            draw_text(painter, QRectF(x - 66, top, 60, 14), text, colours.muted, RIGHT, 11)
        for text, angle in (("+30°", np.pi / 6), ("0°", 0), ("−30°", -np.pi / 6)):
            at = QRectF(
                x + (radius + 8) * np.cos(angle), y - (radius + 8) * np.sin(angle) - 7, 40, 14
            )
            draw_text(painter, at, text, colours.muted, LEFT, 11)
        # Bins of 1° are drawn smoothed over 5°, or noise would hide the shape.
        shapes = [
            np.convolve(shares, np.array([1, 2, 3, 2, 1]) / 9, "same") for _, shares in series
        ]
        angles, most = np.radians(BIN_CENTRES_DEG), max(shape.max() for shape in shapes)
        for (shade, shares), shape in zip(series, shapes, strict=True):
            reach = radius * np.sqrt(shape / most)  # so that a share is an area
            paint_area(
                painter,
                [x, *(x + reach * np.cos(angles)), x],
                [y, *(y - reach * np.sin(angles)), y],
                shade,
            )
            centre = np.radians(centre_of_mass_deg(shares))
            painter.setBrush(theme.colour(shade))
            painter.drawEllipse(
                QPointF(x + radius * np.cos(centre), y - radius * np.sin(centre)), 2.5, 2.5
            )


class DistanceChart(Chart):
    """The share of each arm's segments by distance, with a dashed line at the P90."""

    def __init__(self) -> None:
        super().__init__("P2P distance", 150)

    def paint_series(
        self, painter: QPainter, box: QRectF, series: list[tuple[str, FloatArray]]
    ) -> None:
        colours, plot = theme.current(), box.adjusted(2, 14, -2, -16)
        marks = [float(np.percentile(distances, PERCENTILE)) for _, distances in series]
        limit = next(
            (m for m in (0.2, 0.4, 0.6, 0.8, 1.2, 2, 4) if m >= 1.25 * max(marks)),
            1.25 * max(marks),
        )
        edges = np.linspace(0, limit, BINS + 1)
        bins = [np.minimum(d * (BINS / limit), BINS - 1).astype(np.intp) for _, d in series]
        shares = [np.bincount(each, minlength=BINS) / len(each) for each in bins]
        xs = np.repeat(plot.left() + plot.width() * edges / limit, 2)
        for (shade, _), share, mark in zip(series, shares, marks, strict=True):
            heights = plot.height() * share / max(each.max() for each in shares)
            paint_area(
                painter,
                xs,
                plot.bottom() - np.concatenate([[0], np.repeat(heights, 2), [0]]),
                shade,
            )
            x = plot.left() + plot.width() * mark / limit
            painter.setPen(QPen(theme.colour(shade), 1, Qt.PenStyle.DashLine))
            painter.drawLine(QLineF(x, plot.top(), x, plot.bottom()))
        legend = QRectF(box.left(), box.top() - 24, box.width(), 20)
        draw_text(painter, legend, "share of segments; dashed: P90", colours.muted, RIGHT, 11)
        axis = QRectF(plot.left(), plot.bottom() + 2, plot.width(), 14)
        for text, align in (("0", LEFT), (f"{limit / 2:.3g}", CENTRE), (f"≥ {limit:.3g} m", RIGHT)):
            draw_text(painter, axis, text, colours.muted, align, 11)
