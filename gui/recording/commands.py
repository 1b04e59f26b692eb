"""Commands on the Recording as a whole: its details, its forearm axes and its source files."""

from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QWidget

from annotation.edits import recording_edits
from annotation.live.axes import AxisEvidence, axis_evidence, wrists_with_axis
from annotation.model.contents import Edit
from annotation.model.recording import Source
from annotation.storage.database import DamagedReview
from annotation.storage.sources import SourceError
from core.base.errors import ReachmarkError
from core.base.units import SECOND_US
from gui.context import ReviewContext
from gui.recording.copies import CopyCommands
from gui.recording.details_dialog import DetailsDialog
from gui.recording.forearm_axis_dialog import ForearmAxisDialog
from gui.widgets import choosers, messages


class RecordingCommands(QObject):
    damaged = Signal(object)  # a DamagedReview, for which a remedy is to be offered
    _found_damage = Signal(object)  # from the thread that checks a backup

    def __init__(self, context: ReviewContext, parent: QWidget) -> None:
        super().__init__(context.document)
        document = self._document = context.document
        self._focus, self._video_grid = context.focus, context.video_grid
        self._review, self._parent = document.review, parent
        self._asked_about: set[Source] = set()
        self.copies = CopyCommands(document, parent)
        self._found_damage.connect(self.report, Qt.ConnectionType.QueuedConnection)
        self._review.damage_listeners.append(self._found_damage.emit)
        if damage := self._review.damage:
            self._found_damage.emit(damage)

    def edit_details(self) -> None:
        if answer := DetailsDialog(self._parent, self._document.contents.recording).ask():
            self._document.perform(recording_edits.describe, answer.details, answer.forearm_axes)

    def check_axis(self, placement: str | None = None) -> None:
        """Ask about one wrist's forearm axis. None is the first wrist that is in doubt."""
        contents = self._document.contents
        if not wrists_with_axis(contents.recording):
            self._document.refused.emit("A forearm axis needs a wrist sensor with gravity.")
            return
        self._document.start(
            "Looking at the forearms",
            lambda progress: axis_evidence(contents, self._review.signals, progress),
            lambda evidence: self._ask_axis(evidence, placement),
        )

    def _ask_axis(self, evidence: dict[str, AxisEvidence], placement: str | None) -> None:
        for earlier in self._parent.findChildren(ForearmAxisDialog):
            earlier.reject()
        document, focus = self._document, self._focus
        placement = placement or min(evidence, key=lambda name: evidence[name].doubt is None)
        dialog = ForearmAxisDialog(
            self._parent, document.contents, evidence, placement, focus.cursor_us
        )

        def go_to(time_us: int) -> None:
            focus.reveal(time_us - SECOND_US, time_us + SECOND_US)
            focus.move_cursor(time_us)

        def follow_edit(edit: Edit) -> None:
            # Another axis or sync makes its pictures wrong.
            if "recording" in edit.documents:
                dialog.reject()

        links = [
            focus.cursor_moved.connect(lambda: dialog.follow_cursor(focus.cursor_us)),
            document.changed.connect(follow_edit),
        ]

        def finish(is_accepted: int) -> None:
            while links:
                QObject.disconnect(links.pop())
            dialog.deleteLater()
            if is_accepted:
                document.perform(recording_edits.confirm_axes, dialog.answer())

        dialog.moment_wanted.connect(go_to)
        dialog.finished.connect(finish)
        dialog.show_beside(self._parent)

    def report(self, error: ReachmarkError) -> None:
        """Tell the user of a failure in the background. A lost source is asked about only once."""
        if isinstance(error, DamagedReview):
            if not QApplication.activeModalWidget():  # the next edit asks again
                self.damaged.emit(error)
        elif not isinstance(error, SourceError):
            messages.show_error(self._parent, error)
        elif error.source not in self._asked_about:
            self._asked_about.add(error.source)
            if messages.confirm(
                self._parent, "A source file is not as it was", str(error), "Locate…"
            ):
                self.locate()

    def locate(self) -> None:
        if (
            path := choosers.any_file(
                self._parent, "Locate a source file", self._review.path.parent
            )
        ) is None:
            return

        def done(found: list[Source]) -> None:
            if not found:
                self._document.failed.emit(_not_a_source(path))
                return
            self._asked_about.clear()
            self._document.said.emit(f"Found {', '.join(source.name for source in found)}")
            self._document.analysis.update()
            self._video_grid.follow()

        # Its neighbours have most likely moved with it.
        self._document.start(
            "Looking for the sources", lambda p: self._review.relink([path.parent], p), done
        )


def _not_a_source(path: Path) -> ReachmarkError:
    return ReachmarkError(
        f"Neither `{path.name}` nor a file beside it is one of this Review's sources. They are "
        "known by their content, so choose the very file that was imported."
    )
