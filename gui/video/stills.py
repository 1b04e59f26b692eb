"""The first, the fastest and the last frame of the selected label, with the hand's path."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from annotation.live.glimpses import Footage, SideView, side_view
from annotation.model.contents import Contents
from annotation.model.labels import Label
from annotation.model.recording import Camera
from core.base.progress import Progress
from core.signals.sensor import Sensor
from gui.state.document import Document
from gui.state.focus import Focus
from gui.video.drawing import CAPTION, paint_caption, paint_path, paint_picture
from gui.video.look import Framing
from gui.widgets import theme
from gui.widgets.basic import CENTRE, LEFT, draw_text
from gui.widgets.jobs import LatestJob

GAP_PX = 4


@dataclass(frozen=True)
class Question:
    label: Label  # with no more than its track and time, so that coding it decodes nothing again
    camera: Camera
    framing: Framing
    size: tuple[int, int]
    sensors: Mapping[str, Sensor]
    contents: Contents = field(compare=False)


class Answer(NamedTuple):
    times_us: list[int]
    images: list[QImage | None]
    path: SideView | None


class Stills(QWidget):
    chosen = Signal(object)  # a frame's time

    def __init__(self, document: Document, focus: Focus, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._focus = document, focus
        self._camera: tuple[Camera, Framing] | None = None
        self.answer: Answer | None = None
        self.path_view = PathView(self, parent)
        self.job = LatestJob(self, "Decoding", self._decode, self._show)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip(
            "The selected label's frames; click one to go there. The small drawing is the hand's "
            "path from the side, as the sensor estimates it."
        )
        document.closing.connect(self.job.close)
        for signal in (focus.selection_changed, document.analysis.signals_changed):
            signal.connect(self._ask)

    def follow(self, camera: Camera, framing: Framing) -> None:
        if (camera, framing) != self._camera:
            self._camera = camera, framing
            self._ask()

    def showEvent(self, event: QShowEvent) -> None:
        self._ask()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._ask()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for box, time_us in zip(
            self._boxes(), self.answer.times_us if self.answer else (), strict=False
        ):
            if box.contains(event.position()):
                self.chosen.emit(time_us)

    def paintEvent(self, event: QPaintEvent) -> None:
        answer = self.answer
        titles = "First", "Fastest" if answer is None or answer.path else "Middle", "Last"
        with QPainter(self) as painter:
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            for number, (box, title) in enumerate(zip(self._boxes(), titles, strict=True)):
                paint_picture(painter, box, answer.images[number] if answer else None)
                paint_caption(painter, box, title, LEFT)
                if number == 1 and not self.job.question:
                    draw_text(painter, box, "Select a label", CAPTION, CENTRE, 12)
            if not self.path_view.isVisible():
                box, side = self._boxes()[1], min(self.height() / 6, 96)
                self.paint_path(
                    painter, QRectF(box.right() - side - 4, box.bottom() - side - 4, side, side)
                )

    def paint_path(self, painter: QPainter, box: QRectF) -> None:
        """Draw the hand's path, if there is one, with a dot where it is fastest."""
        if self.answer and (path := self.answer.path):
            colour = theme.track_colour(
                self._focus.track, self._document.contents.recording.affected
            )
            paint_path(painter, box, path, colour, path.fastest / (len(path.points_m) - 1))

    def _boxes(self) -> list[QRectF]:
        height = (self.height() - 2 * GAP_PX) / 3
        return [QRectF(0, n * (height + GAP_PX), self.width(), height) for n in range(3)]

    def _ask(self) -> None:
        label, question = self._focus.only, None
        if label and self._camera and self.isVisible() and not label.is_point:
            size = (self._boxes()[0].size() * self.devicePixelRatioF()).toSize()
            sensors, contents = self._document.analysis.sensors, self._document.contents
            pixels = max(size.width(), 2), max(size.height(), 2)
            question = Question(Label(*label[:3]), *self._camera, pixels, sensors, contents)
        before = self.job.question
        if self.job.ask(question) and not (question and before and question.label == before.label):
            self.answer = None  # another label's frames must not stand under this one's name
            self.update()
            self.path_view.update()

    def _decode(self, question: Question, progress: Progress) -> Answer:
        label, framing = question.label, question.framing
        path = side_view(question.contents, question.sensors, label)
        middle_us = path.fastest_us if path else (label.start_us + label.end_us) // 2
        times_us = [label.start_us, min(middle_us, label.end_us - 1), label.end_us - 1]
        with Footage(self._document.review, question.camera, progress) as footage:
            pictures = footage.pictures(times_us, framing.size_before(question.size))
        return Answer(times_us, [x if x is None else framing.applied(x) for x in pictures], path)

    def _show(self, _: Question, answer: Answer) -> None:
        self.answer = answer
        self.update()
        self.path_view.update()


class PathView(QWidget):
    """The hand's path by itself, where the cameras leave room for it."""

    def __init__(self, stills: Stills, parent: QWidget) -> None:
        super().__init__(parent)
        self._stills = stills
        self.hide()

    def paintEvent(self, event: QPaintEvent) -> None:
        box, answer = QRectF(self.rect()), self._stills.answer
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            paint_picture(painter, box, None)
            self._stills.paint_path(painter, box)
            draw_text(
                painter,
                QRectF(12, 6, box.width() - 16, 20),
                "Hand's path, from the side",
                CAPTION,
                size_px=11,
                bold=True,
            )
            if answer and answer.path:
                level_cm, up_cm = 100 * answer.path.points_m[-1]
                rise = f"{abs(up_cm):.0f} cm {'up' if up_cm >= 0 else 'down'}"
                words = f"{abs(level_cm):.0f} cm along, {rise}"
                draw_text(
                    painter,
                    QRectF(12, box.bottom() - 24, box.width() - 16, 20),
                    words,
                    CAPTION,
                    size_px=11,
                )
