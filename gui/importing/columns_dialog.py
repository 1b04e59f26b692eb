"""Saying by hand what a table's columns hold, with the size of gravity as a check."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QBoxLayout, QCheckBox, QComboBox, QLineEdit, QWidget

from annotation.importing import presets
from core.base.arrays import norms
from core.base.errors import ReachmarkError
from core.readers import catalogue as readers
from core.readers.archives import plain_file
from core.readers.interface import Guess
from core.readers.tabular.physics import ACC_UNITS_MPS2
from core.tables.encoding import encoding_of, first_bytes
from gui.importing.source_cards import SPOKEN, SignalPreview, facts_of
from gui.widgets import choosers
from gui.widgets.basic import (
    STRETCH,
    ElidedLabel,
    button,
    column,
    combo,
    label,
    readable,
    refill,
    row,
)
from gui.widgets.form import Dialog, form
from gui.widgets.jobs import LatestJob

TYPING_MS = 200
# A worn sensor's median acceleration lies within this share of gravity, unless it is shaken.
GRAVITY_SHARE = 0.15
SHOWN_LINES = 4
_SCALES = {"time": "rate_hz", "acc": "acc_scale", "gyr": "gyr_scale"}
_HINTS = {"time": "or the rate, Hz", "acc": "or g per count", "gyr": "or °/s per count"}
_TITLES = {"time": "Time", "acc": "Acceleration", "gyr": "Angular rate"}


class ColumnMapping(NamedTuple):
    answers: dict[str, str]
    for_all: bool  # for the other files with these columns too


def column_names(path: Path, answers: Mapping[str, str]) -> tuple[str, ...]:
    """The names of a table's columns. Empty if its format fixes them, or it is no table."""
    try:
        return readers.column_names(plain_file(path), answers)
    except (ReachmarkError, OSError):
        return ()


