"""The side of the export dialog that says what will be written."""

from pathlib import PurePosixPath

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from annotation.export.options import ExportOptions
from annotation.export.plan import plan_of
from annotation.export.preview import PlannedFile, Preview, preview, size_text
from annotation.live.live_review import LiveReview
from core.base.errors import ReachmarkError
from gui.widgets.basic import RIGHT, STRETCH, column, label, readable, scrolling, tooltip
from gui.widgets.jobs import Runner


class PreviewPane(QWidget):
    """Works in the background, since the sensors may have to be read first."""

    judged = Signal(str)  # what is wrong with the options, if anything

    def __init__(self, review: LiveReview) -> None:
        super().__init__()
        self._review = review
        self._wanted: ExportOptions | None = None
        self.runner = Runner(self)
        self._begun: ExportOptions | None = None
        self.runner.failed.connect(self._take)
        self.headline = label(role="heading")
        self.files = QTreeWidget()
        self.files.setHeaderLabels(["PlannedFile", "Rows", "About"])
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
        self._wanted = options
        if options is None:
            self._show(None)
        elif not self.runner.is_busy:
            self._begun, review = options, self._review
            self.runner.start(
                "Counting", lambda p: preview(plan_of(review, options, p)), self._take
            )

    def _take(self, outcome: Preview | ReachmarkError) -> None:
        if self._begun != self._wanted:
            self.follow(self._wanted)
        else:
            self._show(outcome if isinstance(outcome, Preview) else None)
            self.judged.emit("" if isinstance(outcome, Preview) else str(outcome))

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
