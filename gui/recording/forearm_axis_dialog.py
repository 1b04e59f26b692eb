"""Asking which axis of a wrist sensor points to the hand, with the forearm drawn for each."""

import math
import re
from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QButtonGroup, QGridLayout, QRadioButton, QWidget

from annotation.live.axes import AxisEvidence
from annotation.model.contents import Contents
from core.base.placements import side_of, spoken
from core.detectors.forearm_evidence import MOMENTS, HangingMoment, moment_at
from gui.widgets import theme
from gui.widgets.basic import (
    CENTRE,
    RIGHT,
    STRETCH,
    button,
    column,
    combo,
    draw_text,
    label,
    restyle,
    row,
)
from gui.widgets.fields import AXES
from gui.widgets.form import Dialog

SHOWN = {axis: text for text, axis in AXES}


class ArmPicture(QWidget):
    """A person from the side, with the forearm at one elevation. The rest is only a sketch."""

    clicked = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.elevation_deg: float | None = None
        self.is_walking = self.is_chosen = False
        self.shade = theme.SKY
        self.setMinimumSize(78, 66)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def sizeHint(self) -> QSize:
        return QSize(88, 80)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, box = theme.current(), QRectF(self.rect())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.colour(colours.selection if self.is_chosen else colours.raised))
            painter.drawRoundedRect(box, 5, 5)
            if self.elevation_deg is None:
                draw_text(painter, box, "no signal", colours.muted, CENTRE, 11)
                return
            angle = f"{round(self.elevation_deg):+d}°".replace("-", "−").replace("+0°", "0°")
            corner = QRectF(0, box.height() - 20, box.width() - 6, 18)
            draw_text(painter, corner, angle, colours.muted, RIGHT, 11)
            painter.translate(0.3 * box.width(), 0)
            painter.scale(box.height() / 100, box.height() / 100)
            self._paint_person(painter, math.radians(self.elevation_deg))

    def _paint_person(self, painter: QPainter, elevation: float) -> None:
        """Paint the person facing right, in units of a hundredth of the picture's height."""

        def line(shade: str, width: float, *points: tuple[float, float]) -> None:
            pen = QPen(theme.colour(shade), width, c=Qt.PenCapStyle.RoundCap)
            pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
            painter.setPen(pen)
            if len(points) == 1:
                painter.drawPoint(QPointF(*points[0]))
            else:
                painter.drawPolyline([QPointF(*point) for point in points])

        body = theme.current().faint
        line(body, 15, (0, 14))
        line(body, 7, (0, 28), (0, 62))
        if self.is_walking:
            line(body, 4, (-16, 92), (-5, 78), (0, 62), (9, 76), (13, 92))
        hand = 12 + 25 * math.cos(elevation), 47 - 25 * math.sin(elevation)
        line(body, 4, (0, 28), (12, 47))
        line(self.shade, 5, (12, 47), hand)
        line(self.shade, 10, hand)


class MomentRow:
    """One moment: when it is, and how the forearm would lie with each axis."""

    def __init__(self) -> None:
        self.moment: HangingMoment | None = None
        self.title, self.time = label(), label(role="muted")
        self.pictures = {axis: ArmPicture() for axis in SHOWN}
        self.widgets: list[QWidget] = [self.title, self.time, *self.pictures.values()]

    def show(self, title: str, time: str, moment: HangingMoment | None, shade: str) -> None:
        self.moment = moment
        self.title.setText(title)
        self.time.setText(time)
        for axis, picture in self.pictures.items():
            picture.elevation_deg = moment.elevation_deg(axis) if moment else None
            picture.is_walking, picture.shade = bool(moment and moment.is_walking), shade
            picture.update()