class ColumnsDialog(Dialog[ColumnMapping]):
    def __init__(
        self,
        parent: QWidget,
        path: Path,
        names: tuple[str, ...],
        answers: Mapping[str, str],
        others: int,
    ) -> None:
        super().__init__(parent, "Columns", "Use these columns")
        self._path, self._known_answers = path, dict(answers)
        self._names = names
        self._own: set[str] = set()  # the keys that a person or a preset has answered
        self.guesser: LatestJob[dict[str, str], Guess] = LatestJob(
            self,
            "Reading",
            lambda asked, _: readers.guess(path, asked),
            lambda _, guess: self._show(guess),
        )
        self._typing = QTimer(self, singleShot=True, interval=TYPING_MS)
        self._typing.timeout.connect(self._guess)
        self.boxes: dict[str, QComboBox] = {}
        self.edits: dict[str, QLineEdit] = {}
        lines = [(_TITLES[kind], self._line(kind, names)) for kind in _TITLES]
        self.preset = combo([])
        refill(self.preset, [("None", ""), *((n, n) for n in presets.names())], "")
        self.preset.setFixedWidth(230)
        self.preset.activated.connect(lambda: self._take(self.preset.currentData()))
        self.keep_as = QLineEdit(placeholderText="A name for the preset (optional)")
        self.keep_as.setFixedWidth(230)
        self.for_all = QCheckBox(
            f"Use for the other {'file' if others == 1 else f'{others} files'} with these columns"
        )
        self.for_all.setChecked(others > 0)
        heading, self.facts = ElidedLabel("heading"), ElidedLabel("muted")
        heading.setText(path.name)
        self._preview = SignalPreview()
        self._preview.setFixedSize(780, 110)
        self.check, self.notes = label(wrap=True), label(role="warning", wrap=True)
        self.notes.setMinimumHeight(36)
        start = row(self.preset, button("From a file…", self._open, "quiet"), STRETCH)
        keep = row(self.keep_as, button("To a file…", self._save, "quiet"), STRETCH, self.for_all)
        self.arrange(
            column(heading, self.facts, spacing=2),
            column(*map(_file_line, _first_lines(path)), spacing=0),
            form(("Preset", start), *lines, ("Keep as", keep)),
            row(STRETCH, self._preview, STRETCH, spacing=0),
            column(self.check, self.notes, spacing=4),
        )
        self.for_all.setVisible(others > 0)
        self.finished.connect(self._stop)
        self.guesser.failed.connect(self._show)
        self._fill(answers)

    @property
    def is_settled(self) -> bool:
        return self.guesser.is_settled and self.guesser.question == self._answers()

    def answer(self) -> ColumnMapping:
        answers = self._answers()
        readers.require_answers(readers.guess(self._path, answers))
        if name := self.keep_as.text().strip():
            presets.save(name, answers)
        return ColumnMapping(answers, self.for_all.isChecked())

    def _line(self, kind: str, names: tuple[str, ...]) -> QBoxLayout:
        boxes = []
        for role in (role for role in presets.ROLES if role.startswith(kind)):
            axis = "" if kind == "time" else f"{role[-1]}: "
            choices = [("guess", ""), *((name, name) for name in names)]
            choices += [("none", "none")] * (kind != "acc")
            box = self._box(f"column.{role}", [(axis + text, data) for text, data in choices])
            box.setFixedWidth(150)
            boxes.append(box)
        units = ((SPOKEN.get(unit, unit), unit) for unit in readers.CHOICES[f"{kind}_unit"])
        unit = self._box(f"{kind}_unit", [("Unit: guess", ""), *units])
        unit.setFixedWidth(112)
        edit = self.edits[_SCALES[kind]] = QLineEdit(placeholderText=_HINTS[kind])
        edit.setFixedWidth(124)
        if kind != "time":
            edit.setToolTip("For raw counts: a number or a fraction, such as 1/16384")
        edit.textEdited.connect(lambda: self._typing.start())
        return row(*boxes, STRETCH, unit, edit, spacing=6)

    def _box(self, key: str, choices: list[tuple[str, str]]) -> QComboBox:
        box = self.boxes[key] = combo(choices)
        box.activated.connect(lambda: self._chosen(key))
        return box

    def _chosen(self, key: str) -> None:
        """Take a choice. Choosing x fills y and z with the next columns, unless they are set."""
        self._own.add(key)
        box = self.boxes[key]
        for step, axis in enumerate("yz" if key.endswith("_x") else "", 1):
            if (following := key[:-1] + axis) not in self._own:
                at = box.currentIndex()
                if box.currentData() in self._names:
                    at = at + step if at + step <= len(self._names) else 0
                self.boxes[following].setCurrentIndex(at)
        self._guess()

    def _answers(self) -> dict[str, str]:
        answers = self._known_answers | {key: box.currentData() for key, box in self.boxes.items()}
        answers |= {key: edit.text().strip() for key, edit in self.edits.items()}
        for kind, unit in (("acc", "g"), ("gyr", "deg/s")):
            if answers[f"{kind}_scale"] and not answers[f"{kind}_unit"]:
                answers[f"{kind}_unit"] = unit  # as the field says
        return {key: answer for key, answer in answers.items() if answer}

    def _fill(self, answers: Mapping[str, str]) -> None:
        self._known_answers |= answers
        self._own = set(answers)
        for key, box in self.boxes.items():
            # A preset for another kind of file keeps its column, so that the reader objects.
            if box.findData(answer := answers.get(key, "")) < 0:
                box.addItem(answer, answer)
            box.setCurrentIndex(box.findData(answer))
        for key, edit in self.edits.items():
            edit.setText(answers.get(key, ""))
        self._guess()

    def _take(self, preset: str | Path) -> None:
        try:
            self._fill(presets.load(preset) if preset else {})
            self.complain("")
        except ReachmarkError as error:
            self.complain(error)

    def _open(self) -> None:
        if path := choosers.any_file(self, "Open a preset", self._path.parent, "Presets (*.json)"):
            self._take(path)

    def _save(self) -> None:
        suggested = self._path.with_name("preset.json")
        if path := choosers.save_as(self, "Save the preset", suggested, "Presets (*.json)"):
            try:
                presets.write(path, self._answers())
            except ReachmarkError as error:
                self.complain(error)

    def _guess(self) -> None:
        self.guesser.ask(self._answers())

    def _show(self, guess: Guess | ReachmarkError) -> None:
        if isinstance(guess, Guess):
            waiting = [question.text for question in guess.questions if question.guess is None]
            self._preview.chunk = guess.preview
            self.facts.setText(facts_of(guess))
            self.check.setText("" if waiting else _gravity_check(guess))
            self.notes.setText("\n".join(map(readable, (waiting or guess.warnings)[:2])))
            for role in presets.ROLES:
                axis = "" if role == "time" else f"{role[-1]}: "
                found = guess.columns.get(role, "none")
                self.boxes[f"column.{role}"].setItemText(0, f"{axis}{found} (guess)")
        else:
            self._preview.chunk = None
            self.facts.setText("Cannot be read yet")
            self.check.setText("")
            self.notes.setText(readable(guess))
        self._preview.update()

    def _stop(self) -> None:
        self._typing.stop()
        self.guesser.close()


def _first_lines(path: Path) -> list[str]:
    """A text file's first lines, to show what each column holds. Empty for any other file."""
    try:
        head = first_bytes(plain_file(path))
    except (ReachmarkError, OSError):
        return []
    encoding = encoding_of(head)
    lines = head.decode(encoding, "replace").splitlines() if encoding else []
    return [line[:400].expandtabs(4) for line in lines if line.strip()][:SHOWN_LINES]


def _file_line(text: str) -> ElidedLabel:
    line = ElidedLabel("muted")
    line.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
    line.setText(text)
    return line


def _gravity_check(guess: Guess) -> str:
    if guess.preview is None or not guess.has_acc:
        return ""
    size_g = float(np.median(norms(guess.preview.acc_mps2))) / ACC_UNITS_MPS2["g"]
    if abs(size_g - 1) <= GRAVITY_SHARE:
        return f"Gravity measures {size_g:.2f} g, as it should."
    return f"Gravity measures {size_g:.3g} g and should be 1 g. Check the columns and the scale."
