"""Asking what is wrong with a stretch, and with which sensors."""

from typing import NamedTuple

from PySide6.QtWidgets import QLineEdit, QWidget

from annotation.recording import Recording
from annotation.tracks import FAULT_KINDS
from core.clock import duration_text
from core.placements import SIDES, spoken
from core.units import to_s
from gui.dialogs.form import Dialog, form
from gui.widgets import combo, label


class Fault(NamedTuple):
    placements: list[str]
    kind: str
    note: str


class FaultDialog(Dialog[Fault]):
    def __init__(
        self,
        parent: QWidget,
        recording: Recording,
        start_us: int,
        end_us: int,
        placement: str | None,
    ) -> None:
        super().__init__(parent, "Mark as faulty", "Mark as faulty")
        placements = recording.placements
        choices = [(spoken(name).capitalize(), name) for name in placements]
        if set(wrists := [f"{side}_wrist" for side in SIDES]) < set(placements):
            choices.append(("Both wrists", " ".join(wrists)))
        if len(placements) > 1:
            choices.append(("All sensors", " ".join(placements)))
        self.sensors = combo(choices, placement or " ".join(placements))
        self.kind = combo(((spoken(kind).capitalize(), kind) for kind in FAULT_KINDS), "other")
        self.note = QLineEdit(placeholderText="What you saw (optional)")
        clock, length = recording.clock, duration_text(to_s(end_us - start_us))
        self.arrange(
            label(f"{clock.text(start_us, 1)} to {clock.text(end_us, 1)} ({length})", "heading"),
            form(("Kind", self.kind), ("Sensor", self.sensors), ("Note", self.note)),
            label("This time is left out of every metric of that sensor.", "muted"),
        )
        self.kind.setFocus()

    def answer(self) -> Fault:
        return Fault(self.sensors.currentData().split(), self.kind.currentData(), self.note.text())
