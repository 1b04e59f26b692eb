"""A card for each sensor and video of a new Review: what was guessed, and what must be asked."""

import re
from collections.abc import Mapping
from datetime import datetime, timedelta
from functools import partial
from itertools import takewhile
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QBoxLayout, QComboBox, QLineEdit, QWidget

from annotation.edits.recording_edits import checked_offset
from annotation.importing.planning import PlannedSensor, PlannedVideo
from core.base.errors import Question, ReachmarkError
from core.base.placements import PLACEMENTS, is_wrist, spoken
from core.readers.catalogue import CHOICES
from core.readers.interface import Chunk, Guess
from core.readers.names import placement_in
from gui.widgets import theme
from gui.widgets.basic import (
    STRETCH,
    ElidedLabel,
    boxed,
    button,
    column,
    combo,
    emptied,
    label,
    readable,
    restyle,
    row,
    tooltip,
)
from gui.widgets.fields import AXES

SPOKEN = {"m/s2": "m/s²", "deg/s": "°/s", "us": "µs", "dmy": "Day first", "mdy": "Month first"}
_HINTS = {"rate_hz": "Rate, Hz", "acc_scale": "g per count", "gyr_scale": "°/s per count"}
_REMARK = re.compile("` .*were joined on their timestamps|`, passed over `")
_PREVIEW_POINTS = 240
_EPOCH = datetime(1970, 1, 1)  # Windows' `fromtimestamp` refuses an earlier time


