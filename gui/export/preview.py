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
from gui.widgets.jobs import LatestJob


class PreviewPane(QWidget):
    """Works in the background, since the sensors may have to be read first."""

    judged = Signal(str)  # what is wrong with the options, if anything

    def __init__(self, review: LiveReview) -> None:
        super().__init__()
        self.runner = LatestJob(
            self, "Counting", lambda options, p: preview(plan_of(review, options, p)), self._take
        )
        self.runner.failed.connect(self._fail)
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
