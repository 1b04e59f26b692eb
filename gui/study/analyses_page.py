"""One analysis at a time: its choices, its finding, its figure and its table."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QCheckBox, QListWidget, QSplitter, QWidget

from annotation.study.analyses.catalogue import ANALYSES
from core.base.wording import counted
from gui.charts.view import ChartView
from gui.study.analyst import Answer, Question, answer_to
from gui.study.cells import Cells
from gui.study.document import StudyDocument
from gui.study.notes import Filter, Notes
from gui.study.picker import Picker
from gui.study.table import SortableTable
from gui.widgets.basic import (
    STRETCH,
    boxed,
    button,
    column,
    emptied,
    label,
    readable,
    row,
    scrolling,
)
from gui.widgets.jobs import LatestJob

SIDE_PX, NOTES_PX = 330, 270
_NOTES_ALONE_PX, _ANY_HEIGHT_PX = 96, 2**24 - 1
MOST_LISTED = 13  # analyses at a time, so that their choices fit below on a small screen


class AnalysesPage(QWidget):
    answered = Signal()
    participant_chosen = Signal(str)  # the file of the Review whose point was clicked

    def __init__(self, document: StudyDocument, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._document = document
        self.answer: Answer | None = None
        self.analyst = LatestJob(self, "Analysing", answer_to, self._show, shows_outdated=True)
        self._picks: dict[str, dict[str, str]] = defaultdict(dict)  # by analysis
        self._laid_out: tuple[str, ...] = ()
        self.pickers: dict[str, Picker] = {}
        self.list = QListWidget()
        self.list.setAccessibleName("Analyses")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.addItems([analysis.title for analysis in ANALYSES])
        self.list.setCurrentRow(0)
        self.list.ensurePolished()
        self._row_px = self.list.sizeHintForRow(0)
        self._is_chosen = False  # whether the user has chosen an analysis
        self.others = QCheckBox()
        self.others.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.keep = button("Keep for the report", actions["keep"].trigger)
        self._choices = column(spacing=4)
        parts_of_side = self.list, self._choices, STRETCH, self.others
        side = scrolling(column(*parts_of_side, margins=(16, 10, 16, 10)))
        side.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        panel = boxed(column(side, row(self.keep, margins=(16, 0, 16, 10)), spacing=0), "panel")
        panel.setFixedWidth(SIDE_PX)

        self.headline = label("Analysing…", "finding", wrap=True)
        self.headline.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.figure = ChartView(is_large=True)
        self.figure.setMinimumSize(320, 200)
        self.notes, self.table = Notes("Notes"), SortableTable("Results")
        self.notes.setMinimumWidth(NOTES_PX)
        self.filter = Filter(self.table, "Filter the rows")
        self._count = label(role="muted")
        self.save_figure = button("Save figure…", actions["save_figure"].trigger)
        self.save_table = button("Save table…", actions["save_table"].trigger)
        tools = row(self.filter, self._count, STRETCH, self.save_figure, self.save_table)
        self._lower = boxed(column(tools, self.table, margins=(0, 8, 0, 0)))
        upper = row(self.figure, self.notes, spacing=16, margins=(0, 0, 0, 6))
        upper.setStretch(0, 3)
        upper.setStretch(1, 1)
        parts = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        self._upper = boxed(upper)
        parts.addWidget(self._upper)
        parts.addWidget(self._lower)
        parts.setSizes([6200, 3800])
        results = column(self.headline, parts, spacing=10, margins=(18, 12, 16, 4))
        results.setStretch(1, 1)
        self.setLayout(row(panel, results, spacing=0))
        self._lower.hide()

        self.figure.clicked.connect(lambda link: self.participant_chosen.emit(link.file))
        self.figure.save_wanted.connect(actions["save_figure"].trigger)
        document.changed.connect(self._list_analyses)
        self.others.toggled.connect(self._list_analyses)
        self.list.currentRowChanged.connect(self._choose)
        self.analyst.failed.connect(self._fail)
        self.table.arranged.connect(self._count_rows)

    @property
    def is_settled(self) -> bool:
        return self.analyst.is_settled and self.figure.is_settled

    def end(self) -> None:
        self.analyst.close()

    def showEvent(self, event: QShowEvent) -> None:
        self._list_analyses()

    def _list_analyses(self) -> None:
        """List those that the Study has the data for. One that the user is looking at stays."""
        suitable, current = self._document.roster.suitable, self.list.currentRow()
        rows = [at for at, analysis in enumerate(ANALYSES) if analysis.name in suitable] or [0]
        self.others.setText(f"Also list {len(ANALYSES) - len(rows)} that need other data")
        self.others.setVisible(len(rows) < len(ANALYSES))
        self.list.blockSignals(True)
        self.list.setCurrentRow(current if self._is_chosen else rows[0])
        listed = (
            range(len(ANALYSES)) if self.others.isChecked() else {*rows, self.list.currentRow()}
        )
        for at in range(len(ANALYSES)):
            self.list.setRowHidden(at, at not in listed)
        self.list.blockSignals(False)
        self.list.setFixedHeight(min(len(listed), MOST_LISTED) * self._row_px + 4)
        self._ask()

    def _choose(self) -> None:
        self._is_chosen = True
        self._ask()

    def _ask(self) -> None:
        if self.isVisible():
            analysis = ANALYSES[self.list.currentRow()]
            picks = dict(self._picks[analysis.name])
            self.analyst.ask(Question(self._document.roster.cohort, analysis, picks))

    def _pick(self, analysis: str, choice: str, value: str) -> None:
        self._picks[analysis][choice] = value
        self._choose()

    def _show(self, _: Question, answer: Answer) -> None:
        self.answer = answer
        self._offer(answer)
        self.headline.setText(readable(answer.result.headline))
        source = answer.question.analysis.source
        notes = [*self._cautions(answer), *answer.result.notes]
        self.notes.fill([*notes, f"Method: {source}"] if source else notes)
        self.figure.show_chart(answer.result.chart)
        self.figure.setVisible(bool(answer.result.chart))
        is_table_alone = answer.result.is_answered and not answer.result.chart
        self._upper.setMaximumHeight(_NOTES_ALONE_PX if is_table_alone else _ANY_HEIGHT_PX)
        if answer.cells is not self.table.cells:
            self.table.fill(answer.cells)
        self._lower.setVisible(bool(answer.cells.rows))
        self.save_figure.setEnabled(bool(answer.result.chart))
        self.keep.setEnabled(answer.result.is_answered)
        self.answered.emit()

    def _fail(self, error: object) -> None:
        """Show the error, and clear the previous answer so that nobody takes it for this one."""
        self.answer = None
        self.headline.setText(readable(error))
        self.notes.fill([])
        self.figure.show_chart(None)
        self.table.fill(Cells())
        self._lower.hide()
        self.keep.setEnabled(False)
        self.answered.emit()

    def _cautions(self, answer: Answer) -> list[str]:
        roster, cohort = self._document.roster, answer.question.cohort
        to_check = len(roster.review_notes) + len(roster.score_notes)
        cautions = {
            "Choose File ▸ Set up a Study, or put Reviews into the folder.": (
                self._document.is_whole and not roster.cells.rows
            ),
            "Not every Review has been computed yet.": not self._document.is_whole,
            "Simulated data: these numbers describe no real person.": cohort.simulated,
            "Only accepted movements count.": cohort.counting.accepted_movements,
            f"To check on the Reviews tab: {to_check:,}.": to_check and self._document.is_whole,
            "There are no scores: choose Study ▸ Choose scores, or drop a table here.": (
                not cohort.scores_file and bool({"score", "group"} & answer.picks.keys())
            ),
        }
        return [text for text, applies in cautions.items() if applies]

    def _offer(self, answer: Answer) -> None:
        name = answer.question.analysis.name
        layout = (name, *(choice.name for choice in answer.choices))
        if layout != self._laid_out:
            if layout[:1] != self._laid_out[:1]:
                self.filter.clear()
            self._laid_out, self.pickers = layout, {}
            emptied(self._choices)
            before: QWidget = self.list
            for choice in answer.choices:
                picker = self.pickers[choice.name] = Picker(choice.title)
                picker.picked.connect(partial(self._pick, name, choice.name))
                title = label(choice.title, "muted")
                title.setContentsMargins(0, 6, 0, 0)
                self._choices.addWidget(title)
                self._choices.addWidget(picker)
                QWidget.setTabOrder(before, picker)
                before = picker
        for choice in answer.choices:
            # The user may have picked again while this answer was being made.
            latest = self._picks[name].get(choice.name, "")
            chosen = latest if latest in choice.options else answer.picks[choice.name]
            self.pickers[choice.name].offer(choice.options, chosen)

    def _count_rows(self) -> None:
        shown, every = len(self.table.keys), len(self.table.cells.rows)
        part = f"{shown:,} of " if shown < every else ""
        self._count.setText(part + counted(every, "row"))