class SignalPreview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.chunk: Chunk | None = None
        self.setFixedSize(120, 38)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.chunk is None or len(self.chunk.time_s) < 2:
            return
        colours = theme.current()
        values = self.chunk.acc_mps2[:: len(self.chunk.time_s) // _PREVIEW_POINTS + 1]
        limit = max(float(np.percentile(np.abs(values), 99)), 1e-6)
        xs = np.linspace(0, self.width(), len(values))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for channel, shade in zip(values.T, (colours.x, colours.y, colours.z), strict=True):
                ys = self.height() * (0.5 - 0.45 * np.clip(channel / limit, -1.1, 1.1))
                painter.setPen(theme.colour(shade))
                painter.drawPolyline(
                    QPolygonF([QPointF(x, y) for x, y in zip(xs, ys, strict=True)])
                )


class Card(QWidget):
    removed = Signal()

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path
        self.setObjectName("card")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self._name, self.facts = ElidedLabel("heading"), ElidedLabel("muted")
        self._name.setText(path.name)
        self._name.setToolTip(tooltip(str(path)))
        self.remove = button("×", self.removed.emit, "quiet")
        self.remove.setToolTip("Leave this file out")

    def head(self, *controls: QWidget) -> QBoxLayout:
        layout = row(boxed(column(self._name, self.facts, spacing=2)), *controls, self.remove)
        layout.setStretch(0, 1)
        return layout


class VideoCard(Card):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.facts.setText("Video. Left empty, it starts by its own clock, or else at 0 s.")
        self.offset = QLineEdit(placeholderText="Starts at, s")
        self.offset.setFixedWidth(140)
        self.setLayout(column(self.head(self.offset), margins=(12, 8, 6, 8)))

    def planned(self) -> PlannedVideo:
        text = self.offset.text().replace(",", ".").replace("−", "-").removesuffix("s").strip()
        try:
            return PlannedVideo(self.path, offset_s=checked_offset(float(text)) if text else None)
        except ValueError:
            raise ReachmarkError(
                f"Give the start of `{self.path.name}` in seconds, such as 12.5."
            ) from None


class SensorCard(Card):
    answered = Signal()
    mapping_asked = Signal()
    parting_asked = Signal()
    trial_chosen = Signal()

    def __init__(self, sensor: PlannedSensor) -> None:
        super().__init__(sensor.path)
        self.sensor, self.answers = sensor, dict(sensor.answers)
        self.column_names: tuple[str, ...] = ()
        names = [path.name for path in sensor.paths]
        self.variable = sensor.answers.get("sensor", "")  # which sensor of a file with several
        self._hidden_levels = self.variable.count("/")
        if self.variable:
            self._name.setText(f"{self.variable} in {names[0]}")
            self.remove.setToolTip("Leave this sensor out")
        elif sensor.further:
            self._name.setText(f"{len(names)} files: {', '.join(names)}")
        self._name.setToolTip(tooltip(*filter(None, [self.variable, *map(str, sensor.paths)])))
        if sensor.further:
            self.more = button("Separate", self.parting_asked.emit, "quiet")
            self.more.setToolTip("Give each file a card. Cards with one placement are joined.")
        else:
            self.more = button("Columns…", self.mapping_asked.emit, "quiet")
            self.more.setToolTip("Say by hand what the columns hold")
            self.more.setEnabled(False)
        self.guess: Guess | None = None
        self.facts.setText("Reading…")
        self._preview = SignalPreview()
        places = [(spoken(name).capitalize(), name) for name in PLACEMENTS]
        self.placement = combo([("Worn where?", ""), *places], sensor.placement)
        self.axis = combo(
            [("Guess the axis", ""), *((f"Hand at {text}", data) for text, data in AXES)],
            sensor.forearm_axis,
        )
        self.axis.setToolTip("The sensor's axis that points to the hand")
        self.units = {key: self._chooser(key, CHOICES[key]) for key in ("acc_unit", "gyr_unit")}
        self.units["acc_unit"].setToolTip("The unit of acceleration")
        self.units["gyr_unit"].setToolTip("The unit of angular rate")
        controls = (
            self.placement,
            *self.units.values(),
            self.axis,
            self.more,
        )
        for control, width in zip(controls, (144, 72, 76, 134, 88), strict=True):
            control.setFixedWidth(width)
            policy = control.sizePolicy()
            policy.setRetainSizeWhenHidden(True)
            control.setSizePolicy(policy)
        self.asked: dict[str, QWidget] = {}  # a field for each question that has come up
        self._questions = column(spacing=4)
        self.notes = label(role="warning", wrap=True)
        self.remarks = label(role="muted", wrap=True)  # what was done, and needs no answer
        self._show_notes([])
        self.only = button("Use only this trial", self.trial_chosen.emit)
        self.only.setToolTip("Leave out this file's other trials")
        note = label("Another trial has this placement too, and would be joined to it.", "muted")
        self.rivals = boxed(row(note, STRETCH, self.only, margins=(0, 0, 34, 0)))
        self.rivals.hide()
        self.setLayout(
            column(
                self.head(self._preview, *controls),
                self._questions,
                self.notes,
                self.remarks,
                self.rivals,
                spacing=4,
                margins=(12, 8, 6, 8),
            )
        )
        self.placement.currentIndexChanged.connect(self._follow_placement)
        self._follow_placement()

    @property
    def open_questions(self) -> list[Question]:
        questions = self.guess.questions if self.guess else ()
        return [q for q in questions if q.guess is None and not self.answers.get(q.key)]

    @property
    def is_waiting(self) -> bool:
        return bool(self.open_questions) or not self.placement.currentData()

    @property
    def trial(self) -> str:
        """A nested name without its body site, such as `trial1` for `trial1/left/wrist`."""
        parts = self.variable.split("/") if "/" in self.variable else []
        return "/".join(
            part
            for part in parts
            if not any(map(placement_in, (part, f"left {part}", f"{part} wrist")))
        )

    def show_among(self, cards: list["SensorCard"]) -> None:
        """Shorten the name by what all sensors of the file share, and offer a choice of trial."""
        others = [card for card in cards if card.path == self.path and card is not self]
        if not (self.variable and others):
            self.rivals.hide()
            return
        levels = zip(*(card.variable.split("/")[:-1] for card in (self, *others)), strict=False)
        shared = list(takewhile(lambda names: len(set(names)) == 1, levels))
        # The trial stays in the name once the others are left out.
        self._hidden_levels = min(self._hidden_levels, len(shared))
        short = "/".join(self.variable.split("/")[self._hidden_levels :])
        self._name.setText(f"{short} in {self.path.name}")
        taken = {card.placement.currentData() for card in others if card.trial != self.trial}
        self.rivals.setVisible(self.placement.currentData() in taken - {""})

    def planned(self) -> PlannedSensor:
        placement = self.placement.currentData() or None
        axis = self.axis.currentData() if is_wrist(placement or "") else None
        return PlannedSensor(
            self.path, placement, dict(self.answers), axis or None, self.sensor.further
        )

    def show_guess(self, guess: Guess | ReachmarkError) -> None:
        self.guess = guess if isinstance(guess, Guess) else None
        # One mapping cannot fit both the accelerometer's and the gyroscope's file in a zip.
        is_one_table = not self.guess or len(self.guess.reading.get("members", ())) < 2
        self.more.setEnabled(bool(self.sensor.further or (self.column_names and is_one_table)))
        if isinstance(guess, ReachmarkError):
            self.facts.setText("Cannot be read")
            for key, box in self.units.items():
                box.setVisible(key in self.answers)
            self._show_notes([str(guess)])
            return
        self._preview.chunk = guess.preview
        self._preview.update()
        self.facts.setText(facts_of(guess))
        self.facts.setToolTip(
            tooltip(facts_of(guess), *(f"{k}: {v}" for k, v in guess.columns.items()))
        )
        open_keys = {question.key for question in guess.questions}
        for key, unit in (("acc_unit", guess.acc_unit), ("gyr_unit", guess.gyr_unit)):
            self.units[key].setCurrentIndex(self.units[key].findData(unit))
        self.units["gyr_unit"].setVisible(guess.has_gyro and "gyr_scale" not in self.answers)
        self.units["acc_unit"].setVisible(guess.has_acc and "acc_scale" not in self.answers)
        for question in guess.questions:
            if question.key not in self.units | self.asked:
                self._ask(question)
        for key, field in (self.units | self.asked).items():
            restyle(field, "unsure", key in open_keys)
        asked = [question.text for question in guess.questions]
        warnings = [text for text in guess.warnings if not text.startswith(tuple(asked))]
        self._show_notes([q.text for q in guess.questions if q.key in self.units] + warnings)

    def take(self, answers: Mapping[str, str]) -> None:
        """Replace the card's answers, except the one that picks a sensor within the file."""
        own = {key: answer for key, answer in self.answers.items() if key == "sensor"}
        self.answers = {key: answer for key, answer in answers.items() if key != "sensor"} | own
        self.asked.clear()
        emptied(self._questions)
        self.answered.emit()

    def _ask(self, question: Question) -> None:
        field: QWidget
        if question.choices:
            box = field = self._chooser(question.key, question.choices)
            box.setCurrentIndex(box.findData(question.guess))
        else:
            hint = _HINTS.get(question.key, "")
            edit = field = QLineEdit(question.guess or "", placeholderText=hint)
            edit.textEdited.connect(partial(self._answer, question.key))
        field.setFixedWidth(134)
        self.asked[question.key] = field
        line = row(
            label(readable(question.text), "warning", wrap=True), field, margins=(0, 0, 34, 0)
        )
        line.setStretch(0, 1)
        self._questions.addWidget(boxed(line))

    def _chooser(self, key: str, choices: tuple[str, ...]) -> QComboBox:
        box = combo((SPOKEN.get(choice, choice), choice) for choice in choices)
        box.activated.connect(lambda: self._answer(key, box.currentData()))
        return box

    def _answer(self, key: str, answer: str) -> None:
        self.answers[key] = answer
        self.answered.emit()

    def _show_notes(self, notes: list[str]) -> None:
        remarks = [text for text in notes if _REMARK.search(text)]
        warnings = [text for text in notes if text not in remarks]
        for line, texts in ((self.notes, warnings), (self.remarks, remarks)):
            line.setText("\n".join(map(readable, texts)))
            line.setVisible(bool(texts))

    def _follow_placement(self) -> None:
        restyle(self.placement, "unsure", not self.placement.currentData())
        self.axis.setHidden(not is_wrist(self.placement.currentData()))


def facts_of(guess: Guess) -> str:
    facts = [f"{guess.rate_hz:.4g} Hz" if guess.rate_hz else "rate not known"]
    if guess.clock == "elapsed":
        facts.append("no time of day")
    else:
        start = _EPOCH + timedelta(seconds=guess.first_time_s)
        facts.append(f"{start:%Y-%m-%d %H:%M:%S}{' UTC' * (guess.clock == 'utc')}")
    return " · ".join(
        facts + ["no gyroscope"] * (not guess.has_gyro) + ["gyroscope only"] * (not guess.has_acc)
    )
