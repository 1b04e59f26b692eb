"""The guide through calibration: each step's state and quality, and what the model then gives."""

from collections import defaultdict
from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QCloseEvent, QFocusEvent
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from annotation.edits import editing, recording_edits
from annotation.edits.draft import Draft
from annotation.live.body import step_quality
from annotation.model.contents import Contents, Edit
from annotation.model.labels import ACCEPTED, PROPOSED, Label
from core.base.placements import SIDES, spoken
from core.base.rules import written
from core.body.interface import NEUTRAL, STEPS, TITLES
from core.body.quality import CalibrationQuality
from core.settings import threshold
from core.signals.sensor import Sensor
from gui.state.body_availability import FROM_FILE, BodyAvailability
from gui.state.document import Document
from gui.state.focus import Focus
from gui.timeline.styles import BODY_TRACES
from gui.widgets import theme
from gui.widgets.basic import (
    STRETCH,
    boxed,
    button,
    column,
    combo,
    label,
    readable,
    restyle,
    row,
    scrolling,
    tooltip,
)
from gui.widgets.jobs import LatestJob

ROW_PX = 24
MISSING = "missing"  # the state of a step that has no label
_MARKS = {MISSING: "–", PROPOSED: "○", ACCEPTED: "●"}
_HEIGHT = ("body", "height_m")
TRACK = "calibration"
# An instruction for each step of Bhagubai et al. 2020, Table 1.
INSTRUCTIONS = {
    "hand_flat": "Hold the hand and fingers flat on a table.",
    "hand_sideways": "Hold the hand on its edge, elbow at 90°.",
    "thumb_flat": "Hold the thumb flat on a table, nail up.",
    "thumb_sideways": "Hold the thumb on its side, palm down.",
    "palm_down": "Hold the forearm level, palm down.",
    "pronation": "Turn the forearm from palm up to palm down.",
    "shoulder_adducted": "Hold the upper arm at the side, elbow bent.",
    "shoulder_abducted": "Hold the upper arm out at 90°, elbow bent.",
    NEUTRAL: "Stand straight and still, arms along the body.",
    "hip_flexion": "Bow from the hips, arms moving with the trunk.",
}


def labels_of(contents: Contents, step: str) -> list[Label]:
    return [label for label in contents.labels[TRACK].live if label.value == step]


def state_of(labels: list[Label]) -> str:
    if not labels:
        return MISSING
    return ACCEPTED if all(label.state == ACCEPTED for label in labels) else PROPOSED


def mark_step(contents: Contents, step: str, start_us: int, end_us: int) -> Edit:
    """Label a step, replacing only its labels that overlap: each arm may have its own."""
    draft = Draft(contents)
    old = [x for x in labels_of(contents, step) if x.start_us < end_us and x.end_us > start_us]
    new = Label(TRACK, start_us, end_us, step, rater=contents.recording.rater)
    draft.remove(old)
    draft.place([draft.instead_of(new, old)])
    return draft.edit(f"Marked the calibration step “{TITLES[step]}”")


