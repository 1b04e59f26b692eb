"""The dialogs that edit labels, define a track, and accept many proposals at once."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from PySide6.QtWidgets import QDialogButtonBox, QLineEdit, QPlainTextEdit, QWidget

from annotation.assist.reviewing import Queue
from annotation.model.contents import Contents
from annotation.model.labels import Label
from annotation.model.tracks import checked_name
from core.base.errors import ReachmarkError
from gui.widgets.basic import button, combo, label
from gui.widgets.fields import NumberField, editable_combo
from gui.widgets.form import Dialog, form

_SEVERAL = "Several; type to replace them all"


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


class TrackAnswer(NamedTuple):
    name: str
    values: list[str]
    remove: bool = False


class TrackDialog(Dialog[TrackAnswer]):
    def __init__(self, parent: QWidget, contents: Contents, name: str | None) -> None:
        super().__init__(
            parent, "Edit the track" if name else "New track", "Apply" if name else "Add"
        )
        self._taken = [] if name else contents.track_names
        self.name = QLineEdit(name or "", placeholderText="Such as “task” or “grasp”")
        self.name.setEnabled(name is None)
        values = contents.track(name).values if name else ()
        self.values = QPlainTextEdit(plainText="\n".join(values), tabChangesFocus=True)
        self.values.setFixedHeight(150)
        if name and not contents.track(name).is_built_in:
            remove = button("Remove the track", lambda: self.finish(TrackAnswer(name, [], True)))
            self.buttons.addButton(remove, QDialogButtonBox.ButtonRole.ResetRole)
        hint = label("One value to a line. The keys 1 to 9 choose them in this order.", "muted")
        self.arrange(form(("Name", self.name), ("Values", self.values)), hint)

    def answer(self) -> TrackAnswer:
        if not self.name.text().strip():
            raise ReachmarkError("Give the track a name.")
        if (name := checked_name(self.name.text())) in self._taken:
            raise ReachmarkError(f"There is a track `{name}` already. Choose another name.")
        return TrackAnswer(name, self.values.toPlainText().splitlines())


class LabelChange(NamedTuple):
    """The new value, note and track of the selected labels. None leaves a field as it is."""

    value: str | None
    note: str | None
    track: str | None


class LabelDialog(Dialog[LabelChange | None]):
    def __init__(self, parent: QWidget, contents: Contents, labels: Sequence[Label]) -> None:
        title = "Edit the label" if len(labels) == 1 else f"Edit {len(labels):,} labels"
        super().__init__(parent, title, "Apply")
        value, note, track = (_shared(labels, field) for field in LabelChange._fields)
        offered = list(contents.track(labels[0].track).values)
        self.value = editable_combo(offered, value or "", _SEVERAL if value is None else "")
        self.note = QLineEdit(note or "", placeholderText=_SEVERAL if note is None else "")
        tracks = [(contents.track(name).title, name) for name in contents.track_names]
        self.track = combo([("Leave as they are", "")] * (track is None) + tracks, track)
        self._before = self._texts()
        self.arrange(form(("Value", self.value), ("Note", self.note), ("Track", self.track)))

    def answer(self) -> LabelChange | None:
        pairs = zip(self._texts(), self._before, strict=True)
        change = LabelChange(*(None if now == before else now for now, before in pairs))
        return None if change == (None, None, None) else change

    def _texts(self) -> tuple[str, str, str]:
        return self.value.currentText().strip(), self.note.text(), self.track.currentData()


def _shared(labels: Sequence[Label], field: str) -> str | None:
    values: set[str] = {getattr(label, field) for label in labels}
    return values.pop() if len(values) == 1 else None
