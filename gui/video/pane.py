"""One camera's pane, which can be zoomed and panned."""

from PySide6.QtCore import QEvent, QPointF, QRectF, QSizeF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QImage,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from annotation.model.labels import REJECTED, Label
from core.base.clock import duration_text
from core.base.units import to_s
from gui.state.document import Document
from gui.state.focus import Focus
from gui.video.drawing import BACKDROP, MARK, label_words, paint_caption, paint_tag
from gui.video.look import Framing, Look
from gui.video.player import Player
from gui.widgets import theme
from gui.widgets.basic import (
    CENTRE,
    LEFT,
    RIGHT,
    STRETCH,
    button,
    column,
    label,
    readable,
    row,
)
from gui.widgets.keys import claim_key

_ZOOM_PER_NOTCH = 1.25
_Key = Qt.Key
_ZOOMS: dict[int, int] = {_Key.Key_Plus: 1, _Key.Key_Equal: 1, _Key.Key_Minus: -1}
_PANS: dict[int, tuple[int, int]] = {  # of the picture, in pixels
    _Key.Key_Left: (40, 0),
    _Key.Key_Right: (-40, 0),
    _Key.Key_Up: (0, 40),
    _Key.Key_Down: (0, -40),
}
MOST_ZOOM = 16.0
SMALL_PX = 200  # a narrower pane has room for its name only


