"""The main window: the start page or one Review, under the menus."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QSize, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDragLeaveEvent, QDropEvent, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QWidget

from gui.app.actions import GESTURES, MENUS, SHEET_COLUMNS, VALUE_KEYS, plug_in_actions
from gui.app.files import Files
from gui.app.next_step import NextStepBar, next_step
from gui.app.start_page import StartPage
from gui.app.studies import Studies, bring_forward
from gui.help.manual import Manual
from gui.proposals.actions import LAST_BUILT_IN
from gui.state.preferences import Preferences
from gui.widgets import messages, theme
from gui.widgets.actions import Menus, Needs
from gui.widgets.basic import boxed, column
from gui.widgets.form import dismiss_dialogs
from gui.widgets.key_sheet import KeySheet, key_sections
from gui.widgets.status import Status

if TYPE_CHECKING:
    from annotation.live.live_review import LiveReview
    from gui.app.workspace import Workspace

USUAL_SIZE = QSize(1600, 950)
MENUS_PX, CAPTION_PX = 720, 520


class Window(QMainWindow):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        self._is_for_picture = False
        self.workspace: Workspace | None = None
        self.files = Files(self, preferences)
        self.manual = Manual()
        self.studies = Studies(self, self.files, preferences, self._open_path, self.manual)
        self.files.opened.connect(self.show_review)
        self.menus: Menus[Window] = Menus(self, MENUS, VALUE_KEYS)
        self.status = Status(self.show_keys, self.explain)
        self.setStatusBar(self.status)
        self._caption = self.status.add_caption(self, CAPTION_PX)
        self.start = StartPage(self.files, self.studies, preferences)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start)
        self.next_step = NextStepBar(
            preferences, self.menus.actions, self.manual.open, lambda: next_step(self.workspace)
        )
        self.setCentralWidget(boxed(column(self.next_step, self._pages, spacing=0)))
        self.setAcceptDrops(True)
        self.resize(self.screen().availableSize().boundedTo(USUAL_SIZE))
        saved = QByteArray.fromBase64(preferences.get("geometry", "").encode())
        # On a small screen only the window manager knows how much room its frame leaves.
        self.wants_whole_screen = not self.restoreGeometry(saved) and self.size() != USUAL_SIZE
        self._follow()

    @property
    def work(self) -> "Workspace":
        """The open Review's page. Only for use while one is open."""
        assert self.workspace is not None
        return self.workspace

    def show_review(self, review: "LiveReview", detect: bool = False) -> None:
        from gui.app.workspace import Workspace

        self.close_review()
        if self.studies.window:
            bring_forward(self)
        self.menus.extend("Detect", LAST_BUILT_IN, plug_in_actions())
        work = self.workspace = Workspace(
            review, self._preferences, self.menus.actions, self._pages
        )
        work.document.said.connect(self.status.say)
        work.document.refused.connect(self.status.warn)
        work.document.changed.connect(self._follow)
        work.side.metrics.to_check.changed.connect(self.next_step.follow)
        work.document.runner.busy_changed.connect(self.next_step.follow)
        work.raters.review_wanted.connect(self.files.open_review)
        work.recording.damaged.connect(
            lambda error: self.files.offer_remedy(error, self.close_review)
        )
        self.status.watch(work.document.runner)
        self._pages.addWidget(work)
        self._pages.setCurrentWidget(work)
        self._preferences.note_recent(review.path)
        self._follow()
        work.begin()
        if review.why_read_only:
            self.status.warn(f"Read-only: {review.why_read_only}.")
        elif detect:
            work.proposals.detect(then=work.navigation.offer_proposal)
        elif review.contents.consensus:
            self.status.say("D goes to the next disagreement; A or B settles it.")
        elif review.contents.searched:
            self.status.say(
                "Enter accepts a proposal and X rejects it. Every edit is saved at once."
                + " ↑ and ↓ choose a track, and F3 shows them all." * work.arrangement.is_labelling
            )
        elif review.is_copied():
            self.status.say("Your own copy to label. Drag on a lane, or press I and O, to draw.")
        else:
            self.status.say("Nothing has been detected yet: choose Detect ▸ Detect everything.")
        if note := review.upgrade_note:
            title = "This Review was upgraded"
            QTimer.singleShot(0, work, lambda: messages.show_notes(self, title, [note]))

    def close_review(self) -> None:
        if work := self.workspace:
            self.workspace = None
            dismiss_dialogs(work)
            work.end()
            self._pages.removeWidget(work)
            work.deleteLater()
            self.status.say("")
            self._follow()

    def leave_review(self) -> None:
        """Close the Review, and go to the Study if one is open, or else to the start page."""
        if self.studies.window:
            self.close()
            self.studies.come_back()
        else:
            self.close_review()

    def prepare_for_picture(self) -> None:
        """Look as the window does to someone who may edit, with no message in the status bar."""
        self._is_for_picture = True
        self.status.say("")
        self._follow()

    def switch_theme(self) -> None:
        self._preferences.set("theme", theme.switch())

    def cancel_jobs(self) -> None:
        self.files.runner.cancel()
        if self.workspace:
            self.workspace.document.runner.cancel()

    def explain(self, screen: QWidget | None = None) -> None:
        """Open the manual at the page for a dialog, or else for what this window shows."""
        self.manual.explain(screen or (self.workspace.in_view if self.workspace else self.start))

    def show_keys(self) -> None:
        KeySheet(self, key_sections(MENUS, GESTURES), SHEET_COLUMNS).ask()

    def open_menus(self) -> None:
        self.menus.open()

    def show_about(self) -> None:
        messages.show_about(self)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Shrink the caption in a narrow window, so that the menus fit."""
        if not self.menuBar().isNativeMenuBar():
            self._caption.setFixedWidth(min(max(self.width() - MENUS_PX, 0), CAPTION_PX))
            self._caption.setIndent(0)  # which makes the label forget its old size hint
            self.menuBar().setCornerWidget(self._caption)  # which lays the bar out again

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()
            self.start.highlight(True)

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        self.start.highlight(False)

    def dropEvent(self, event: QDropEvent) -> None:
        self.start.highlight(False)
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        # Later, or the program that the files came from would hang until the dialog closes.
        QTimer.singleShot(0, self, partial(self.files.open_paths, paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        self._preferences.set("geometry", bytes(self.saveGeometry().toBase64().data()).decode())
        # While a Study is open, this window comes back for its next Review.
        if self.studies.window:
            self.files.runner.cancel()
        else:
            self.files.runner.close()
            self.manual.close()
        self.close_review()

    def _open_path(self) -> Path | None:
        return self.workspace.document.review.path.resolve() if self.workspace else None

    def _follow(self) -> None:
        document = self.workspace.document if self.workspace else None
        is_editable = self._is_for_picture or bool(document and document.is_editable)
        has_body = bool(self.workspace and self.workspace.body.is_on_offer)
        met: dict[Needs, bool] = {
            "nothing": True,
            "review": bool(document),
            "editable": is_editable,
        }
        self.menus.offer({needs for needs, is_met in met.items() if is_met})
        self.menus.withdraw("Body", not has_body)
        self.next_step.follow()
        if document is None:
            self.setWindowTitle("Reachmark")
            self._caption.setText("")
            return
        recording = document.contents.recording
        facts = (
            "Simulated data" if recording.simulated else "",
            "" if recording.participant == "Simulated" else recording.participant,
            recording.visit,
            f"{recording.affected} side affected" if recording.affected else "",
            "" if is_editable else "read-only",
        )
        self._caption.setText(" · ".join(fact for fact in facts if fact))
        self.setWindowTitle(f"{document.review.path.stem.replace('[*]', '[*][*]')} – Reachmark")
