"""The time in each posture, and how much of it each arm moves."""

from typing import Any

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent

from core.base.placements import shown_sides, spoken
from core.metrics.activity import POSTURES, ActivityDetail
from core.metrics.interface import Missing
from gui.body.charts import BodyChart
from gui.widgets import theme
from gui.widgets.basic import RIGHT, draw_text

ROW_PX, TITLE_PX, NUMBER_PX = 22, 108, 40


class ActivityChart(BodyChart):
    def __init__(self) -> None:
        super().__init__()
        self.detail: ActivityDetail | None = None
        self.shares: dict[str, float] = {}  # by posture
        self._affected: str | None = None
        self.setFixedHeight(0)

    def show_detail(self, detail: Any, affected: str | None) -> None:
        self.detail, self._affected = detail, affected
        known = detail is not None and not isinstance(detail.postures_s, Missing)
        times_s = dict.fromkeys(POSTURES, 0.0) | detail.postures_s if known else {}
        self.shares = {name: time_s / sum(times_s.values()) for name, time_s in times_s.items()}
        self.setFixedHeight(ROW_PX * (len(self.shares) + 1) + 4 if known else 0)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.detail is None:
            return
        colours, half = theme.current(), (self.width() - 12 - TITLE_PX) / 2
        time_x, arms_x = 6 + TITLE_PX, 6 + TITLE_PX + half + 8
        with QPainter(self) as painter:

            def bar(box: QRectF, share: float, shade: str) -> None:
                painter.fillRect(box, theme.colour(colours.raised))
                box.setWidth(box.width() * share)
                painter.fillRect(box, theme.colour(shade))

            for x, text in ((time_x, "Share of time"), (arms_x, "Each arm moves")):
                draw_text(painter, QRectF(x, 0, half - 8, ROW_PX), text, colours.muted, size_px=11)
            for number, (posture, share) in enumerate(self.shares.items(), 1):
                top, title = number * ROW_PX, spoken(posture).capitalize()
                draw_text(
                    painter, QRectF(6, top, TITLE_PX - 4, ROW_PX), title, colours.text, size_px=12
                )
                bar(QRectF(time_x, top + 6, half - NUMBER_PX, 10), share, colours.muted)
                box = QRectF(time_x, top, half, ROW_PX)
                draw_text(painter, box, f"{share * 100:.0f} %", colours.text, RIGHT, 12)
                for place, side in enumerate(shown_sides(self._affected)):
                    moving = self.detail.moving_shares[side].get(posture)
                    if isinstance(moving, float):
                        shade = theme.side_colour(side, self._affected, solid=True)
                        bar(QRectF(arms_x, top + 5 + 7 * place, half - 8, 5), moving, shade)
