"""The Study window, which puts its pages together, and the table behind its menus and keys."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Protocol

from PySide6.QtCore import QByteArray, QEvent, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QLabel,
    QMainWindow,
    QMenu,
    QStackedWidget,
    QTabBar,
    QTextEdit,
    QWidget,
)

from annotation.study.kept import Kept
from core.base.wording import counted
from gui.help import actions as manual
from gui.help.manual import Manual
from gui.state.preferences import Preferences
from gui.study.analyses_page import AnalysesPage
from gui.study.commands import SCORE_SUFFIXES, StudyCommands
from gui.study.document import StudyDocument
from gui.study.report_page import ReportPage
from gui.study.reviews_page import ReviewsPage
from gui.widgets import messages, theme
from gui.widgets.actions import ALWAYS, Action, Entries, Menus, Needs, Submenu
from gui.widgets.basic import STRETCH, boxed, button, column, literal, move_divider, row, tooltip
from gui.widgets.form import dismiss_dialogs
from gui.widgets.key_sheet import KeySheet, key_sections
from gui.widgets.keys import REFRESH_KEYS
from gui.widgets.status import Status

HINTS = (
    "Enter or a double click opens a Review. Its row follows every edit.",
    "Type on a metric to search them all. The results follow every edit.",
    "The report holds these analyses in this order, with numbered figures and tables.",
)


class Host(Protocol):
    """What the Study window asks of the rest of the program."""

    manual: Manual

    def choose(self) -> None: ...
    def set_up(self) -> None: ...
    def new_review(self) -> None: ...
    def release(self, files: Sequence[Path]) -> None: ...
    def leave(self) -> None: ...
    def quit(self) -> None: ...


class StudyWindow(QMainWindow):
    review_wanted = Signal(object)  # its path
    dropped = Signal(object)  # paths that are not scores
    closed = Signal()

    def __init__(self, folder: Path, preferences: Preferences, studies: Host) -> None:
        super().__init__()
        self._preferences = preferences
        self.studies = studies
        self.manual: Manual = studies.manual
        self.setWindowTitle(f"{folder.name.replace('[*]', '[*][*]')} – Study – Reachmark")
        document = StudyDocument(folder, preferences, self)
        self.document: StudyDocument = document
        self.menus: Menus[StudyWindow] = Menus(self, MENUS)
        actions = self.menus.actions
        self.status: Status = Status(self.show_keys, self.explain)
        self.setStatusBar(self.status)
        self.job = self.status.watch(document.runner)
        self.caption = self.status.add_caption(self, 620)
        self.reviews: ReviewsPage = ReviewsPage(document, actions)
        self.analyses: AnalysesPage = AnalysesPage(document, actions)
        self.report: ReportPage = ReportPage(document, actions)
        self.commands = StudyCommands(document, self.reviews, self.analyses, studies.release, self)
        self.tabs, self._pages = QTabBar(drawBase=False), QStackedWidget()
        self.tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabs.setUsesScrollButtons(False)
        for title, page in zip(("Reviews", "Analyses", "Report"), self._every_page, strict=True):
            self.tabs.addTab(title)
            self._pages.addWidget(page)
        self.reviews.table.arranged.connect(self._offer)
        self.analyses.table.arranged.connect(self._offer)
        self.accepted: QCheckBox = QCheckBox("Accepted movements only")
        self.accepted.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.accepted.setToolTip(
            tooltip("Leave out the P2P movements and reaches that nobody has accepted.")
        )
        self.scores = button("", actions["scores"].trigger)
        self.export = button("Export results…", actions["export"].trigger, "primary")
        tools = row(self.accepted, self.scores, self.export, spacing=12, margins=(0, 4, 0, 6))
        bar = boxed(row(self.tabs, STRETCH, tools, margins=(16, 0, 16, 0)), "bar")
        self.setCentralWidget(boxed(column(bar, self._pages, spacing=0)))
        self.setAcceptDrops(True)

        self.tabs.currentChanged.connect(self.open_tab)
        self.accepted.toggled.connect(document.count_accepted_movements)
        self.reviews.table.opened.connect(lambda file: self.review_wanted.emit(folder / file))
        self.analyses.answered.connect(self._offer)
        self.analyses.participant_chosen.connect(self._go_to_review)
        self.report.changed.connect(self._offer)
        document.changed.connect(self._follow)
        document.runner.busy_changed.connect(self._offer)
        document.said.connect(self.status.say)
        document.warned.connect(self.status.warn)
        document.failed.connect(partial(messages.show_error, self))
        self._follow()
        self.open_tab(0)
        document.refresh()

    @property
    def page(self) -> ReviewsPage | AnalysesPage | ReportPage:
        return self._every_page[self.tabs.currentIndex()]

    @property
    def _every_page(self) -> tuple[ReviewsPage, AnalysesPage, ReportPage]:
        return self.reviews, self.analyses, self.report

    @property
    def is_settled(self) -> bool:
        """Whether all that is on show is up to date."""
        is_saving = self.commands.saver.is_busy
        pages = self.analyses.is_settled and self.report.is_settled
        return self.document.is_settled and pages and not is_saving

    def show_like(self, other: QMainWindow) -> None:
        """Show the window with its last size and place, or else as large as `other`."""
        saved = QByteArray.fromBase64(self._preferences.get("study_geometry", "").encode())
        if not self.restoreGeometry(saved):
            self.resize(other.size())
            self.setWindowState(other.windowState() & Qt.WindowState.WindowMaximized)
        self.show()

    def open_tab(self, at: int) -> None:
        self.tabs.setCurrentIndex(at)
        self._pages.setCurrentIndex(at)
        self.status.say(HINTS[at])
        (self.reviews.table, self.analyses.list, self.report.list)[at].setFocus()
        self._offer()

    def _go_to_review(self, file: str) -> None:
        """Select its row on the Reviews tab, clearing a filter that hides it."""
        table = self.reviews.table
        if file not in table.keys:
            self.reviews.filter.clear()
        if file in table.keys:
            self.open_tab(0)
            table.selectRow(table.keys.index(file))

    def open_current(self) -> None:
        if file := self.reviews.table.current:
            self.reviews.table.opened.emit(file)

    def copy(self) -> None:
        """Copy the selected text, or else the table's rows."""
        focus, table = self.focusWidget(), self.page.table
        if isinstance(focus, QTextEdit) and focus.textCursor().hasSelection():
            focus.copy()
            return
        if isinstance(focus, QLabel) and focus.hasSelectedText():
            QApplication.clipboard().setText(focus.selectedText())
            return
        QApplication.clipboard().setText(table.copied())
        count = len(table.selected or table.keys)
        self.status.say(f"Copied {counted(count, 'row')}")

    def keep_analysis(self) -> None:
        if answer := self.analyses.answer:
            self.report.add(Kept(answer.question.analysis.name, answer.picks))

    def save_report(self) -> None:
        self.report.store_caption()
        self.commands.save_report()

    def focus_filter(self) -> None:
        if not isinstance(page := self.page, ReportPage):
            page.filter.setFocus()

    def clear_filter(self) -> None:
        if not isinstance(page := self.page, ReportPage):
            page.filter.clear()
            if page.filter.hasFocus():
                page.table.setFocus()

    def switch_theme(self) -> None:
        self._preferences.set("theme", theme.switch())

    def explain(self, screen: QWidget | None = None) -> None:
        """Open the manual at the page for a dialog, or else for the tab in view."""
        self.manual.explain(screen or self.page)

    def show_keys(self) -> None:
        KeySheet(self, key_sections(MENUS, GESTURES), SHEET).ask()

    def show_about(self) -> None:
        messages.show_about(self)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange:
            self.document.is_in_front = self.isActiveWindow()
        super().changeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if len(paths) == 1 and paths[0].suffix.lower() in SCORE_SUFFIXES:
            self.document.use_scores(paths[0])
        else:
            QTimer.singleShot(0, self, partial(self.dropped.emit, paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        geometry = bytes(self.saveGeometry().toBase64().data()).decode()
        self._preferences.set("study_geometry", geometry)
        self.report.store_caption()
        dismiss_dialogs(self)
        self.document.close()
        self.analyses.end()
        self.report.previewer.close()
        self.commands.saver.close()
        self.closed.emit()

    def _follow(self) -> None:
        cohort, scores = self.document.roster.cohort, self.document.scores
        people = len(cohort.by_participant)
        facts = (
            "Simulated data" if cohort.simulated else "",
            self.document.folder.name,
            counted(people, "participant") if people else "",
            "accepted movements only" if cohort.counting.accepted_movements else "",
        )
        self.caption.setText(" · ".join(fact for fact in facts if fact))
        text = f"Scores: {scores.name}" if scores else "Choose scores…"
        fitted = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, 300)
        self.scores.setText(literal(fitted))
        self.scores.setToolTip(tooltip(str(scores or ""), "Choose or drop a CSV or Excel table."))
        self._offer()

    def _offer(self) -> None:
        answer, table = self.analyses.answer, self.page.table
        met: dict[Needs, object] = {
            "nothing": True,
            "members": self.document.roster.cohort.members,
            "whole": self.document.is_whole and self.reviews.table.cells.rows,
            "scores": self.document.scores,
            "job": self.document.runner.is_busy,
            "table": self.page is not self.report and table.cells.rows,
            "row": self.page is self.reviews and table.keys,
            "figure": self.page is self.analyses and answer and answer.result.chart,
            "answer": self.page is self.analyses and answer and answer.result.is_answered,
            "kept": self.page is self.report and self.report.current,
        }
        self.menus.offer({needs for needs, is_met in met.items() if is_met})
        self.export.setEnabled(bool(met["members"]))
        self.report.save.setEnabled(bool(met["members"]))
        self.tabs.setTabText(2, f"Report ({n})" if (n := len(self.report.kept)) else "Report")

    def fill_sorting_menu(self, menu: QMenu) -> None:
        table = self.page.table
        for at, head in enumerate(table.cells.heads):
            menu.addAction(literal(" ".join(head.title.split())), partial(table.sort_by, at))


# fmt: off
MENUS: dict[str, Entries[StudyWindow]] = {
    "File": [
        Action("open_study", "Open Study…", "Ctrl+Shift+O", lambda w: w.studies.choose(), ALWAYS),
        Action("batch", "Set up a Study…", "Ctrl+Shift+N", lambda w: w.studies.set_up(), ALWAYS),
        None,
        Action("new", "New Review from files…", "Ctrl+N", lambda w: w.studies.new_review(), ALWAYS),
        Action("open", "Open the Review", "Return Enter", lambda w: w.open_current(), "row"),
        None,
        Action("save_figure", "Save figure…", "Ctrl+S",
               lambda w: w.commands.save_figure(), "figure"),
        Action("save_table", "Save table…", "Ctrl+Shift+S",
               lambda w: w.commands.save_table(w.page is w.analyses), "table"),
        Action("save_report", "Save report…", "Ctrl+Shift+R",
               lambda w: w.save_report(), "members"),
        Action("export", "Export results…", "Ctrl+E", lambda w: w.commands.export(), "members"),
        Action("publish", "Publish a dataset…", "Ctrl+Shift+E",
               lambda w: w.commands.publish(), "whole"),
        None,
        Action("close", "Close Study", "Ctrl+W", lambda w: w.studies.leave(), ALWAYS),
        Action("quit", "Quit", "Ctrl+Q", lambda w: w.studies.quit(), ALWAYS),
    ],
    "Edit": [
        Action("copy", "Copy rows", "Ctrl+C", lambda w: w.copy(), "table"),
        Action("filter", "Filter", "Ctrl+F", lambda w: w.focus_filter(), ALWAYS),
        Action("unfilter", "Clear the filter", "Esc", lambda w: w.clear_filter(), ALWAYS),
        None,
        Action("keep", "Keep for the report", "Ctrl+K", lambda w: w.keep_analysis(), "answer"),
        Action("move_up", "Earlier in the report", "Ctrl+Up",
               lambda w: w.report.move_by(-1), "kept"),
        Action("move_down", "Later in the report", "Ctrl+Down",
               lambda w: w.report.move_by(1), "kept"),
        Action("discard", "Remove from the report", "",
               lambda w: w.report.remove_current(), "kept"),
    ],
    "View": [
        Action("reviews", "Reviews", "Ctrl+1", lambda w: w.open_tab(0), ALWAYS),
        Action("analyses", "Analyses", "Ctrl+2", lambda w: w.open_tab(1), ALWAYS),
        Action("report", "Report", "Ctrl+3", lambda w: w.open_tab(2), ALWAYS),
        Submenu("Sort by", lambda w, menu: w.fill_sorting_menu(menu), "table"),
        Action("larger", "Larger figure", "Alt+Down",
               lambda w: move_divider(w.analyses.figure, 1), "figure"),
        Action("smaller", "Smaller figure", "Alt+Up",
               lambda w: move_divider(w.analyses.figure, -1), "figure"),
        None,
        Action("theme", "Light or dark", "Ctrl+T", lambda w: w.switch_theme(), ALWAYS),
    ],
    "Study": [
        Action("scores", "Choose scores…", "Ctrl+L", lambda w: w.commands.choose_scores(), ALWAYS),
        Action("no_scores", "Use no scores", "", lambda w: w.document.use_scores(None), "scores"),
        None,
        Action("accepted", "Accepted movements only", "Ctrl+Shift+A", lambda w: w.accepted.toggle(),
               ALWAYS, is_on=lambda w: w.accepted.isChecked()),
        Action("refresh", "Look for changes", REFRESH_KEYS,
               lambda w: w.document.refresh(), ALWAYS),
        None,
        Action("settings", "Apply one settings file to all…", "",
               lambda w: w.commands.apply_settings(), "whole"),
        Action("scheme", "Apply one scheme to all…", "",
               lambda w: w.commands.apply_scheme(), "whole"),
        Action("diary", "Import one diary into all…", "",
               lambda w: w.commands.import_diary(), "whole"),
        Action("detect", "Detect again in all…", "",
               lambda w: w.commands.detect_again(), "whole"),
        Action("cancel", "Cancel what is running", "Ctrl+.",
               lambda w: w.document.runner.cancel(), "job"),
    ],
    "Help": [
        *manual.ENTRIES,
        None,
        Action("keys", "Keys", "? F1", lambda w: w.show_keys(), ALWAYS),
        Action("menus", "Open the menus", "F10", lambda w: w.menus.open(), ALWAYS),
        Action("about", "About Reachmark", "", lambda w: w.show_about(), ALWAYS),
    ],
}
# fmt: on

# For the key sheet: what is not an action.
GESTURES = (
    ("Double click", "Open the Review"),
    ("Click a title", "Sort; again to reverse"),
    ("←, →", "Scroll the columns"),
    ("Type on a metric", "Search the metrics"),
    ("Drop a table", "Use it as the scores"),
)
SHEET = (("File", "Edit"), ("View", "Study"), ("More", "Help"))
