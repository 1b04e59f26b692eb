"""Asking what is wrong with a stretch, and with which sensors."""

from typing import NamedTuple

from PySide6.QtWidgets import QLineEdit, QWidget

from annotation.assist.repair import REPAIRABLE
from annotation.model.recording import Recording
from annotation.model.tracks import FAULT_KINDS
from core.base.clock import duration_text
from core.base.placements import SIDES, spoken
from core.base.units import to_s
from gui.widgets.basic import combo, label, refill
from gui.widgets.form import Dialog, form

EXCLUDE = ("Leave this time out", "exclude")


class Fault(NamedTuple):
    placements: list[str]
    kind: str
    note: str
    repair: bool
    about: str | None  # the axis of the repair's half turn; None: estimate it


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
        self.remedy = combo([EXCLUDE])
        self._effect = label(role="muted", wrap=True)
        self.kind.currentIndexChanged.connect(self._offer)
        self.remedy.currentIndexChanged.connect(self._explain)
        self._offer()
        clock, length = recording.clock, duration_text(to_s(end_us - start_us))
        self.arrange(
            label(f"{clock.text(start_us, 1)} to {clock.text(end_us, 1)} ({length})", "heading"),
            form(
                ("Kind", self.kind),
                ("Sensor", self.sensors),
                ("Remedy", self.remedy),
                ("Note", self.note),
            ),
            self._effect,
        )
        self.kind.setFocus()

    def answer(self) -> Fault:
        remedy = self.remedy.currentData()
        return Fault(
            self.sensors.currentData().split(),
            self.kind.currentData(),
            self.note.text(),
            remedy != "exclude",
            {"exclude": None, "repair": None, "unturned": ""}.get(remedy, remedy),
        )

    def _offer(self) -> None:
        kind, choices = self.kind.currentData(), [EXCLUDE]
        if kind in REPAIRABLE:
            choices.append(("Repair", "repair"))
            choices += [("Repair, with no turn", "unturned")] * (kind == "swapped")
            choices += [(f"Repair, with a half turn about {axis}", axis) for axis in "xyz"]
        refill(self.remedy, choices, "exclude")
        self.remedy.setEnabled(len(choices) > 1)
        self._explain()

    def _explain(self) -> None:
        if self.remedy.currentData() == "exclude":
            self._effect.setText("This time is left out of every metric of that sensor.")
        elif self.kind.currentData() == "swapped":
            self._effect.setText("Left and right trade signals, and this time counts.")
        else:
            self._effect.setText("The signal is turned back, and this time counts.")
