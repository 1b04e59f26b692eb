"""The dialogs that export labels and import them, with a preview of what an import will do."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    QSize,
    Qt,
    QTimer,
)
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QHeaderView,
    QLineEdit,
    QTableView,
    QWidget,
)

from annotation.exchange.catalogue import WRITERS
from annotation.exchange.clock_times import by_the_clock, may_be_times_of_day
from annotation.exchange.coding import checked_by, usual_track
from annotation.exchange.dates import Unsettled, titled
from annotation.exchange.importing import EventOutcome, LabelImportChoices, plan
from annotation.exchange.interface import LabelFile
from annotation.exchange.spreadsheet import one_line
from annotation.exchange.timing import SENSORS
from annotation.model.contents import Contents
from annotation.model.recording import Recording
from core.base.clock import elapsed_text
from core.base.errors import ReachmarkError
from gui.widgets.basic import (
    LEFT,
    STRETCH,
    ElidedLabel,
    column,
    combo,
    label,
    readable,
    row,
    scrolling,
    tooltip,
)
from gui.widgets.fields import NumberField, editable_combo
from gui.widgets.form import Dialog, form

_TYPING_MS = 250
Index = QModelIndex | QPersistentModelIndex
_WIDTHS_PX = {"Start": 88, "End": 88, "Track": 120, "Value": 160, "Result": 130}
_TOP = QModelIndex()
_Role = Qt.ItemDataRole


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
        self.zero.setEnabled(
            self.format.currentData() in ("eaf", "boris") and self.zero.count() > 1
        )
        if not self.zero.isEnabled():
            self.zero.setCurrentIndex(0)


class _OutcomeModel(QAbstractTableModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.outcomes: Sequence[EventOutcome] = ()

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.outcomes)

    def columnCount(self, parent: Index = _TOP) -> int:
        return len(_WIDTHS_PX)

    def headerData(self, section: int, side: Qt.Orientation, role: int = 0) -> str | None:
        is_title = role == _Role.DisplayRole and side == Qt.Orientation.Horizontal
        return list(_WIDTHS_PX)[section] if is_title else None

    def data(self, index: Index, role: int = 0) -> str | None:
        if role not in (_Role.DisplayRole, _Role.ToolTipRole):
            return None
        tier, label, result = self.outcomes[index.row()]
        attributes = [f"{name}: {text}" for name, text in label.attribute_values.items()]
        if role == _Role.ToolTipRole:
            title = f"{tier}: {result}" if tier else result
            return tooltip(title, label.value, *attributes, label.note)
        times = elapsed_text(label.start_us), "" if label.is_point else elapsed_text(label.end_us)
        words = one_line(" · ".join(filter(None, [label.value, *attributes])))
        return (*times, label.track, words, result)[index.column()]


class ImportPreview(QTableView):
    def __init__(self) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self._outcomes = _OutcomeModel(self)
        self.setModel(self._outcomes)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(QTableView.SelectionMode.NoSelection)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(23)
        self.horizontalHeader().setDefaultAlignment(LEFT)
        self.horizontalHeader().setStretchLastSection(True)
        for number, width_px in enumerate(_WIDTHS_PX.values()):
            self.setColumnWidth(number, width_px)

    def show_outcomes(self, outcomes: Sequence[EventOutcome]) -> None:
        self._outcomes.beginResetModel()
        self._outcomes.outcomes = outcomes
        self._outcomes.endResetModel()


class Destination(NamedTuple):
    rater: str
    choices: LabelImportChoices


class TierFields(NamedTuple):
    wanted: QCheckBox
    track: QComboBox


def _date_orders(file: LabelFile, recording: Recording) -> list[tuple[str, str]]:
    """The orders of day and month to choose from, if the Recording's dates do not settle it."""
    try:
        by_the_clock(file, recording, True, None)
    except ReachmarkError as error:
        return titled(error.question) if isinstance(error, Unsettled) else []
    return []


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
        self._must_say_times = may_be_times_of_day(file, contents.recording)
        readings = [("Times of day", True), ("Time since the start", False)]
        self.times = combo([("Choose one", None), *readings])
        orders = _date_orders(file, contents.recording)
        self.date_order = combo([("Choose one", None), *orders])
        for box, is_asked in ((self.times, self._must_say_times), (self.date_order, bool(orders))):
            box.setParent(self)
            box.setVisible(is_asked)
            box.currentIndexChanged.connect(self._show_plan)
        self.rater = QLineEdit(placeholderText="For labels that name none")
        self.keep_points = QCheckBox("Turn into labels of")
        self.point_length = NumberField(0.1, 0.001, 3600, 3, "s")
        self._tier_area = scrolling(column())
        self.preview, self.outcome, self.notes = (
            ImportPreview(),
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
            ("Read them as", self.times if self._must_say_times else None),
            ("Dates have the", self.date_order if orders else None),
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
        if self._must_say_times and self.times.currentData() is None:
            raise ReachmarkError(
                "The file's times may be times of day, or time since the start. Choose which."
            )
        tiers = {
            name: track.currentText().strip() if wanted.isChecked() else None
            for name, (wanted, track) in self.tiers.items()
        }
        # A dependent tier with no track of its own becomes an attribute.
        tiers = {k: v for k, v in tiers.items() if v != "" or not self._part.tier(k).parent}
        if "" in tiers.values():
            raise ReachmarkError("Choose a track for each tier that is ticked.")
        points_s = self.point_length.value() if self.keep_points.isChecked() else None
        choices = LabelImportChoices(
            self.observation.currentData(),
            tiers,
            self.clock.currentData(),
            points_s,
            self.times.currentData(),
            self.date_order.currentData(),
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
        counts = Counter(event.track for event in part.labels + part.points)
        for name in [name for name in counts if checked_by(name) in counts.keys() - {""}]:
            del counts[name]  # a track's checked time goes where its labels go
        if counts:
            for place, title in enumerate(("Tier", "Events", "Track"), 1):
                grid.addWidget(label(title, "muted"), 0, place)
        for line, (name, count) in enumerate(counts.items(), 1):
            wanted, shown = QCheckBox(), ElidedLabel()
            wanted.setChecked(True)
            wanted.setAccessibleName(f"Import {name}")
            shown.setText(name or "No tier")
            tier, known = part.tier(name), self._contents.track_names
            if tier.parent:
                track = editable_combo(known, "", "As an attribute")
                track.setToolTip(tooltip(f"With no track, it is an attribute of {tier.parent}"))
            else:
                track = editable_combo(known, usual_track(self._contents, tier), "Choose one")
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
                "as attributes": kinds["attribute"],
                "gaining attributes": kinds["gains"],
                "in place of proposals": kinds["replaces"] + kinds["trims"],
                "overflowing": kinds["overflows"],
                "left out": kinds["left"] + kinds["skipped"],
            }
            told = " · ".join(f"{count:,} {what}" for what, count in counts.items() if count)
            self.outcome.setText(told or "There is nothing to add.")
            self.notes.setText("\n".join(map(readable, planned.notes)))
        self._note_area.setVisible(bool(self.notes.text()))
