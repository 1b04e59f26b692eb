"""The two curves of an automatic match, one over the other."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from annotation.assist.auto_sync import SyncFinding
from core.base.arrays import FloatArray
from core.base.intervals import Intervals
from core.signals.motion_curve import RATE_HZ
from gui.widgets import theme
from gui.widgets.basic import LEFT, RIGHT, draw_text

TEXT_PX = 18


class MatchCurves(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.finding: SyncFinding | None = None
        self.setFixedHeight(132)
        self.hide()

    def show_finding(self, finding: SyncFinding | None) -> None:
        self.finding = finding
        self.setVisible(finding is not None and len(finding.own.values) > 1)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if (finding := self.finding) is None:
            return
        colours, width = theme.current(), self.width()
        is_camera, height = isinstance(finding.subject.of, int), (self.height() - TEXT_PX) / 2
        lanes = (
            ("Picture" if is_camera else "This sensor", finding.own, colours.y),
            ("Sensors" if is_camera else "Other sensors", finding.others, colours.z),
        )
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for number, (title, curve, shade) in enumerate(lanes):
                top = number * height
                draw_text(painter, QRectF(0, top, width, TEXT_PX), title, shade, size_px=11)
                painter.setPen(QPen(theme.colour(shade), 1.1))
                _paint(painter, QRectF(0, top + TEXT_PX, width, height - TEXT_PX - 2), curve.values)
            axis = QRectF(0, 2 * height, width, TEXT_PX)
            for at, align in ((finding.own.first, LEFT), (finding.own.last, RIGHT)):
                draw_text(painter, axis, f"{at / RATE_HZ:,.0f} s", colours.muted, align, 11)


def _paint(painter: QPainter, box: QRectF, values: FloatArray) -> None:
    """Roots, as they are matched, so that small movements show beside large ones."""
    known = np.isfinite(values)
    if not known.any():
        return
    root = np.sqrt(np.maximum(values, 0))
    low, high = root[known].min(), root[known].max()
    ys = box.bottom() - box.height() * (root - low) / max(high - low, 1e-6)
    xs = np.linspace(box.left(), box.right(), len(values))
    for first, last in Intervals.from_mask(known, 1):
        painter.drawPolyline(QPolygonF([QPointF(xs[i], ys[i]) for i in range(first, last)]))
