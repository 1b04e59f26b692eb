"""Which part of a picture a pane shows."""

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt

MOST_ZOOM = 16.0


class Lens:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.zoom = 1.0
        self._middle = QPointF(0.5, 0.5)  # what is in the pane's middle, in shares of the picture

    def place(self, picture: QSizeF, pane: QRectF) -> QRectF:
        """Where the whole picture lies. It leaves no more of the pane empty than it must."""
        size = picture.scaled(pane.size(), Qt.AspectRatioMode.KeepAspectRatio) * self.zoom
        left = _start(self._middle.x(), size.width(), pane.width())
        top = _start(self._middle.y(), size.height(), pane.height())
        return QRectF(pane.topLeft() + QPointF(left, top), size)

    def zoom_at(self, point: QPointF, factor: float, picture: QSizeF, pane: QRectF) -> None:
        """What is under `point` stays there."""
        before, zoom = self.place(picture, pane), min(self.zoom * factor, MOST_ZOOM)
        if zoom < 1.01:
            self.reset()
            return
        factor, self.zoom = zoom / self.zoom, zoom
        corner = point + (before.topLeft() - point) * factor
        self._aim(QRectF(corner, before.size() * factor), pane)

    def pan(self, by: QPointF, picture: QSizeF, pane: QRectF) -> None:
        self._aim(self.place(picture, pane).translated(by), pane)

    def _aim(self, placed: QRectF, pane: QRectF) -> None:
        middle = pane.center() - placed.topLeft()
        self._middle = QPointF(middle.x() / placed.width(), middle.y() / placed.height())


def _start(middle: float, length: float, room: float) -> float:
    if length <= room:
        return (room - length) / 2
    return min(max(room / 2 - middle * length, room - length), 0)
