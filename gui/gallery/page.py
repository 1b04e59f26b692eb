"""One page of the gallery: a tile for each label, whose loop plays at its true speed."""

import time
from bisect import bisect_right
from collections.abc import Callable
from string import ascii_uppercase

from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QToolTip, QWidget

from annotation.model.labels import Label
from gui.gallery.loops import Loop, Loops
from gui.state.document import Document
from gui.video.drawing import (
    BACKDROP,
    CAPTION,
    MARK,
    label_words,
    paint_caption,
    paint_path,
    paint_picture,
    paint_tag,
)
from gui.widgets import theme
from gui.widgets.basic import CENTRE, LEFT, RIGHT, draw_text, readable, tooltip

COLUMNS, ROWS, GAP_PX = 4, 3, 8
TILES = COLUMNS * ROWS
LETTERS = ascii_uppercase[:TILES]
PAUSE_US = 250_000  # on the last frame, so that the jump back is not taken for a movement


class Page(QWidget):
    resized = Signal()
    opened = Signal(object)  # a Label

    def __init__(self, document: Document, loops: Loops, facts: Callable[[Label], str]) -> None:
        super().__init__()
        self._document, self._loops, self._facts = document, loops, facts
        self.labels: list[Label] = []
        self.wrong: set[int] = set()  # the ids of those that are marked to be rejected
        self.current = 0  # the tile that the keys of values and attributes apply to
        self.empty_text = ""
        self._began_s = time.monotonic()
        self.setMinimumSize(640, 330)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("The gallery's page")
        self._timer = QTimer(self, interval=33)
        self._timer.timeout.connect(self.update)
        self._timer.start()

    @property
    def label(self) -> Label | None:
        return self.labels[self.current] if self.current < len(self.labels) else None

    def box(self, number: int) -> QRectF:
        line, place = divmod(number, COLUMNS)
        width, height = (self.width() + GAP_PX) / COLUMNS, (self.height() + GAP_PX) / ROWS
        return QRectF(place * width, line * height, width - GAP_PX, height - GAP_PX)

    def show_labels(self, labels: list[Label]) -> None:
        if [x.id for x in labels] != [x.id for x in self.labels]:
            self.current, self._began_s = 0, time.monotonic()
        self.labels = labels
        self.update()

    def switch_wrong(self, number: int) -> None:
        if number < len(self.labels):
            self.current = number
            self.wrong ^= {self.labels[number].id}
            self.update()

    def step(self, by: int) -> None:
        if 0 <= self.current + by < len(self.labels):
            self.current += by

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.resized.emit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (number := self._tile_at(event.position())) is not None:
            self.current = number

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (number := self._tile_at(event.position())) is None:
            return
        if event.button() == Qt.MouseButton.LeftButton:
            self.switch_wrong(number)
        else:
            self.opened.emit(self.labels[number])

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            number = self._tile_at(QPointF(event.pos()))
            loop = None if number is None else self._loops.of(self.labels[number])
            QToolTip.showText(event.globalPos(), tooltip(readable(loop.trouble)) if loop else "")
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        played_us = round((time.monotonic() - self._began_s) * 1e6)
        with QPainter(self) as painter:
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            if not self.labels:
                draw_text(
                    painter, QRectF(self.rect()), self.empty_text, theme.current().muted, CENTRE, 15
                )
            for number, label in enumerate(self.labels):
                self._paint_tile(painter, number, label, played_us)

    def _tile_at(self, position: QPointF) -> int | None:
        return next((n for n in range(len(self.labels)) if self.box(n).contains(position)), None)

    def _paint_tile(self, painter: QPainter, number: int, label: Label, played_us: int) -> None:
        box, contents, loop = self.box(number), self._document.contents, self._loops.of(label)
        track = contents.track(label.track)
        arm = theme.track_colour(label.track, contents.recording.affected)
        colour = track.colours.get(label.value, arm)
        if loop is None:
            paint_picture(painter, box, None)
            draw_text(painter, box, "Decoding…", CAPTION, CENTRE, 12)
        else:
            _paint_loop(painter, box, label, loop, colour, played_us)
        paint_caption(painter, box, LETTERS[number], LEFT)
        paint_caption(painter, box, self._facts(label), RIGHT)
        if (words := label_words(label, track)) != track.title:
            paint_tag(painter, box.adjusted(-2, 0, 0, -3), words, colour, 12)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if label.id in self.wrong:
            painter.fillRect(box, theme.colour(BACKDROP, 0.55))
            painter.setPen(QPen(theme.colour(theme.VERMILION), 5))
            middle, arm_px = box.center(), 0.16 * box.height()
            for slope in (-1, 1):
                reach = QPointF(arm_px, slope * arm_px)
                painter.drawLine(QLineF(middle - reach, middle + reach))
        if number == self.current:
            painter.setPen(QPen(theme.colour(MARK), 3))
            painter.drawRoundedRect(box.adjusted(1, 1, -1, -1), 6, 6)


def _paint_loop(
    painter: QPainter, box: QRectF, label: Label, loop: Loop, colour: str, played_us: int
) -> None:
    times_us = loop.times_us
    time_us = times_us[0] + played_us % (times_us[-1] - times_us[0] + PAUSE_US)
    frame = bisect_right(times_us, time_us) - 1
    paint_picture(painter, box, loop.images[frame])
    if not any(loop.images):
        words = "The video cannot be shown" if loop.trouble else "This camera did not film it"
        draw_text(painter, box, words, CAPTION, CENTRE, 12)
    share = (times_us[frame] - label.start_us) / label.duration_us
    if loop.path:
        side = min(0.36 * box.height(), 90)
        corner = QRectF(box.right() - side - 6, box.bottom() - side - 10, side, side)
        paint_path(painter, corner, loop.path, colour, share)
    if 0 <= share < 1:  # a bar grows while the frame is inside the label
        bar = QRectF(box.left() + 4, box.bottom() - 5, (box.width() - 8) * max(share, 0.02), 3)
        painter.fillRect(bar, theme.colour(colour))
