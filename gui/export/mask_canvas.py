"""A frame on which a crop and the regions to blur are drawn, moved and resized."""

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from annotation.export.masks import SMALLEST_SIDE
from core.base.boxes import WHOLE, Box
from core.video.masking import NO_MASK, Mask
from core.video.picture import Picture
from gui.video.look import image_of
from gui.widgets import theme
from gui.widgets.basic import CENTRE, draw_text

CROP = -1  # stands for the crop among the numbers of the regions
GRIP_PX = 7
_STEP = 0.01
_ARROWS: dict[int, tuple[float, float]] = {
    Qt.Key.Key_Left: (-_STEP, 0),
    Qt.Key.Key_Right: (_STEP, 0),
    Qt.Key.Key_Up: (0, -_STEP),
    Qt.Key.Key_Down: (0, _STEP),
}
Grip = tuple[bool, ...]  # which of a box's four edges follow the pointer
_MOVING: Grip = (True,) * 4


class MaskCanvas(QWidget):
    """A drag on the bare picture draws a region to blur."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.hidden = NO_MASK
        self.selected: int | None = None
        self._picture: Picture | None = None
        self._remark = ""
        self._drag: tuple[QPointF, Box, Grip | None] | None = None  # no grip for a new region
        self.setAccessibleName("Crop and regions to blur")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(400, 240)

    @property
    def picture_rect(self) -> QRectF:
        height, width = self._picture.shape[:2] if self._picture is not None else (9, 16)
        room = QRectF(self.rect()).adjusted(GRIP_PX, GRIP_PX, -GRIP_PX, -GRIP_PX)
        size = QSizeF(width, height).scaled(room.size(), Qt.AspectRatioMode.KeepAspectRatio)
        rect = QRectF(QPointF(), size)
        rect.moveCenter(room.center())
        return rect

    def show_picture(self, picture: Picture | None, remark: str = "") -> None:
        self._picture, self._remark = picture, remark
        self.update()

    def show_mask(self, mask: Mask, selected: int | None = None) -> None:
        self.hidden, self.selected = mask, selected
        self.update()
        self.changed.emit()

    def put(self, number: int, box: Box) -> None:
        """Set and select the crop or a region. The number after the last region's adds one."""
        crop, blurred = self.hidden
        if number == CROP:
            self.show_mask(Mask(box, blurred), number)
        else:
            self.show_mask(Mask(crop, (*blurred[:number], box, *blurred[number + 1 :])), number)

    def remove_selected(self) -> None:
        crop, blurred = self.hidden
        kept = tuple(box for number, box in enumerate(blurred) if number != self.selected)
        self.show_mask(Mask(WHOLE if self.selected == CROP else crop, kept))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self._picture is None:
                draw_text(painter, QRectF(self.rect()), self._remark, theme.current().muted, CENTRE)
                return
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            image = image_of(Mask(WHOLE, self.hidden.blurred).applied(self._picture))
            painter.drawImage(self.picture_rect, image)
            painter.fillRect(self.picture_rect, QColor(0, 0, 0, 170))
            painter.setClipRect(self._rect(self.hidden.crop))
            painter.drawImage(self.picture_rect, image)
            painter.setClipping(False)
            for number, box in self._boxes.items():
                rect, shade = self._rect(box), QColor(theme.SKY if number == CROP else theme.ORANGE)
                painter.setPen(QPen(shade, 2 if number == self.selected else 1))
                painter.drawRect(rect)
                if number == self.selected:
                    for x in (rect.left(), rect.right()):
                        for y in (rect.top(), rect.bottom()):
                            painter.fillRect(QRectF(x - 4, y - 4, 8, 8), shade)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._picture is not None and event.button() == Qt.MouseButton.LeftButton:
            number, grip = self._grip_at(event.position())
            box = WHOLE if number is None else self._boxes[number]
            self._drag = self._fractions(event.position()), box, grip
            self.show_mask(self.hidden, number)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag is None:
            self.setCursor(_cursor_for(self._grip_at(event.position())[1]))
            return
        (start, box, grip), now = self._drag, self._fractions(event.position())
        if grip is None:
            self._set([start.x(), start.y(), now.x(), now.y()])
        else:
            self._shift(box, grip, now.x() - start.x(), now.y() - start.y())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag = None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        numbers = list(self._boxes)
        if event.key() == Qt.Key.Key_Space and numbers:
            after = numbers.index(self.selected) + 1 if self.selected in numbers else 0
            self.show_mask(self.hidden, numbers[after % len(numbers)])
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._drag = None
            self.remove_selected()
        elif event.key() in _ARROWS and self.selected is not None:
            resizes = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            grip = (False, False, True, True) if resizes else _MOVING
            self._shift(self._boxes[self.selected], grip, *_ARROWS[event.key()])
        else:
            super().keyPressEvent(event)

    @property
    def _boxes(self) -> dict[int, Box]:
        has_crop = self.hidden.crop != WHOLE or self.selected == CROP
        return ({CROP: self.hidden.crop} if has_crop else {}) | dict(enumerate(self.hidden.blurred))

    def _rect(self, box: Box) -> QRectF:
        whole = self.picture_rect
        width, height = whole.width(), whole.height()
        insets = box.left * width, box.top * height, (box.right - 1) * width
        return whole.adjusted(*insets, (box.bottom - 1) * height)

    def _fractions(self, position: QPointF) -> QPointF:
        whole = self.picture_rect
        at = position - whole.topLeft()
        return QPointF(at.x() / whole.width(), at.y() / whole.height())

    def _grip_at(self, at: QPointF) -> tuple[int | None, Grip | None]:
        """The box under the pointer. The crop is held only by its edges, to draw within it."""
        for number, box in reversed(self._boxes.items()):
            rect = self._rect(box)
            if rect.adjusted(-GRIP_PX, -GRIP_PX, GRIP_PX, GRIP_PX).contains(at):
                inside = at - rect.topLeft(), rect.bottomRight() - at
                reach = min(GRIP_PX, rect.width() / 3, rect.height() / 3)
                grip = tuple(px < reach for each in inside for px in (each.x(), each.y()))
                if any(grip) or number != CROP:
                    return number, grip if any(grip) else _MOVING
        return None, None

    def _shift(self, box: Box, grip: Grip, x: float, y: float) -> None:
        if grip == _MOVING:
            x, y = min(max(x, -box.left), 1 - box.right), min(max(y, -box.top), 1 - box.bottom)
        self._set([edge + by * held for edge, by, held in zip(box, (x, y) * 2, grip, strict=True)])

    def _set(self, edges: list[float]) -> None:
        edges = [round(min(max(edge, 0.0), 1.0), 3) for edge in edges]
        (left, right), (top, bottom) = sorted(edges[::2]), sorted(edges[1::2])
        if min(right - left, bottom - top) >= SMALLEST_SIDE:
            number = len(self.hidden.blurred) if self.selected is None else self.selected
            self.put(number, Box(left, top, right, bottom))


def _cursor_for(grip: Grip | None) -> Qt.CursorShape:
    shapes = Qt.CursorShape
    if grip is None or grip == _MOVING:
        return shapes.SizeAllCursor if grip else shapes.CrossCursor
    left, top, right, bottom = grip
    if (left or right) and (top or bottom):
        return shapes.SizeFDiagCursor if left == top else shapes.SizeBDiagCursor
    return shapes.SizeHorCursor if left or right else shapes.SizeVerCursor
