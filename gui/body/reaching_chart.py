"""Where each hand was, seen from above, and its distance from the pelvis through each reach."""

import math
from typing import Any

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen, QPolygonF

from core.base.placements import SIDES, shown_sides
from core.metrics.hand_space import MAP_CELL_M, MAP_REACH_M
from core.metrics.interface import Missing
from core.metrics.reaching_space import HandDetail
from gui.body.charts import BodyChart
from gui.widgets import theme
from gui.widgets.basic import CENTRE, LEFT, RIGHT, draw_text, readable

TITLE_PX, MAP_PX, TRACES_PX = 22, 176, 112
RING_M = 0.25


class ReachingChart(BodyChart):
    def __init__(self) -> None:
        super().__init__()
        self.hands: dict[str, HandDetail] = {}
        self._reasons: dict[str, str] = {}
        self._affected: str | None = None
        self.setFixedHeight(0)

    def show_detail(self, detail: Any, affected: str | None) -> None:
        sides, self._affected = (detail or {}).items(), affected
        self.hands = {side: hand for side, hand in sides if isinstance(hand, HandDetail)}
        self._reasons = {side: why.reason for side, why in sides if isinstance(why, Missing)}
        traced = any(len(hand.durations_s) for hand in self.hands.values())
        self.setFixedHeight((TITLE_PX + MAP_PX) * bool(sides) + (TITLE_PX + TRACES_PX) * traced)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        width = self.width() - 12
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._title(painter, 0, "Hand positions from above", f"rings of {RING_M * 100:g} cm")
            for number, side in enumerate(SIDES):
                box = QRectF(6 + number * (width / 2 + 3), TITLE_PX, width / 2 - 3, MAP_PX - 4)
                self._paint_map(painter, box, side)
            if any(len(hand.durations_s) for hand in self.hands.values()):
                top = TITLE_PX + MAP_PX
                self._title(painter, top, "Hand–pelvis distance in reaches")
                self._paint_traces(
                    painter, QRectF(44, top + TITLE_PX + 6, width - 44, TRACES_PX - 28)
                )

    def _title(self, painter: QPainter, top: int, text: str, aside: str = "") -> None:
        box, colours = QRectF(6, top, self.width() - 12, TITLE_PX), theme.current()
        draw_text(painter, box, text, colours.text, size_px=12)
        draw_text(painter, box, aside, colours.muted, RIGHT, 11)

    def _paint_map(self, painter: QPainter, box: QRectF, side: str) -> None:
        colours, shade = theme.current(), theme.side_colour(side, self._affected)
        painter.fillRect(box, theme.colour(colours.canvas))
        foot = QRectF(box.left() + 6, box.bottom() - 18, box.width() - 12, 16)
        draw_text(painter, foot, side.capitalize(), shade, LEFT, 11)
        if side not in self.hands:
            painter.setPen(theme.colour(colours.muted))
            words = readable(self._reasons.get(side, ""))
            painter.drawText(box.adjusted(6, 0, -6, -18), CENTRE | Qt.TextFlag.TextWordWrap, words)
            return
        space = self.hands[side].space
        draw_text(painter, foot, f"{space.area_m2:.2f} m²", colours.text, RIGHT, 11)
        box = box.adjusted(4, 4, -4, -20)
        # Both maps have one scale and one origin, and hold the pelvis and both outlines.
        corners = np.concatenate([[[0, 0]], *(h.space.outline_m for h in self.hands.values())])
        low, high = corners.min(axis=0) - 0.06, corners.max(axis=0) + 0.06
        px_per_m = float(min(np.array([box.height(), box.width()]) / (high - low)))
        middle = (low + high) / 2

        def place(forwards_m: float, left_m: float) -> QPointF:
            return box.center() + QPointF(middle[1] - left_m, middle[0] - forwards_m) * px_per_m

        painter.save()
        painter.setClipRect(box)
        painter.setPen(theme.colour(colours.line))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for radius_px in np.arange(RING_M, MAP_REACH_M, RING_M) * px_per_m:
            painter.drawEllipse(place(0, 0), radius_px, radius_px)
        # On a log scale, or the resting place would outshine every reach.
        cells = np.argwhere(space.counts)
        strengths = np.log1p(space.counts[*cells.T]) / math.log1p(space.counts.max())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for corner, strength in zip(cells * MAP_CELL_M - MAP_REACH_M, strengths, strict=True):
            cell = QRectF(place(*corner + MAP_CELL_M), place(*corner))
            painter.fillRect(cell, theme.colour(shade, 0.1 + 0.9 * float(strength) ** 2))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(theme.colour(shade), 1.2, Qt.PenStyle.DotLine))
        painter.drawPolygon(QPolygonF([place(*corner) for corner in space.outline_m]))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.colour(colours.muted))
        painter.drawPolygon(
            QPolygonF([place(0, 0) + QPointF(*p) for p in ((0, -5), (4, 3), (-4, 3))])
        )
        painter.restore()

    def _paint_traces(self, painter: QPainter, box: QRectF) -> None:
        colours = theme.current()
        hands = {side: hand for side, hand in self.hands.items() if len(hand.durations_s)}
        # One hand that lingers must not squeeze all other traces into a corner.
        durations_s = np.concatenate([hand.durations_s for hand in hands.values()])
        longest_s = math.ceil(np.percentile(durations_s, 90))
        highest_m = math.ceil(max(hand.traces_m.max() for hand in hands.values()) * 5 + 0.01) / 5
        for share, align in ((0, LEFT), (0.5, CENTRE), (1, RIGHT)):
            y, x = box.bottom() - share * box.height(), box.left() + share * box.width()
            painter.setPen(theme.colour(colours.line))
            painter.drawLine(QLineF(box.left(), y, box.right(), y))
            text = f"{share * highest_m:.1f} m"
            draw_text(painter, QRectF(0, y - 7, box.left() - 5, 14), text, colours.muted, RIGHT, 10)
            below = QRectF(x - 50 * share, box.bottom() + 3, 50, 14)
            text = f"{share * longest_s:g} s"
            draw_text(painter, below, text, colours.muted, align, 10)
        painter.setClipRect(box)
        for side in (side for side in shown_sides(self._affected)[::-1] if side in hands):
            hand = hands[side]
            alpha = max(0.3, 1 - len(hand.durations_s) / 20)
            painter.setPen(theme.colour(theme.side_colour(side, self._affected), alpha))
            for duration_s, trace_m in zip(hand.durations_s, hand.traces_m, strict=True):
                xs = box.left() + np.linspace(0, duration_s / longest_s, len(trace_m)) * box.width()
                ys = box.bottom() - trace_m / highest_m * box.height()
                painter.drawPolyline(QPolygonF(list(map(QPointF, xs.tolist(), ys.tolist()))))
