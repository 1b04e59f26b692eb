"""Asking where a file's labels go and by which clock, with a preview of what that will do."""

from collections import Counter
from typing import NamedTuple

from PySide6.QtCore import QSize, QTimer
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLineEdit, QWidget

from annotation.exchange.importing import LabelImportChoices, plan
from annotation.exchange.interface import LabelFile
from annotation.exchange.timing import SENSORS
from annotation.model.contents import Contents
from core.base.errors import ReachmarkError
from gui.exchange.import_preview import Preview
from gui.widgets.basic import STRETCH, ElidedLabel, column, combo, label, readable, row, scrolling
from gui.widgets.fields import NumberField, editable_combo
from gui.widgets.form import Dialog, form

_TYPING_MS = 250


class Destination(NamedTuple):
    rater: str
    choices: LabelImportChoices


class TierFields(NamedTuple):
    wanted: QCheckBox
    track: QComboBox


class ImportLabelsDialog(Dialog[Destination]):
    def __init__(self, parent: QWidget, contents: Contents, file: LabelFile) -> None:
        super().__init__(parent, "Import labels", "Import")
        self._contents, self._file = contents, file
        self._soon = QTimer(self, singleShot=True, interval=_TYPING_MS)
        self._soon.timeout.connect(self._show_plan)
        self.tiers: dict[str, TierFields] = {}
        observations = [
            (f"{name} ({len(part.labels) + len(part.points):,} events)", name)
            for name, part in file.observations.items()
        ]
        self._must_choose = len(observations) > 1
        self.observation = combo([("Choose one", None), *observations])
        self.observation.setParent(self)
        self.observation.setVisible(self._must_choose)
        cameras = enumerate(contents.recording.cameras, 1)
        clocks = [(f"Those of the camera “{camera.name}”", number) for number, camera in cameras]
        self.clock = combo([("As the file implies", None), ("The sensors'", SENSORS), *clocks])
        self.rater = QLineEdit(placeholderText="For labels that name none")
        self.keep_points = QCheckBox("Keep as labels of")
        self.point_length = NumberField(0.1, 0.001, 3600, 3, "s")
        self._tier_area = scrolling(column())
        self.preview, self.outcome, self.notes = (
            Preview(),
            label(wrap=True),
            label("", "muted", True),
        )
        self._note_area = scrolling(column(self.notes, STRETCH))
        self._note_area.setFixedHeight(92)
        heading = ElidedLabel("heading")
        heading.setText(file.name)
        fields = form(
            ("Observation", self.observation if self._must_choose else None),
            ("Times are", self.clock),
            ("Rater", self.rater),
            ("Point events", row(self.keep_points, self.point_length, STRETCH)),
        )
        left = column(fields, self._tier_area, spacing=12)
        sides = row(left, column(self.outcome, self.preview, self._note_area), spacing=20)
        sides.setStretch(0, 2)
        sides.setStretch(1, 3)
        self.arrange(heading, sides)
        self.fit(QSize(1080, 580))
        self.observation.currentIndexChanged.connect(self._list_tiers)
        self.clock.currentIndexChanged.connect(self._show_plan)
        self.keep_points.toggled.connect(self._show_plan)
        for typed in (self.rater.textChanged, self.point_length.valueChanged):
            typed.connect(self._plan_soon)
        self._list_tiers()

    def answer(self) -> Destination:
        destination = self._destination()
        plan(self._contents, self._file, None, *destination)  # which refuses what cannot work
        return destination

    def _destination(self) -> Destination:
        if self._part is None:
            raise ReachmarkError("The file holds several observations. Choose one.")
        tiers = {
            name: track.currentText().strip() if wanted.isChecked() else None
            for name, (wanted, track) in self.tiers.items()
        }
        if "" in tiers.values():
            raise ReachmarkError("Choose a track for each tier that is ticked.")
        points_s = self.point_length.value() if self.keep_points.isChecked() else None
        choices = LabelImportChoices(
            self.observation.currentData(), tiers, self.clock.currentData(), points_s
        )
        return Destination(self.rater.text().strip(), choices)

    @property
    def _part(self) -> LabelFile | None:
        name = self.observation.currentData()
        return None if self._must_choose and name is None else self._file.observation(name)

    def _list_tiers(self) -> None:
        part = self._part or LabelFile("", "", ())
        grid, self.tiers = QGridLayout(), {}
        grid.setHorizontalSpacing(12)
        grid.setColumnStretch(1, 1)
        grid.setColumnStretch(3, 1)
        if counts := Counter(event.track for event in part.labels + part.points):
            for place, title in enumerate(("Tier", "Events", "Track"), 1):
                grid.addWidget(label(title, "muted"), 0, place)
        for line, (name, count) in enumerate(counts.items(), 1):
            wanted, shown = QCheckBox(), ElidedLabel()
            wanted.setChecked(True)
            wanted.setAccessibleName(f"Import {name}")
            shown.setText(name or "No tier")
            track = editable_combo(self._contents.track_names, part.tier(name).track, "Choose one")
            wanted.toggled.connect(track.setEnabled)
            wanted.toggled.connect(self._show_plan)
            track.editTextChanged.connect(self._plan_soon)
            for place, widget in enumerate((wanted, shown, label(f"{count:,}", "muted"), track)):
                grid.addWidget(widget, line, place)
            self.tiers[name] = TierFields(wanted, track)
        holder = QWidget()
        holder.setLayout(column(grid, STRETCH, margins=(0, 0, 4, 0)))
        self._tier_area.setWidget(holder)
        self.keep_points.setEnabled(bool(part.points))
        self._show_plan()

    def _plan_soon(self) -> None:
        self._soon.start()

    def _show_plan(self) -> None:
        self.point_length.setEnabled(self.keep_points.isEnabled() and self.keep_points.isChecked())
        self.problem.hide()
        try:
            planned = plan(self._contents, self._file, None, *self._destination())
        except ReachmarkError as error:
            self.preview.show_outcomes(())
            self.outcome.setText(readable(error))
            self.notes.clear()
        else:
            self.preview.show_outcomes(planned.outcomes)
            kinds = Counter(outcome.result.split()[0] for outcome in planned.outcomes)
            counts = {
                "to add": planned.edit.subjects,
                "in place of proposals": kinds["replaces"] + kinds["trims"],
                "overflowing": kinds["overflows"],
                "left out": kinds["left"] + kinds["skipped"],
            }
            told = " · ".join(f"{count:,} {what}" for what, count in counts.items() if count)
            self.outcome.setText(told or "There is nothing to add.")
            self.notes.setText("\n".join(map(readable, planned.notes)))
        self._note_area.setVisible(bool(self.notes.text()))
