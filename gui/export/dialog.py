"""Asking what to export and where, beside a preview of the files that will be written."""

from collections.abc import Iterable, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QHeaderView,
    QLayout,
    QListWidget,
    QListWidgetItem,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from annotation.export.masks import Masks
from annotation.export.options import EPOCH_CHOICES, FORMATS, LONGEST_WINDOW_S, ExportOptions
from annotation.export.plan import plan_of
from annotation.export.preview import PlannedFile, Preview, preview, size_text
from annotation.live.live_review import LiveReview
from annotation.storage.files import is_vacant
from core.base.errors import ReachmarkError
from core.base.placements import spoken
from core.base.units import to_s
from gui.export.mask_dialog import MaskDialog
from gui.widgets.basic import (
    RIGHT,
    STRETCH,
    boxed,
    button,
    column,
    combo,
    growing,
    label,
    readable,
    row,
    scrolling,
    tooltip,
)
from gui.widgets.fields import NumberField, PlaceField, free_name
from gui.widgets.form import Dialog, form
from gui.widgets.jobs import LatestJob

_FAULTY = [
    ("Keep it, marked in a “valid” column", "flag"),
    ("Blank its samples", "blank"),
    ("Cut it out", "cut"),
]


class PreviewPane(QWidget):
    """Lists the files of an export. It works in the background, as it may read the sensors."""

    judged = Signal(str)  # what is wrong with the options, if anything

    def __init__(self, review: LiveReview) -> None:
        super().__init__()
        self.runner = LatestJob(
            self, "Counting", lambda options, p: preview(plan_of(review, options, p)), self._take
        )
        self.runner.failed.connect(self._fail)
        self.headline = label(role="heading")
        self.files = QTreeWidget()
        self.files.setHeaderLabels(["File", "Rows", "About"])
        self.files.setRootIsDecorated(False)
        self.files.setSelectionMode(QTreeWidget.SelectionMode.NoSelection)
        self.files.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.files.setTextElideMode(Qt.TextElideMode.ElideLeft)
        header = self.files.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for number in (1, 2):
            self.files.headerItem().setTextAlignment(number, RIGHT)
        self.notes = label(role="muted", wrap=True)
        notes = scrolling(column(self.notes, STRETCH))
        notes.setFixedHeight(130)
        self.setLayout(column(self.headline, self.files, notes))
        self.setMinimumWidth(380)

    def follow(self, options: ExportOptions | None) -> None:
        self.runner.ask(None)  # the dialog awaits a verdict even on the same options
        self.runner.ask(options) if options else self._show(None)

    def _take(self, _: ExportOptions, foreseen: Preview) -> None:
        self._show(foreseen)
        self.judged.emit("")

    def _fail(self, error: ReachmarkError) -> None:
        self._show(None)
        self.judged.emit(str(error))

    def _show(self, foreseen: Preview | None) -> None:
        self.files.clear()
        self.headline.setText(foreseen.headline if foreseen else "Nothing can be written")
        notes = (foreseen.notes or ["Nothing is left out."]) if foreseen else []
        self.notes.setText(readable("\n".join(notes)))
        files = foreseen.files if foreseen else []
        if clips := [file for file in files if file.name.endswith(".mp4")]:
            together = PlannedFile(
                f"{len(clips):,} clip(s)", None, sum(x.about_bytes for x in clips)
            )
            files = [*files[: -len(clips)], together]
        for name, rows, about_bytes in files:
            counted = "" if rows is None else f"{rows:,}"
            item = QTreeWidgetItem([PurePosixPath(name).name, counted, size_text(about_bytes)])
            item.setToolTip(0, tooltip(name))
            for number in (1, 2):
                item.setTextAlignment(number, RIGHT)
            self.files.addTopLevelItem(item)


class ExportRequest(NamedTuple):
    folder: Path
    options: ExportOptions


class TickList(QListWidget):
    """A list of check boxes, made from (text, name) pairs and all ticked at first."""

    def __init__(self, choices: Iterable[tuple[str, str]], most_rows: int) -> None:
        super().__init__()
        self.names: list[str] = []
        for text, name in choices:
            QListWidgetItem(text, self).setCheckState(Qt.CheckState.Checked)
            self.names.append(name)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.ensurePolished()
        self.setFixedHeight(
            self.sizeHintForRow(0) * min(self.count(), most_rows) + 2 * self.frameWidth()
        )

    def tick_all(self, ticked: bool) -> None:
        for number in range(self.count()):
            self.item(number).setCheckState(
                Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked
            )

    def with_buttons(self) -> QLayout:
        every = button("All", lambda: self.tick_all(True), "quiet")
        none = button("None", lambda: self.tick_all(False), "quiet")
        return row(self, column(every, none, STRETCH, spacing=2), spacing=4, margins=(0, 0, 0, 6))

    @property
    def ticked(self) -> tuple[str, ...] | None:
        """The names that are ticked, or None if all are."""
        states = [self.item(n).checkState() == Qt.CheckState.Checked for n in range(self.count())]
        names = tuple(name for name, ticked in zip(self.names, states, strict=True) if ticked)
        return None if all(states) else names


