"""Asking which proposals to accept in one go."""

from collections.abc import Mapping

from PySide6.QtWidgets import QWidget

from annotation.assist.reviewing import Queue
from gui.widgets.basic import combo, label
from gui.widgets.fields import NumberField
from gui.widgets.form import Dialog, form


class AcceptAllDialog(Dialog[list[int]]):
    def __init__(
        self, parent: QWidget, queue: Queue, title: str, spans: Mapping[str, tuple[int, int]]
    ) -> None:
        super().__init__(parent, "Accept the confident proposals", "Accept")
        self._queue, self._spans = queue, spans
        self.confidence = NumberField(0.8, 0, 1, 2)
        self.confidence.setSingleStep(0.05)
        self.time = combo((name, name) for name in spans)
        self.count = label(role="muted", wrap=True)
        is_learned = any(
            label_id in queue.likelihoods for label_id in queue.waiting.ids[:50].tolist()
        )
        measure = "Learned confidence from" if is_learned else "Confidence from"
        self.arrange(
            label(title, "heading"),
            form((measure, self.confidence), ("Within", self.time)),
            self.count,
        )
        self.confidence.valueChanged.connect(self._count)
        self.time.currentIndexChanged.connect(self._count)
        self._count()
        self.confidence.selectAll()

    def answer(self) -> list[int]:
        return self._queue.at_least(self.confidence.value(), *self._spans[self.time.currentData()])

    def _count(self) -> None:
        chosen = len(self.answer())
        there = len(self._queue.at_least(0, *self._spans[self.time.currentData()]))
        self.count.setText(
            f"{chosen:,} of the {there:,} proposals there. Their time is not marked as checked."
            if there
            else "No proposal waits there. Choose a longer time, or another track."
        )
        self.ok.setEnabled(chosen > 0)
