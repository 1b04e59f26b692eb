"""The analyses that were kept for the report: their order, their captions and a preview."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction, QHideEvent, QShowEvent
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from annotation.study.analyses.catalogue import ANALYSES, analyse
from annotation.study.analyses.interface import Result
from annotation.study.analyses.outcomes import SCORE
from annotation.study.analyses.wording import named
from annotation.study.cohort import Cohort
from annotation.study.kept import Kept, change_kept, discard, keep, read_kept
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from gui.charts.view import ChartView
from gui.study.analyses_page import SIDE_PX
from gui.study.cells import Cells, cells_of, paper_cells
from gui.study.document import StudyDocument
from gui.study.table import SortableTable
from gui.widgets.basic import boxed, button, column, label, readable, row, tooltip
from gui.widgets.jobs import LatestJob

EMPTY = (
    "Nothing is kept yet, so the report holds the usual analyses that this Study can answer. To "
    "choose your own, set one up on the Analyses tab, and press “Keep for the report”."
)
_TITLES = {analysis.name: analysis.title for analysis in ANALYSES}


def _preview(question: tuple[Cohort, Kept], _: Progress) -> tuple[Result, Cells]:
    cohort, kept = question
    try:
        result = analyse(cohort, kept.analysis, kept.picks)
    except ReachmarkError as error:
        result = Result(str(error))
    return result, paper_cells(result.paper[0]) if result.paper else cells_of(result.table)


class ReportPage(QWidget):
    changed = Signal()

    def __init__(self, document: StudyDocument, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._document = document
        self.kept: tuple[Kept, ...] = ()
        self._problem = ""
        self._captioned: Kept | None = None  # whose caption the field holds
        self.previewer = LatestJob(self, "Analysing", _preview, self._show)
        self.list = QListWidget()
        self.list.setAccessibleName("Kept analyses")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.up = button("Move up", partial(self.move_by, -1))
        self.down = button("Move down", partial(self.move_by, 1))
        self.remove = button("Remove", self.remove_current)
        self.save = button("Save report…", actions["save_report"].trigger)
        tools = row(self.up, self.down, self.remove)
        panel = boxed(column(self.list, tools, self.save, margins=(16, 10, 16, 10)), "panel")
        panel.setFixedWidth(SIDE_PX)

        self.headline = label(EMPTY, "finding", wrap=True)
        self.headline.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.headline.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.caption = QLineEdit()
        self.caption.setAccessibleName("Caption")
        self._caption_row = boxed(row(label("Caption", "muted"), self.caption))
        self.figure = ChartView(is_large=True)
        self.figure.setMinimumSize(320, 200)
        self.table = SortableTable("The report's table")
        parts = self._caption_row, self.headline, self.figure, self.table
        preview = column(*parts, spacing=10, margins=(18, 12, 16, 4))
        preview.setStretch(2, 3)
        preview.setStretch(3, 2)
        self.setLayout(row(panel, preview, spacing=0))

        self.list.currentRowChanged.connect(self._ask)
        self.caption.editingFinished.connect(self.store_caption)
        self.previewer.failed.connect(document.failed)
        document.changed.connect(self._follow)
        self._follow()

    @property
    def current(self) -> Kept | None:
        return self.kept[at] if 0 <= (at := self.list.currentRow()) < len(self.kept) else None

    @property
    def is_settled(self) -> bool:
        return self.previewer.is_settled and self.figure.is_settled

    def add(self, new: Kept) -> None:
        def write(folder: Path) -> None:
            number = keep(folder, new)
            self._follow(number - 1)
            self._document.said.emit(f"Kept as number {number} on the Report tab")

        self._write(write)

    def move_by(self, step: int) -> None:
        self.store_caption()
        if self.current and 0 <= (to := self.list.currentRow() + step) < len(self.kept):
            self._change(self.current, partial(change_kept, position=to + 1), to)

    def remove_current(self) -> None:
        self.store_caption()
        if self.current:
            self._change(self.current, discard)

    def store_caption(self) -> None:
        kept, text = self._captioned, self.caption.text().strip()
        if kept and text != kept.caption:
            self._captioned = kept._replace(caption=text)
            self._change(kept, partial(change_kept, caption=text))

    def showEvent(self, event: QShowEvent) -> None:
        self._ask()

    def hideEvent(self, event: QHideEvent) -> None:
        self.store_caption()

    def _change(self, kept: Kept, how: Callable[[Path, int], None], row: int | None = None) -> None:
        """Look the analysis up in the file, which someone else may have rearranged."""

        def write(folder: Path) -> None:
            if kept[:2] in (now := [each[:2] for each in read_kept(folder)]):
                how(folder, now.index(kept[:2]) + 1)
            self._follow(row)

        self._write(write)

    def _write(self, write: Callable[[Path], None]) -> None:
        try:
            write(self._document.folder)
        except ReachmarkError as error:
            self._document.failed.emit(error)

    def _follow(self, row: int | None = None) -> None:
        try:
            kept, self._problem = read_kept(self._document.folder), ""
        except ReachmarkError as error:
            kept, self._problem = (), str(error)
        row = self.list.currentRow() if row is None else row
        self.list.blockSignals(True)
        if kept != self.kept:
            self.kept = kept
            self.list.clear()
            for number, each in enumerate(kept, 1):
                title, about = _TITLES.get(each.analysis, each.analysis), _about(each)
                item = QListWidgetItem(f"{number}. {title}\n{about}", self.list)
                item.setSizeHint(QSize(0, 2 * self.fontMetrics().height() + 14))
                item.setToolTip(tooltip(title, about))
        self.list.setCurrentRow(min(max(row, 0), len(kept) - 1))
        self.list.blockSignals(False)
        self._ask()

    def _ask(self) -> None:
        kept, at = self.current, self.list.currentRow()
        self.up.setEnabled(at > 0)
        self.down.setEnabled(0 <= at < len(self.kept) - 1)
        self.remove.setEnabled(bool(kept))
        self._caption_row.setVisible(bool(kept))
        if kept != self._captioned:
            self._captioned = kept
            self.caption.setText(kept.caption if kept else "")
        if not kept:
            self._fill(self._problem or EMPTY, Result(""), Cells())
        elif self.isVisible():
            self.previewer.ask((self._document.roster.cohort, kept))
        self.changed.emit()

    def _show(self, question: tuple[Cohort, Kept], answer: tuple[Result, Cells]) -> None:
        kept, (result, cells) = question[1], answer
        if kept == self.current:
            own = result.caption.subject if result.caption else _TITLES.get(kept.analysis, "")
            self.caption.setPlaceholderText(own)
            lead = "" if result.is_answered else "The report leaves this out. "
            self._fill(lead + result.headline, result, cells)

    def _fill(self, headline: str, result: Result, cells: Cells) -> None:
        self.headline.setText(readable(headline))
        self.figure.show_chart(result.chart)
        self.figure.setVisible(bool(result.chart))
        self.table.fill(cells)
        self.table.setVisible(bool(cells.rows))


def _about(kept: Kept) -> str:
    """One line that tells it from others of its kind: its caption, or else what was picked."""
    values = (value for choice, value in kept.picks.items() if value and choice != "line")
    picked = (named(value).title.removeprefix(SCORE) for value in values)
    return " ".join((kept.caption or " · ".join(picked)).split())
