"""The panes, in the grid that makes their pictures largest."""

import math

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from gui.video.pane import Pane

_GAP_PX = 8
_ASPECT = 16 / 9


def cells(count: int, area: QRect) -> list[QRect]:
    """A last row that is not full is centred."""

    def cell(columns: int) -> QSize:
        rows = math.ceil(count / columns)
        return QSize((area.width() + _GAP_PX) // columns, (area.height() + _GAP_PX) // rows)

    columns = max(
        range(1, count + 1), key=lambda n: min(cell(n).width(), cell(n).height() * _ASPECT)
    )
    width, height = cell(columns).width(), cell(columns).height()
    found = []
    for number in range(count):
        line, place = divmod(number, columns)
        spare = max((line + 1) * columns - count, 0)
        left = area.left() + place * width + spare * width // 2
        found.append(QRect(left, area.top() + line * height, width - _GAP_PX, height - _GAP_PX))
    return found


class Stage(QWidget):
    """Part of the wall, or a window of its own."""

    closed = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._panes: list[Pane] = []
        self.setMinimumSize(320, 126)
        self.setWindowTitle("Video – Reachmark")
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)

    def arrange(self, panes: list[Pane]) -> None:
        self._panes = panes
        area = self.rect().adjusted(10, 8, -10, -8)
        for pane, cell in zip(panes, cells(len(panes), area) if panes else [], strict=True):
            pane.setGeometry(cell)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.arrange(self._panes)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.closed.emit()
