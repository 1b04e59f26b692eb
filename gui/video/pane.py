"""One camera's pane."""

from PySide6.QtCore import QRectF, QSizeF, Qt, QTimer, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPainterPath, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from core.clock import duration_text
from core.units import to_s
from gui import theme
from gui.focus import Focus
from gui.video.player import Player
from gui.widgets import (
    CENTRE,
    LEFT,
    RIGHT,
    STRETCH,
    button,
    column,
    draw_text,
    label,
    readable,
    row,
)

BACKDROP, CAPTION = "#222933", "#e6e9ee"  # video is judged best on dark, in either theme


class Pane(QWidget):
    clicked = Signal()

    def __init__(self, player: Player, focus: Focus) -> None:
        super().__init__()
        self.player, self._focus = player, focus
        self._message = label(wrap=True)
        self._message.setAlignment(CENTRE)
        self._message.setStyleSheet("color: #aab3c0")
        self.go_button = button("Go to the nearest video", self._go_to_nearest)
        self.setLayout(
            column(
                STRETCH, self._message, row(STRETCH, self.go_button, STRETCH), STRETCH, margins=12
            )
        )
        self.setMinimumSize(160, 110)
        # A new size empties the frame cache, so wait until a drag of the splitter is over.
        self._resized = QTimer(self, singleShot=True, interval=150)
        self._resized.timeout.connect(self.fit_picture)
        player.changed.connect(self._follow)

    def fit_picture(self) -> None:
        ratio = self.devicePixelRatioF()
        self.player.set_size((round(self.width() * ratio), round(self.height() * ratio)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._resized.start()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        box, image = QRectF(self.rect()), self.player.image
        outline = QPainterPath()
        outline.addRoundedRect(box, 6, 6)
        with QPainter(self) as painter:
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            painter.fillPath(outline, theme.colour(BACKDROP))
            if image is not None:
                size = QSizeF(image.size()).scaled(box.size(), Qt.AspectRatioMode.KeepAspectRatio)
                target = QRectF(box.topLeft(), size)
                target.moveCenter(box.center())
                painter.drawImage(target.toRect(), image)
            _paint_caption(painter, box, self.player.camera.name, LEFT)
            if self.player.frame is not None:
                _paint_caption(painter, box, f"frame {self.player.frame:,}", RIGHT)

    def _follow(self) -> None:
        player, time_us = self.player, self._focus.cursor_us
        if player.clip is None:
            clip = player.camera.nearest_clip(time_us)
            ahead_s, behind_s = to_s(clip.start_us - time_us), to_s(time_us - clip.end_us)
            nearest = (
                f"It starts {duration_text(ahead_s)} later."
                if ahead_s > 0
                else f"It ended {duration_text(behind_s)} earlier."
            )
            text = f"No video here. {nearest}"
        else:
            text = readable(player.trouble) or ("" if player.image else "Opening the video…")
        self._message.setText(text)
        self._message.setVisible(bool(text))
        self.go_button.setVisible(player.clip is None)
        self.update()

    def _go_to_nearest(self) -> None:
        time_us = self._focus.cursor_us
        clip = self.player.camera.nearest_clip(time_us)
        self._focus.move_cursor(min(max(time_us, clip.start_us), clip.end_us - 1), follow=True)


def _paint_caption(painter: QPainter, pane: QRectF, text: str, align: Qt.AlignmentFlag) -> None:
    painter.setFont(theme.font(11, align == LEFT, tabular=align == RIGHT))
    width = min(painter.fontMetrics().horizontalAdvance(text) + 14, pane.width() / 2 - 8)
    box = QRectF(6 if align == LEFT else pane.width() - width - 6, 6, width, 20)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.colour(BACKDROP, 0.75))
    painter.drawRoundedRect(box, 4, 4)
    draw_text(painter, box.adjusted(6, 0, -6, 0), text, CAPTION, align, 11, align == LEFT)
