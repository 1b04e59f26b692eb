"""Asking for the value, the note and the track of one label or many."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtWidgets import QLineEdit, QWidget

from annotation.model.contents import Contents
from annotation.model.labels import Label
from gui.widgets.basic import combo
from gui.widgets.fields import editable_combo
from gui.widgets.form import Dialog, form

_SEVERAL = "Several; type to replace them all"


class Change(NamedTuple):
    """None leaves that field as it is."""

    value: str | None
    note: str | None
    track: str | None


class LabelDialog(Dialog[Change | None]):
    def __init__(self, parent: QWidget, contents: Contents, labels: Sequence[Label]) -> None:
        title = "Edit the label" if len(labels) == 1 else f"Edit {len(labels):,} labels"
        super().__init__(parent, title, "Apply")
        value, note, track = (_shared(labels, field) for field in Change._fields)
        offered = list(contents.track(labels[0].track).values)
        self.value = editable_combo(offered, value or "", _SEVERAL if value is None else "")
        self.note = QLineEdit(note or "", placeholderText=_SEVERAL if note is None else "")
        tracks = [(contents.track(name).title, name) for name in contents.track_names]
        self.track = combo([("Leave as they are", "")] * (track is None) + tracks, track)
        self._before = self._texts()
        self.arrange(form(("Value", self.value), ("Note", self.note), ("Track", self.track)))

    def answer(self) -> Change | None:
        pairs = zip(self._texts(), self._before, strict=True)
        change = Change(*(None if now == before else now for now, before in pairs))
        return None if change == (None, None, None) else change

    def _texts(self) -> tuple[str, str, str]:
        return self.value.currentText().strip(), self.note.text(), self.track.currentData()


def _shared(labels: Sequence[Label], field: str) -> str | None:
    values: set[str] = {getattr(label, field) for label in labels}
    return values.pop() if len(values) == 1 else None