class CalibrationPanel(QWidget):
    def __init__(self, document: Document, focus: Focus) -> None:
        super().__init__()
        self._document, self._focus = document, focus
        self._job = LatestJob(self, "Checking", lambda asked, _: step_quality(*asked), self._take)
        self._qualities: Mapping[int, CalibrationQuality] = {}
        contents = document.contents
        is_full = any(x.value != NEUTRAL for x in contents.labels[TRACK].live) or any(
            name.endswith(("thumb", "index", "middle")) for name in contents.recording.placements
        )
        self.protocol = combo([("Neutral pose alone", False), ("Ten steps", True)], is_full)
        self.list = QListWidget()
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.instruction, self.quality = label(wrap=True), label(role="muted", wrap=True)
        self.mark_button = button("", self.mark)
        self.height_field = QLineEdit()
        self.height_field.setFixedWidth(64)
        self.height_field.setEnabled(document.is_editable)
        self.height_field.setAccessibleName("Body height in metres")
        self.available = label("Working them out…", wrap=True)
        self.lacking = label(role="muted", wrap=True)
        step = column(self.instruction, self.quality, self.mark_button, margins=(16, 4, 16, 8))
        results = column(
            row(label("Body height"), STRETCH, self.height_field, label("m", "muted")),
            label("Results", "heading"),
            self.available,
            self.lacking,
            margins=(16, 10, 16, 8),
        )
        self.guide = boxed(
            column(
                column(self.protocol, margins=(16, 10, 16, 0)),
                column(self.list, margins=(10, 0, 10, 0)),
                step,
                spacing=4,
            )
        )
        parts = column(self.guide, boxed(results, "ruled"), STRETCH, spacing=4)
        parts.setStretch(2, 1)
        self.setLayout(column(scrolling(parts)))
        self.protocol.currentIndexChanged.connect(self._list)
        self.list.currentRowChanged.connect(self._go)
        self.list.itemClicked.connect(self._go)
        self.height_field.editingFinished.connect(self._set_height)
        self._job.failed.connect(lambda error: self.quality.setText(readable(error)))
        self._links = [
            (document.changed, self._show),
            (document.analysis.signals_changed, self._show),
            (focus.range_changed, self._show_step),
            (focus.selection_changed, self._follow),
        ]
        for signal, slot in self._links:
            signal.connect(slot)
        self._list()
        self._go()  # or T would accept a step that was never shown

    @property
    def steps(self) -> tuple[str, ...]:
        return STEPS if self.protocol.currentData() else (NEUTRAL,)

    @property
    def step(self) -> str:
        return self.steps[self.list.currentRow()]

    def mark(self) -> None:
        """Mark the selected time as the step, or with none selected accept the step's proposal."""
        document, focus = self._document, self._focus
        if self.guide.isHidden():
            document.refused.emit(FROM_FILE)
            return
        if focus.range:
            edit = document.perform(mark_step, self.step, *focus.range[:2])
        elif proposed := self._proposed():
            edit = document.perform(editing.accept, proposed)
        else:
            document.refused.emit("First drag over a signal, where the step was done.")
            return
        if edit is not None:
            focus.set_range(None)
            self.list.setCurrentRow(self._first_open(self.list.currentRow()))

    def focusInEvent(self, event: QFocusEvent) -> None:
        self.list.setFocus()  # not as a focus proxy, for which Tab would skip what comes before

    def closeEvent(self, event: QCloseEvent) -> None:
        self._job.close()
        for signal, slot in self._links:
            signal.disconnect(slot)

    def _proposed(self) -> list[int]:
        return [x.id for x in labels_of(self._document.contents, self.step) if x.state == PROPOSED]

    def _first_open(self, start: int) -> int:
        """The first step from there on that is not accepted yet."""
        states = [state_of(labels_of(self._document.contents, step)) for step in self.steps]
        return next((n for n in range(start, len(states)) if states[n] != ACCEPTED), start)

    def _list(self) -> None:
        self.list.blockSignals(True)
        self.list.clear()
        for _ in self.steps:
            QListWidgetItem(self.list).setSizeHint(QSize(0, ROW_PX))
        self.list.setFixedHeight(ROW_PX * len(self.steps) + 4)
        self.list.setCurrentRow(self._first_open(0))
        self.list.blockSignals(False)
        self._show()

    def _go(self) -> None:
        """Go to the step's label, unless time is selected that is about to become this step."""
        labels = labels_of(self._document.contents, self.step)
        if labels and not self._focus.range and self._focus.only not in labels:
            self._focus.go_to(labels[0])
            self._focus.move_cursor((labels[0].start_us + labels[0].end_us) / 2)
        self._show_step()

    def _follow(self) -> None:
        if (chosen := self._focus.only) and chosen.track == TRACK and chosen.value in self.steps:
            self.list.setCurrentRow(self.steps.index(chosen.value))

    def _show(self) -> None:
        contents, analysis = self._document.contents, self._document.analysis
        for number, step in enumerate(self.steps):
            state, (text, is_poor) = state_of(labels_of(contents, step)), self._verdict(step)
            item, title, instruction = self.list.item(number), TITLES[step], INSTRUCTIONS[step]
            place = f"{number + 1}. " * (len(self.steps) > 1)
            item.setText(f"{_MARKS[state]}  {place}{title} · {state}{', check it' * is_poor}")
            item.setToolTip(tooltip(instruction, text))
            shade = theme.colour(theme.current().warning) if is_poor else None
            item.setData(Qt.ItemDataRole.ForegroundRole, shade)
        if not self.height_field.isModified():
            self.height_field.setText(written(contents.settings.value(threshold(*_HEIGHT))))
        if availability := analysis.availability:
            available, lacking = _results(availability)
            self.guide.setVisible(availability.needs_calibration)
            self.available.setText(f"{available or 'None yet'}.")
            self.lacking.setText(readable("\n\n".join([*lacking, *availability.notes])))
        self._show_step()
        if analysis.sensors:
            self._job.ask((contents, analysis.sensors))

    def _show_step(self) -> None:
        text, is_poor = self._verdict(self.step)
        self.instruction.setText(INSTRUCTIONS[self.step])
        self.quality.setText(text)
        restyle(self.quality, "role", "warning" if is_poor else "muted")
        accepts = not self._focus.range and bool(self._proposed())
        self.mark_button.setText(
            "Accept this step  T" if accepts else "The selected time is this step  T"
        )
        self.mark_button.setEnabled(
            self._document.is_editable and (accepts or bool(self._focus.range))
        )

    def _verdict(self, step: str) -> tuple[str, bool]:
        """The quality of the step's first poor label, or else of its first; and whether poor."""
        if not (labels := labels_of(self._document.contents, step)):
            return "Not marked yet. Drag over a signal where it was done.", False
        if not (found := [self._qualities[x.id] for x in labels if x.id in self._qualities]):
            return "Checking…", False
        worst = min(found, key=lambda quality: quality.good)
        return readable(worst.sentence), not worst.good

    def _take(
        self, _: tuple[Contents, dict[str, Sensor]], found: Mapping[int, CalibrationQuality]
    ) -> None:
        self._qualities = found
        self._show()

    def _set_height(self) -> None:
        if self.height_field.isModified():
            self.height_field.setModified(False)
            self._document.perform(_with_height, self.height_field.text())
            self._show()


