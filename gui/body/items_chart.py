"""Each repetition's angle in the Fugl-Meyer items, for both arms, against the item's target."""

from typing import Any

from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QHelpEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QToolTip

from core.base.placements import shown_sides, spoken
from core.body.protocol_items import ITEM_TABLE
from core.metrics.fugl_meyer import Repetition
from core.metrics.interface import Missing
from gui.body.charts import BodyChart
from gui.widgets import theme
from gui.widgets.basic import CENTRE, draw_text, tooltip

ROW_PX, TITLE_PX = 21, 126
LOW_DEG, HIGH_DEG = -90, 160


class ItemsChart(BodyChart):
    def __init__(self) -> None:
        super().__init__()
        self.repetitions: list[Repetition] = []
        self._affected: str | None = None
        self._lines: list[tuple[str, str]] = []  # item and angle; no angle makes it a heading

    def show_detail(self, detail: Any, affected: str | None) -> None:
        self.repetitions, self._affected = detail or [], affected
        items = dict.fromkeys(each.item for each in self.repetitions)
        self._lines = [
            (item, angle) for item in items for angle in ("", *ITEM_TABLE[item].targets_deg)
        ]
        self.setFixedHeight(ROW_PX * (len(self._lines) + 2) if items else 0)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.current()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for number, (item, angle) in enumerate(self._lines):
                box = QRectF(6, number * ROW_PX, self.width() - 12, ROW_PX)
                if angle:
                    self._paint_line(painter, box, item, angle)
                else:
                    draw_text(
                        painter, box, f"{item} · {ITEM_TABLE[item].title}", colours.text, size_px=12
                    )
            top = len(self._lines) * ROW_PX
            for degrees in (-45, 0, 45, 90, 135):
                box = QRectF(self._x(degrees) - 20, top, 40, 16)
                draw_text(painter, box, f"{degrees}°".replace("-", "−"), colours.muted, CENTRE, 10)
            legend = QRectF(6, top + 18, self.width() - 12, 16)
            draw_text(
                painter,
                legend,
                "A dot is a repetition; a bar is the target.",
                colours.muted,
                size_px=11,
            )

    def event(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent):
            return super().event(event)
        lines = [
            f"{side.title()}: " + ", ".join(f"{value:.0f}°" for value in values)
            for item, angle in self._lines[event.y() // ROW_PX :][:1]
            for side in shown_sides(self._affected)
            if angle and (values := self._values(item, angle, side))
        ]
        QToolTip.showText(event.globalPos(), tooltip(*lines), self)
        return True

    def _paint_line(self, painter: QPainter, box: QRectF, item: str, angle: str) -> None:
        colours, y = theme.current(), box.center().y()
        title = QRectF(box.left(), box.top(), TITLE_PX - 8, ROW_PX)
        draw_text(painter, title, spoken(angle).capitalize(), colours.muted, size_px=11)
        painter.setPen(theme.colour(colours.line))
        painter.drawLine(QLineF(self._x(LOW_DEG), y, self._x(HIGH_DEG), y))
        if (target := ITEM_TABLE[item].targets_deg[angle]) is not None:
            painter.setPen(QPen(theme.colour(colours.text), 1.4))
            painter.drawLine(QLineF(self._x(target), y - 8, self._x(target), y + 8))
        painter.setPen(Qt.PenStyle.NoPen)
        for side, lift in zip(shown_sides(self._affected), (-3.5, 3.5), strict=True):
            painter.setBrush(theme.colour(theme.side_colour(side, self._affected), 0.85))
            for value in self._values(item, angle, side):
                painter.drawEllipse(QPointF(self._x(value), y + lift), 3, 3)

    def _values(self, item: str, angle: str, side: str) -> list[float]:
        angles = (x.angles_deg[angle] for x in self.repetitions if (x.item, x.side) == (item, side))
        return [value for value in angles if not isinstance(value, Missing)]

    def _x(self, degrees: float) -> float:
        share = (min(max(degrees, LOW_DEG), HIGH_DEG) - LOW_DEG) / (HIGH_DEG - LOW_DEG)
        return TITLE_PX + share * (self.width() - TITLE_PX - 10)