class Zoom:
    """Which part of a picture a pane shows."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.factor = 1.0
        self._middle = QPointF(0.5, 0.5)  # what is in the pane's middle, in shares of the picture

    def place(self, picture: QSizeF, pane: QRectF) -> QRectF:
        """Where the whole picture lies. It leaves no more of the pane empty than it must."""
        size = picture.scaled(pane.size(), Qt.AspectRatioMode.KeepAspectRatio) * self.factor
        left = _start(self._middle.x(), size.width(), pane.width())
        top = _start(self._middle.y(), size.height(), pane.height())
        return QRectF(pane.topLeft() + QPointF(left, top), size)

    def zoom_at(self, point: QPointF, factor: float, picture: QSizeF, pane: QRectF) -> None:
        """Zoom by `factor`, keeping what is under `point` in place."""
        before, zoom = self.place(picture, pane), min(self.factor * factor, MOST_ZOOM)
        if zoom < 1.01:
            self.reset()
            return
        factor, self.factor = zoom / self.factor, zoom
        corner = point + (before.topLeft() - point) * factor
        self._aim(QRectF(corner, before.size() * factor), pane)

    def pan(self, by: QPointF, picture: QSizeF, pane: QRectF) -> None:
        self._aim(self.place(picture, pane).translated(by), pane)

    def _aim(self, placed: QRectF, pane: QRectF) -> None:
        middle = pane.center() - placed.topLeft()
        self._middle = QPointF(middle.x() / placed.width(), middle.y() / placed.height())


def _start(middle: float, length: float, pane_length: float) -> float:
    if length <= pane_length:
        return (pane_length - length) / 2
    return min(max(pane_length / 2 - middle * length, pane_length - length), 0)


class Pane(QWidget):
    clicked = Signal()
    double_clicked = Signal()
    reframed = Signal()

    def __init__(self, player: Player, document: Document, focus: Focus, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self.zoom, self.look = document, Zoom(), Look()
        self._looked_at: tuple[object, QImage] | None = None
        self._part = Framing().part
        self.place = ""  # such as "1 of 2", while the other cameras are hidden
        self.is_marked = False
        self._held_at: QPointF | None = None
        self.player, self._focus = player, focus
        self._message = label(wrap=True)
        self._message.setAlignment(CENTRE)
        self._message.setStyleSheet("color: #aab3c0")
        self.go_button = button("Go to the nearest video", self._go_to_nearest)
        self.reset_button = button("", self.reset_zoom)
        self.reset_button.setParent(self)
        self.reset_button.hide()
        self.setLayout(
            column(
                STRETCH,
                self._message,
                row(STRETCH, self.go_button, STRETCH),
                STRETCH,
                margins=(6, 24, 6, 4),
                spacing=4,
            )
        )
        # A new size empties the frame cache, so wait until a drag of the splitter is over.
        self._resized = QTimer(self, singleShot=True, interval=150)
        self._resized.timeout.connect(self.fit_picture)
        player.changed.connect(self._follow)
        focus.selection_changed.connect(self._follow)

    @property
    def image(self) -> QImage | None:
        """The player's picture, turned, mirrored and brightened."""
        if (plain := self.player.image) is None:
            return None
        if not self._looked_at or self._looked_at[0] != (plain.cacheKey(), self.look):
            self._looked_at = (plain.cacheKey(), self.look), self.look.applied(plain)
        return self._looked_at[1]

    @property
    def framing(self) -> Framing:
        return Framing(self.look, self._part)

    @property
    def label(self) -> Label | None:
        """The selected label, while the frame on show lies inside it."""
        chosen, span = self._focus.only, self.player.frame_span_us
        if chosen is None or span is None or chosen.state == REJECTED:
            return None
        # A frame's time is rounded to a microsecond on the way here, and so may an edge have been.
        is_inside = (
            span[0] + 1 < max(chosen.end_us, chosen.start_us + 2) and chosen.start_us + 1 < span[1]
        )
        return chosen if is_inside else None

    def set_look(self, look: Look) -> None:
        if look[:2] != self.look[:2]:
            self.zoom.reset()
        self.look = look
        self._follow_zoom()

    def fit_picture(self) -> None:
        ratio = self.devicePixelRatioF()
        size = round(self.width() * ratio), round(self.height() * ratio)
        self.player.set_size(None if self.zoom.factor > 1 else self.look.size_before(size))

    def mark(self, is_marked: bool) -> None:
        self.is_marked = is_marked
        self.update()

    def zoom_at(self, point: QPointF, factor: float) -> None:
        if image := self.image:
            self.zoom.zoom_at(point, factor, QSizeF(image.size()), QRectF(self.rect()))
            self._follow_zoom()

    def reset_zoom(self) -> None:
        self.zoom.reset()
        self._follow_zoom()

    def event(self, event: QEvent) -> bool:
        if (
            isinstance(event, QNativeGestureEvent)
            and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
        ):
            self.zoom_at(event.position(), 1 + event.value())
            return True
        is_claimed = claim_key(event, lambda key: self.hasFocus() and key.key() in _ZOOMS | _PANS)
        return is_claimed or super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        box, key = QRectF(self.rect()), event.key()
        if key in _ZOOMS:
            self.zoom_at(box.center(), _ZOOM_PER_NOTCH ** _ZOOMS[key])
        elif key in _PANS:
            self._pan(QPointF(*_PANS[key]))
            self._note_part()
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._resized.start()
        self._place_reset_button()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_at(event.position(), _ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held_at = event.position()
        self.clicked.emit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held_at is not None:
            self._pan(event.position() - self._held_at)
            self._held_at = event.position()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held_at = None
        self._note_part()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.double_clicked.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        box, image = QRectF(self.rect()), self.image
        outline = QPainterPath()
        outline.addRoundedRect(box, 6, 6)
        with QPainter(self) as painter:
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            painter.fillPath(outline, theme.colour(BACKDROP))
            if image is not None:
                painter.setClipPath(outline)
                painter.drawImage(self.zoom.place(QSizeF(image.size()), box).toRect(), image)
                painter.setClipping(False)
            if inside := self.label:
                self._paint_label(painter, box, inside)
            elif self.is_marked:
                painter.setPen(QPen(theme.colour(MARK), 1.5))
                painter.drawRoundedRect(box.adjusted(0.75, 0.75, -0.75, -0.75), 6, 6)
            player = self.player
            name = " · ".join(
                filter(None, (player.camera.name, self.place, "mirrored" * self.look.is_mirrored))
            )
            paint_caption(painter, box, name, LEFT)
            if player.frame is not None and box.width() > SMALL_PX:
                clip = f"clip {player.clip_number} ·" if len(player.camera.clips) > 1 else "frame"
                paint_caption(painter, box, f"{clip} {player.frame:,}", RIGHT)
            if player.copy_note and box.width() > SMALL_PX:
                paint_caption(painter, box.adjusted(0, 24, 0, 0), player.copy_note, RIGHT)

    def _paint_label(self, painter: QPainter, box: QRectF, inside: Label) -> None:
        contents = self._document.contents
        track = contents.track(inside.track)
        usual = theme.track_colour(track.name, contents.recording.affected)
        colour = track.colours.get(inside.value, usual)
        painter.setPen(QPen(theme.colour(colour), 4))
        painter.drawRoundedRect(box.adjusted(2, 2, -2, -2), 5, 5)
        if box.width() > SMALL_PX:
            paint_tag(painter, box, label_words(inside, track), colour)

    def _pan(self, by: QPointF) -> None:
        if image := self.image:
            self.zoom.pan(by, QSizeF(image.size()), QRectF(self.rect()))
            self.update()

    def _follow_zoom(self) -> None:
        is_zoomed = self.zoom.factor > 1
        self.reset_button.setText(f"{self.zoom.factor:.1f}× · Reset")
        self.reset_button.setVisible(is_zoomed and self.player.image is not None)
        self._place_reset_button()
        self.setCursor(Qt.CursorShape.OpenHandCursor if is_zoomed else Qt.CursorShape.ArrowCursor)
        self.fit_picture()
        self._note_part()
        self.update()

    def _note_part(self) -> None:
        """Work out which part of the picture is in view, for the small pictures to follow."""
        self._part, box = Framing().part, QRectF(self.rect())
        if self.zoom.factor > 1 and (image := self.image):
            whole = self.zoom.place(QSizeF(image.size()), box)
            seen = whole.intersected(box).translated(-whole.topLeft())
            across, down = whole.width(), whole.height()
            self._part = (
                seen.x() / across,
                seen.y() / down,
                seen.width() / across,
                seen.height() / down,
            )
        self.reframed.emit()

    def _place_reset_button(self) -> None:
        reset = self.reset_button
        reset.adjustSize()
        reset.move(self.width() - reset.width() - 6, self.height() - reset.height() - 6)

    def _follow(self) -> None:
        player, time_us = self.player, self._focus.cursor_us
        can_go = False
        if player.clip is None:
            clip = player.camera.nearest_clip(time_us)
            ahead_s, behind_s = to_s(clip.start_us - time_us), to_s(time_us - clip.end_us)
            nearest = (
                f"It starts {duration_text(ahead_s)} later."
                if ahead_s > 0
                else f"It ended {duration_text(behind_s)} earlier."
            )
            can_go = clip.end_us > 0 and clip.start_us <= self._focus.duration_us
            advice = "" if can_go else " That is outside the Recording: check its sync."
            text = f"No video here. {nearest}{advice}"
        else:
            text = readable(player.trouble) or ("" if player.image else "Opening the video…")
        self._message.setText(text)
        self._message.setVisible(bool(text))
        self.go_button.setVisible(can_go)
        self.reset_button.setVisible(self.zoom.factor > 1 and player.image is not None)
        self.update()

    def _go_to_nearest(self) -> None:
        time_us = self._focus.cursor_us
        clip = self.player.camera.nearest_clip(time_us)
        self._focus.move_cursor(min(max(time_us, clip.start_us), clip.end_us - 1), follow=True)