def _with_height(contents: Contents, text: str) -> Edit:
    group, name = _HEIGHT
    return recording_edits.change_settings(
        contents, {group: {name: threshold(*_HEIGHT).parsed(text)}}
    )


def _results(availability: BodyAvailability) -> tuple[str, list[str]]:
    """A line for the results that there are, and one for each reason why others are not."""
    by_reason: dict[str, list[str]] = defaultdict(list)
    for name, style in BODY_TRACES.items():
        reasons = {side: _reason(availability, f"{side}_{name}") for side in SIDES}
        is_alike = len(set(reasons.values())) == 1
        for side in SIDES[: 1 if is_alike else 2]:
            by_reason[reasons[side]].append(f"{side} " * (not is_alike) + style.title.lower())
    lines = {reason: ", ".join(titles).capitalize() for reason, titles in by_reason.items()}
    return lines.pop("", ""), [f"{titles}: {reason}" for reason, titles in lines.items()]


def _reason(availability: BodyAvailability, series: str) -> str:
    """Why a series is missing, worded without its side so that both sides can share a line."""
    parts = [n.removeprefix("left_").removeprefix("right_") for n in availability.lacking[series]]
    if parts:
        names = (spoken(part) + " finger" * (part in ("index", "middle")) for part in parts)
        return f"no sensor on the {' or '.join(names)}."
    obstacle = availability.obstacles[series] or ""
    return obstacle[:1].lower() + obstacle[1:]
