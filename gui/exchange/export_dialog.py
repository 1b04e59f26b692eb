"""Asking which program the labels are for."""

from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from annotation.exchange.catalogue import WRITERS
from annotation.model.recording import Recording
from gui.widgets.basic import combo, label
from gui.widgets.form import Dialog, form


class LabelExport(NamedTuple):
    format: str
    camera: int | None


class ExportLabelsDialog(Dialog[LabelExport]):
    def __init__(self, parent: QWidget, recording: Recording) -> None:
        super().__init__(parent, "Export labels", "Export…")
        self.format = combo((f"{w.title} ({w.suffix})", name) for name, w in WRITERS.items())
        cameras = [(f"The camera “{c.name}”", n) for n, c in enumerate(recording.cameras, 1)]
        self.zero = combo([("The Recording", None), *cameras])
        self.keeps = label(role="muted")
        self.arrange(form(("Format", self.format), ("Starts with", self.zero)), self.keeps)
        self.format.currentIndexChanged.connect(self._follow)
        self._follow()

    def answer(self) -> LabelExport:
        return LabelExport(self.format.currentData(), self.zero.currentData())

    def _follow(self) -> None:
        self.keeps.setText(WRITERS[self.format.currentData()].keeps)
        self.zero.setEnabled(self.format.currentData() == "eaf" and self.zero.count() > 1)
        if not self.zero.isEnabled():
            self.zero.setCurrentIndex(0)