class ExportDialog(Dialog[ExportRequest]):
    def __init__(
        self,
        parent: QWidget,
        review: LiveReview,
        selection_us: tuple[int, int] | None = None,
        to_check: Sequence[str] = (),
    ) -> None:
        """`to_check` holds the titles of what has not been dealt with."""
        super().__init__(parent, "Export a dataset", "Export")
        self.setMinimumWidth(920)
        contents, path = review.contents, review.path
        recording = contents.recording
        self._spans_us = {"all": (0, recording.duration_us)}
        if selection_us:
            self._spans_us["selection"] = selection_us
        self.place = PlaceField(free_name(path.with_name(f"{path.stem}-export")))
        self.format = combo((title, name) for name, title in FORMATS.items())
        self.sensors = TickList(((spoken(p).capitalize(), p) for p in recording.placements), 3)
        self.tracks = TickList(((contents.track(t).title, t) for t in contents.track_names), 5)
        times = {"all": "The whole Recording", "selection": "The selection", "other": "From … to …"}
        self.time = combo((times[name], name) for name in (*self._spans_us, "other"))
        duration_s = to_s(recording.duration_us)
        self.start, self.end = (NumberField(s, 0, duration_s, 3, "s") for s in (0, duration_s))
        self.faulty = combo(_FAULTY)
        self.epochs = combo((title, seconds) for seconds, title in EPOCH_CHOICES.items())
        self.learning = combo(
            [("Nothing more", ""), ("A label on every sample", "columns"), ("Windows", "windows")]
        )
        self.length, self.step = (NumberField(s, 0.01, LONGEST_WINDOW_S, 2, "s") for s in (2, 1))
        self.accepted_movements = QCheckBox("Accepted movements only")
        self.clips = QCheckBox("A video clip for each label")
        self.clips.setEnabled(bool(recording.cameras))
        self._review = review
        self._masks: Masks = ()
        self.masks = button("Crop and blur…", self._choose_masks)
        self.clip_sound = QCheckBox("With sound")
        self._clip_options = boxed(row(self.masks, self.clip_sound, STRETCH, margins=(22, 0, 0, 0)))
        self.anonymous = QCheckBox("Remove dates, names, paths and notes")
        self.preview = PreviewPane(review)
        self._span = boxed(row(growing(self.start), label("to", "muted"), growing(self.end)))
        self._windows = boxed(
            row(growing(self.length), label("every", "muted"), growing(self.step))
        )
        self._form = form(
            ("New folder", self.place),
            ("Format", self.format),
            ("Sensors", self.sensors.with_buttons()),
            ("Tracks", self.tracks.with_buttons()),
            ("Time", self.time),
            ("", self._span),
            ("Faulty time", self.faulty),
            ("Wrists' epochs", self.epochs),
            ("Machine learning", self.learning),
            ("", self._windows),
            ("", column(self.accepted_movements, self.clips, self._clip_options, self.anonymous)),
        )
        self.place.setMinimumWidth(340)
        self.doubts = label(
            f"Still to check, as the export will say: {' · '.join(to_check)}", "warning", wrap=True
        )
        self.arrange(row(column(self._form, STRETCH), self.preview, spacing=24), self.doubts)
        self.doubts.setVisible(bool(to_check))
        self.preview.judged.connect(self._judge)
        self.finished.connect(self.preview.runner.close)
        self.time.currentIndexChanged.connect(self._offer_span)
        for box in (self.format, self.time, self.faulty, self.epochs, self.learning):
            box.currentIndexChanged.connect(self._follow)
        for ticks in (self.sensors, self.tracks):
            ticks.itemChanged.connect(self._follow)
        for number in (self.start, self.end, self.length, self.step):
            number.valueChanged.connect(self._follow)
        for tick in (self.accepted_movements, self.clips, self.clip_sound, self.anonymous):
            tick.toggled.connect(self._follow)
        self._follow()

    def answer(self) -> ExportRequest:
        folder = self.place.path
        if not is_vacant(folder):
            raise ReachmarkError(
                f"`{folder.name}` is there already, and is never overwritten. Choose a new name."
            )
        return ExportRequest(folder, self._options())

    def _options(self) -> ExportOptions:
        time, learning = self.time.currentData(), self.learning.currentData()
        from_s, until_s = self.start.value(), self.end.value()
        if time == "selection":
            from_s, until_s = map(to_s, self._spans_us[time])
        return ExportOptions(
            format=self.format.currentData(),
            faulty=self.faulty.currentData(),
            sensors=self.sensors.ticked,
            tracks=self.tracks.ticked,
            from_s=None if time == "all" else from_s,
            to_s=None if time == "all" else until_s,
            accepted_movements=self.accepted_movements.isChecked(),
            label_columns=learning == "columns",
            window_s=self.length.value() if learning == "windows" else None,
            step_s=self.step.value() if learning == "windows" else None,
            clips=self.clips.isChecked(),
            masks=self._masks if self.clips.isChecked() else (),
            clip_sound=self.clips.isChecked() and self.clip_sound.isChecked(),
            anonymous=self.anonymous.isChecked(),
            epoch_s=self.epochs.currentData(),
        )

    def _choose_masks(self) -> None:
        if (masks := MaskDialog(self, self._review, self._options()).ask()) is not None:
            self._masks = masks
            self._follow()

    def _offer_span(self) -> None:
        if span_us := self._spans_us.get(self.time.currentData()):
            self.start.setValue(to_s(span_us[0]))
            self.end.setValue(to_s(span_us[1]))

    def _follow(self) -> None:
        self._form.setRowVisible(self._span, self.time.currentData() != "all")
        self._span.setEnabled(self.time.currentData() == "other")
        self._form.setRowVisible(self._windows, self.learning.currentData() == "windows")
        self._clip_options.setVisible(self.clips.isChecked())
        try:
            self.preview.follow(self._options())
        except ReachmarkError as error:
            self.preview.follow(None)
            self._judge(str(error))

    def _judge(self, problem: str) -> None:
        self.complain(problem)
        self.ok.setEnabled(not problem)
        self.masks.setEnabled(not problem)
