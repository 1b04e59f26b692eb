"""Gait: box plots of each foot's strides, and the height of the foot along each stride."""

from typing import Any

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen, QPolygonF

from core.base.arrays import FloatArray
from core.base.placements import shown_sides
from core.gait.strides import Strides
from core.metrics.gait import NO_STRIDE, Feet
from core.metrics.interface import NOT_ASKED, Missing
from gui.body.charts import BodyChart
from gui.widgets import theme
from gui.widgets.basic import CENTRE, LEFT, RIGHT, draw_text, readable

MOST_PROFILES = 60  # of a foot; more would only be a blot
BOXES_HEIGHT, PROFILES_HEIGHT = 130, 140
_BOXED = {"Stride, m": "length_m", "Stance, s": "stance_s", "Swing, s": "swing_s"}


def box_of(values: FloatArray) -> FloatArray:
    """Tukey's: the quartiles, between the furthest values within 1.5 IQR of them."""
    lower, median, upper = np.percentile(values, [25, 50, 75])
    reach = 1.5 * (upper - lower)
    within = values[(values >= lower - reach) & (values <= upper + reach)]
    return np.array([min(within.min(), lower), lower, median, upper, max(within.max(), upper)])


class GaitChart(BodyChart):
    def __init__(self) -> None:
        super().__init__()
        self._affected: str | None = None
        self.setFixedHeight(BOXES_HEIGHT + PROFILES_HEIGHT)
        self.show_detail(None, None)

    def show_detail(self, detail: Any, affected: str | None) -> None:
        feet: Feet = detail or {}
        ordered = {side: feet.get(side, NOT_ASKED) for side in shown_sides(affected)}
        self._affected = affected
        self.feet = {s: x for s, x in ordered.items() if isinstance(x, Strides) and len(x)}
        reasons = [x for x in ordered.values() if isinstance(x, Missing)]
        self.reason = "" if self.feet else (reasons[0] if len(reasons) > 1 else NO_STRIDE).reason
        self.boxes = {
            title: {
                side: box_of(values[~np.isnan(values)])
                for side, strides in self.feet.items()
                if not np.isnan(values := getattr(strides, column)).all()
            }
            for title, column in _BOXED.items()
        }
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        whole = QRectF(self.rect()).adjusted(6, 4, -6, -4)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if not self.feet:
                painter.setFont(theme.font(12))
                painter.setPen(theme.colour(theme.current().muted))
                painter.drawText(whole, CENTRE | Qt.TextFlag.TextWordWrap, readable(self.reason))
                return
            width = whole.width() / len(self.boxes)
            for number, title in enumerate(self.boxes):
                area = QRectF(whole.left() + number * width, whole.top(), width, BOXES_HEIGHT - 8)
                self._paint_boxes(painter, area, title)
            self._paint_profiles(painter, whole.adjusted(0, BOXES_HEIGHT, 0, 0))

    def _paint_boxes(self, painter: QPainter, area: QRectF, title: str) -> None:
        colours, boxes = theme.current(), self.boxes[title]
        plot = area.adjusted(34, 24, -6, -18)
        draw_text(
            painter,
            QRectF(area.topLeft(), area.topRight() + QPointF(0, 16)),
            title,
            colours.text,
            CENTRE,
            11,
        )
        if not boxes:
            draw_text(painter, plot, "none", colours.muted, CENTRE, 11)
            return
        low = np.floor(min(box[0] for box in boxes.values()) * 20) / 20
        high = np.floor(max(box[-1] for box in boxes.values()) * 20 + 1) / 20
        _paint_scale(painter, plot, f"{low:.2f}", f"{high:.2f}")
        for place, side in enumerate(shown_sides(self._affected)):
            if side not in boxes:
                continue
            shade = theme.side_colour(side, self._affected)
            x, half = plot.left() + plot.width() * (0.25 + place / 2), min(plot.width() / 6, 12)
            ys = plot.bottom() - plot.height() * (boxes[side] - low) / (high - low)
            least, lower, median, upper, most = ys.tolist()
            painter.setPen(QPen(theme.colour(shade), 1))
            painter.setBrush(theme.colour(shade, 0.18))
            painter.drawLines([QLineF(x, least, x, lower), QLineF(x, upper, x, most)])
            painter.drawRect(QRectF(x - half, upper, 2 * half, lower - upper))
            painter.setPen(QPen(theme.colour(shade), 2, c=Qt.PenCapStyle.FlatCap))
            painter.drawLine(QLineF(x - half, median, x + half, median))
            draw_text(painter, QRectF(x - 20, plot.bottom() + 3, 40, 14), side, shade, CENTRE, 11)

    def _paint_profiles(self, painter: QPainter, area: QRectF) -> None:
        colours, plot = theme.current(), area.adjusted(34, 24, -6, -18)
        heading = QRectF(area.left(), area.top(), area.width(), 16)
        draw_text(painter, heading, "Heel height, at the sensor", colours.text, LEFT, 11)
        shown = {
            side: strides.profile_m[:: -(-len(strides) // MOST_PROFILES)]
            for side, strides in self.feet.items()
        }
        count, total = sum(map(len, shown.values())), sum(map(len, self.feet.values()))
        legend = f"{count} of {total:,} strides" if count < total else f"strides: {total}"
        draw_text(painter, heading, legend, colours.muted, RIGHT, 11)
        points = np.concatenate(list(shown.values())).reshape(-1, 2)
        far_m = np.ceil(points[:, 0].max() * 5) / 5
        low_cm = min(round(float(points[:, 1].min()) * 20) * 5, 0)
        high_cm = int(points[:, 1].max() * 20 + 1) * 5
        _paint_scale(painter, plot, f"{low_cm}".replace("-", "−"), f"{high_cm}")
        draw_text(
            painter,
            QRectF(area.left(), plot.center().y() - 7, 30, 14),
            "cm",
            colours.muted,
            RIGHT,
            11,
        )
        axis = QRectF(plot.left(), plot.bottom() + 3, plot.width(), 14)
        for text, align in (("0", LEFT), ("distance", CENTRE), (f"{far_m:.1f} m", RIGHT)):
            draw_text(painter, axis, text, colours.muted, align, 11)
        painter.setClipRect(plot.adjusted(-2, -2, 2, 3))
        for side, profiles in reversed(shown.items()):
            shade = theme.side_colour(side, self._affected)
            painter.setPen(QPen(theme.colour(shade, max(0.25, len(profiles) ** -0.5)), 1))
            xs = plot.left() + plot.width() * profiles[:, :, 0] / far_m
            up = (100 * profiles[:, :, 1] - low_cm) / (high_cm - low_cm)
            for line in np.stack([xs, plot.bottom() - plot.height() * up], axis=2).tolist():
                painter.drawPolyline(QPolygonF([QPointF(x, y) for x, y in line]))


def _paint_scale(painter: QPainter, plot: QRectF, low: str, high: str) -> None:
    colours = theme.current()
    for text, y in ((low, plot.bottom()), (high, plot.top())):
        painter.fillRect(QRectF(plot.left(), round(y), plot.width(), 1), theme.colour(colours.line))
        draw_text(painter, QRectF(plot.left() - 34, y - 7, 30, 14), text, colours.muted, RIGHT, 11)
