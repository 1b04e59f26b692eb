"""The dialogs that edit labels, and that accept many proposals at once."""

from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from annotation.assist.reviewing import Queue
from annotation.edits.coding import LabelChange
from annotation.model.contents import Contents
from annotation.model.labels import Label
from annotation.model.scheme import CHOICE, COME_BACK, NO, NUMBER, YES, YES_NO, Attribute
from core.base.errors import ReachmarkError
from gui.timeline.navigation import parse_time
from gui.widgets.basic import combo, label, literal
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


class AttributeDialog(Dialog[str]):
    """Asks for one number or text. An empty answer clears the attribute."""

    def __init__(self, parent: QWidget, attribute: Attribute, present: str) -> None:
        super().__init__(parent, "Set an attribute", "Set")
        self._attribute = attribute
        self.text = QLineEdit(present, placeholderText="A number" * (attribute.kind == NUMBER))
        self.text.selectAll()
        hints = [label(attribute.definition, "muted", wrap=True)] if attribute.definition else []
        self.arrange(form((literal(attribute.name), self.text)), *hints)

    def answer(self) -> str:
        return self._attribute.text_of(self.text.text())


class LabelDialog(Dialog[LabelChange | None]):
    """Everything about the selected labels. Only the fields that the user changes are changed."""

    def __init__(self, parent: QWidget, contents: Contents, labels: Sequence[Label]) -> None:
        title = "Edit the label" if len(labels) == 1 else f"Edit {len(labels):,} labels"
        super().__init__(parent, title, "Apply")
        self._recording, self._first = contents.recording, labels[0]
        value, note, track = (
            _shared(map(attrgetter(x), labels)) for x in ("value", "note", "track")
        )
        spec = contents.track(labels[0].track)
        self.value = editable_combo(list(spec.values), value or "", _SEVERAL * (value is None))
        self.note = QLineEdit(note or "", placeholderText=_SEVERAL * (note is None))
        tracks = [(contents.track(name).title, name) for name in contents.track_names]
        self.track = combo([("Leave as they are", "")] * (track is None) + tracks, track)
        known = {each.name: each for each in spec.scheme.attributes if track}
        used = {name for each in labels for name in each.attribute_values} - {COME_BACK, *known}
        self._attributes = known | {name: Attribute(name) for name in sorted(used)}
        self.attributes = {
            name: _attribute_field(each, _shared(x.attribute_values.get(name, "") for x in labels))
            for name, each in self._attributes.items()
        }
        names = ("Time",) if self._first.is_point else ("Start", "End")
        clock, edges = contents.recording.clock, self._first[1:3] * (len(labels) == 1)
        self.times = {
            name: QLineEdit(clock.text(us)) for name, us in zip(names, edges, strict=False)
        }
        self._before = self._texts()
        if editor := self.value.lineEdit():
            editor.selectAll()
        attributes = [(literal(name), field) for name, field in self.attributes.items()]
        fields = [("Value", self.value), ("Note", self.note), *attributes, ("Track", self.track)]
        self.arrange(form(*fields, *self.times.items()))

    def answer(self) -> LabelChange | None:
        new = {field: text for field, text in self._texts().items() if text != self._before[field]}
        attributes = {
            name: self._attributes[name].text_of(new[field])
            for name, field in self.attributes.items()
            if field in new
        }
        edges = [
            parse_time(new[field], self._recording, time_us) if field in new else time_us
            for field, time_us in zip(self.times.values(), self._first[1:3], strict=False)
        ]
        span = (edges[0], edges[-1]) if new.keys() & self.times.values() else None
        if span and span[1] <= span[0] and not self._first.is_point:
            raise ReachmarkError("The end must come after the start.")
        value, note, track = (new.get(field) for field in (self.value, self.note, self.track))
        return LabelChange(value, note, track, attributes, span) if new else None

    def _texts(self) -> dict[QWidget, str]:
        fields = [*self.attributes.values(), *self.times.values(), self.note, self.track]
        texts: dict[QWidget, str] = {
            x: x.text() if isinstance(x, QLineEdit) else x.currentData() for x in fields
        }
        return texts | {self.value: self.value.currentText().strip()}


def _attribute_field(attribute: Attribute, shared: str | None) -> QLineEdit | QComboBox:
    if attribute.kind not in (CHOICE, YES_NO):
        return QLineEdit(shared or "", placeholderText=_SEVERAL * (shared is None))
    names = [choice.name for choice in attribute.choices] if attribute.kind == CHOICE else [YES, NO]
    offered = [(name, name) for name in dict.fromkeys([*names, *filter(None, [shared])])]
    several: list[tuple[str, str | None]] = [("Leave as they are", None)] * (shared is None)
    return combo([*several, ("Not set", ""), *offered], shared)


def _shared(texts: Iterable[str]) -> str | None:
    distinct = set(texts)
    return distinct.pop() if len(distinct) == 1 else None
