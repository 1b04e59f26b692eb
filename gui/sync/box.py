"""Drawing a box around the participant on a camera's frame."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from core.base.boxes import Box
from core.signals.motion_curve import checked_box
from gui.video.look import image_of
from gui.widgets.basic import label
from gui.widgets.form import Dialog

if TYPE_CHECKING:
    from core.video.picture import Picture

_MIDDLE = Box(0.25, 0.1, 0.75, 0.9)
_STEP = 0.025
_ARROWS: dict[int, tuple[float, float]] = {
    Qt.Key.Key_Left: (-_STEP, 0),
    Qt.Key.Key_Right: (_STEP, 0),
    Qt.Key.Key_Up: (0, -_STEP),
    Qt.Key.Key_Down: (0, _STEP),
}


class BoxCanvas(QWidget):
    """A picture that is dimmed outside a box. A drag draws a new box."""

    def __init__(self, picture: "Picture", box: Box) -> None:
        super().__init__()
        self._image, self.box, self._anchor = image_of(picture), box, QPointF()
        self.setAccessibleName("Box around the participant")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(320, 240)

    @property
    def picture_rect(self) -> QRectF:
        size = QSizeF(self._image.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio))
        rect = QRectF(QPointF(), size)
        rect.moveCenter(QRectF(self.rect()).center())
        return rect

    def paintEvent(self, event: QPaintEvent) -> None:
        whole, (left, top, right, bottom) = self.picture_rect, self.box
        width, height = whole.width(), whole.height()
        inside = whole.adjusted(
            left * width, top * height, (right - 1) * width, (bottom - 1) * height
        )
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(whole, self._image)
            painter.fillRect(whole, QColor(0, 0, 0, 130))
            painter.setClipRect(inside)
            painter.drawImage(whole, self._image)
            painter.setPen(QPen(QColor("white"), 4))
            painter.drawRect(inside)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._anchor = self._fractions(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._set(QRectF(self._anchor, self._fractions(event)).normalized())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in _ARROWS:
            super().keyPressEvent(event)
            return
        (x, y), (left, top, right, bottom) = _ARROWS[event.key()], self.box
        rect = QRectF(QPointF(left, top), QPointF(right, bottom))
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._set(rect.adjusted(0, 0, x, y))
        else:
            self._set(rect.translated(min(max(x, -left), 1 - right), min(max(y, -top), 1 - bottom)))

    def _fractions(self, event: QMouseEvent) -> QPointF:
        whole = self.picture_rect
        at = event.position() - whole.topLeft()
        return QPointF(at.x() / whole.width(), at.y() / whole.height())

    def _set(self, rect: QRectF) -> None:
        edges = rect.left(), rect.top(), rect.right(), rect.bottom()
        box = Box(*(round(min(max(edge, 0.0), 1.0), 3) for edge in edges))
        if min(box.right - box.left, box.bottom - box.top) >= _STEP:
            self.box = box
            self.update()


class BoxDialog(Dialog[Box]):
    def __init__(self, parent: QWidget, picture: "Picture", box: Box | None) -> None:
        super().__init__(parent, "Sync", "Match the motion")
        self.canvas = BoxCanvas(picture, box or _MIDDLE)
        hint = (
            "Leave room for their arms, and keep other people out. The arrow keys move the box, "
            "and with Shift they resize it."
        )
        heading = label("Drag a box around the participant", "heading")
        self.arrange(heading, label(hint, "muted", wrap=True), self.canvas)
        self.fit(QSize(820, 620))
        self.canvas.setFocus()

    def answer(self) -> Box:
        return checked_box(self.canvas.box)