class ForearmAxisDialog(Dialog[dict[str, str]]):
    """Asks for the forearm axes. It is not modal, so that the video can be played beside it."""

    moment_wanted = Signal(object)  # a time in microseconds, which may be too large for Qt's int

    def __init__(
        self,
        parent: QWidget,
        contents: Contents,
        evidence: Mapping[str, AxisEvidence],
        placement: str,
        cursor_us: int,
    ) -> None:
        super().__init__(parent, "Forearm axis", "Confirm")
        self._contents, self._evidence, self._cursor_us = contents, evidence, cursor_us
        self.wrist = combo([(spoken(name).capitalize(), name) for name in evidence], placement)
        self.wrist.setMinimumContentsLength(10)
        self.finding, self.advice = label(wrap=True), label(role="muted", wrap=True)
        self.choices = {axis: QRadioButton(text) for axis, text in SHOWN.items()}
        self._notes = {axis: label(role="muted") for axis in SHOWN}
        self.rows, self.cursor_row = [MomentRow() for _ in range(MOMENTS)], MomentRow()
        self.jumps = [button("Go there", partial(self._jump, each)) for each in self.rows]
        question = label("Which axis of the sensor points to the hand?", "heading")
        self.arrange(row(question, STRETCH, self.wrist), self.finding, self._table(), self.advice)
        self.wrist.currentIndexChanged.connect(self._show_wrist)
        self._show_wrist()

    @property
    def placement(self) -> str:
        return str(self.wrist.currentData())

    @property
    def axis(self) -> str:
        return next(axis for axis, choice in self.choices.items() if choice.isChecked())

    def answer(self) -> dict[str, str]:
        return {self.placement: self.axis}

    def show_beside(self, workspace: QWidget) -> None:
        """Show the dialog at the right, where it hides the metrics and little of the video."""
        self.ensurePolished()
        width = self.sizeHint().width()
        self.fit(QSize(width, self.heightForWidth(width)))
        corner = workspace.mapToGlobal(workspace.rect().topRight())
        self.move(corner.x() - self.width() - 8, corner.y() + 8)
        self.show()

    def follow_cursor(self, time_us: int) -> None:
        self._cursor_us = time_us
        sensor, walking = self._evidence[self.placement].sensor, self._contents.labels["walking"]
        moment = moment_at(sensor, time_us, walking.live.time)
        self._show_moment(self.cursor_row, "At the cursor", time_us, moment)

    def _table(self) -> QGridLayout:
        table, group = QGridLayout(), QButtonGroup(self)
        table.setSpacing(4)
        table.setColumnMinimumWidth(0, 116)
        for place, (axis, choice) in enumerate(self.choices.items(), 1):
            group.addButton(choice)
            choice.toggled.connect(self._show_choice)
            table.addWidget(self._notes[axis], 0, place, CENTRE)
            table.addWidget(choice, 1, place, CENTRE)
            table.setColumnStretch(place, 1)
        for number, each in enumerate([*self.rows, self.cursor_row]):
            jump = self.jumps[number : number + 1]
            each.widgets += jump
            heading = column(STRETCH, each.title, each.time, *jump, STRETCH, spacing=1)
            heading.setContentsMargins(0, 0, 10, 0)
            table.addLayout(heading, number + 2, 0)
            for place, (axis, picture) in enumerate(each.pictures.items(), 1):
                picture.clicked.connect(self.choices[axis].click)
                table.addWidget(picture, number + 2, place)
        return table

    def _show_wrist(self) -> None:
        sensor, guess, doubt, moments = self._evidence[self.placement]
        stored = sensor.forearm_axis
        suggested = doubt.suggested_axis if doubt else stored
        if doubt:
            finding = doubt.text
        elif guess.weak:
            finding = f"The signals do not settle it, because {guess.reason}."
        else:
            finding = f"The signals show {guess.axis}, judged by {guess.reason}."
        self.finding.setText(re.sub(r"-(?=[xyz]\b)", "−", finding))
        restyle(self.finding, "role", "warning" if doubt else "")
        for axis, note in self._notes.items():
            note.setText("in use" if axis == stored else "suggested" if axis == suggested else "")
        for number, each in enumerate(self.rows):
            for widget in each.widgets:
                widget.setVisible(number < len(moments))
        for each, moment in zip(self.rows, moments, strict=False):
            title = "Walking" if moment.is_walking else "A common pose"
            self._show_moment(each, title, moment.time_us, moment)
        self.follow_cursor(self._cursor_us)
        self.advice.setText(self._advice(moments))
        self.choices[suggested].setChecked(True)
        self._show_choice()

    def _advice(self, moments: list[HangingMoment]) -> str:
        text = "Choose the column in which the forearm lies as it really did. "
        if any(moment.is_walking for moment in moments):
            text += "In walking it hangs down, unless it is held bent or leans on an aid. "
        if self._contents.recording.cameras:
            return text + "Move the cursor or play the video: the last row follows it."
        return text + "Move the cursor to a moment that you know: the last row follows it."

    def _show_moment(
        self, each: MomentRow, title: str, at_us: int, moment: HangingMoment | None
    ) -> None:
        recording = self._contents.recording
        shade = theme.side_colour(side_of(self.placement), recording.affected)
        each.show(title, recording.clock.text(at_us, 0), moment, shade)

    def _show_choice(self) -> None:
        for each in [*self.rows, self.cursor_row]:
            for axis, picture in each.pictures.items():
                picture.is_chosen = self.choices[axis].isChecked()
                picture.update()
        is_kept = self.axis == self._evidence[self.placement].sensor.forearm_axis
        self.ok.setText(f"{'Confirm' if is_kept else 'Change to'} {SHOWN[self.axis]}")

    def _jump(self, each: MomentRow) -> None:
        if each.moment:
            self.moment_wanted.emit(each.moment.time_us)
