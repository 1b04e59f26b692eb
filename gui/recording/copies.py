"""Other copies of the open Review: merging one, and offering work that was rescued."""

from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication, QWidget

from annotation.edits.replaying import Conflict
from annotation.model.contents import Edit
from core.base.errors import ReachmarkError
from gui.recording.merge_dialog import MergeDialog
from gui.state.document import Document
from gui.widgets import choosers, messages


class CopyCommands(QObject):
    _replaced = Signal()

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(document)
        self._document, self._review, self._parent = document, document.review, parent
        self._replaced.connect(self.offer_rescued, Qt.ConnectionType.QueuedConnection)
        self._review.rescue_listeners.append(self._replaced.emit)
        if self._review.rescued:
            QTimer.singleShot(0, self, self.offer_rescued)

    def choose_and_merge(self) -> None:
        if path := choosers.review(self._parent, self._review.path.parent):
            self._merge(path)

    def offer_rescued(self) -> None:
        """Offer the newest work that the file lacks. If declined, each opening asks again."""
        review, parent, title = self._review, self._parent, "Work is missing from this file"
        if QApplication.activeModalWidget():
            QTimer.singleShot(500, self, self.offer_rescued)
            return
        review.acknowledge_replacement()
        if not review.rescued:
            return
        rescued = review.rescued[0]
        text = f"{rescued.describe(review.path)}\n\nThat work was kept, and nothing is lost."
        if review.why_read_only:
            messages.show_notes(parent, title, [text, f"It is in `{rescued.path}`."])
        elif rescued.can_be_merged:
            text += " If you do not want it, bring it back and undo that: it is then set aside."
            if messages.confirm(parent, title, text, "Bring it back"):
                self._merge(rescued.path)
        elif messages.confirm(parent, title, text, "Put it beside this file"):
            try:
                beside = review.put_beside(rescued)
                self._document.said.emit(f"The earlier Review is now “{beside.name}”")
            except ReachmarkError as error:
                messages.show_error(parent, error)

    def _merge(self, path: Path) -> None:
        document, review = self._document, self._review

        def settle(conflicts: list[Conflict]) -> None:
            kept = MergeDialog(self._parent, path.name, conflicts).ask() if conflicts else set()
            if kept is not None:
                seen = {each.what for each in conflicts}
                document.start("Merging", lambda _: review.merge_copy(path, seen, kept), done)

        def done(edit: Edit) -> None:
            unchanged = f"“{path.name}” has nothing to add"
            document.said.emit(f"Saved · {edit.description}" if edit else unchanged)

        document.start("Comparing the copies", lambda _: review.conflicts_with(path), settle)
