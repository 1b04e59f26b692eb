"""An open Review as the widgets see it: its contents, its results, and the way to change it."""

from collections.abc import Callable, Mapping
from typing import Concatenate, ParamSpec, TypeVar

from PySide6.QtCore import QObject, Signal

from annotation.live.live_review import LiveReview
from annotation.model.contents import Contents, Edit
from annotation.storage.store import SaveError
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from core.detectors.wrists import NO_SENSOR
from gui.state.analysis import LiveResults
from gui.widgets.jobs import Runner

P = ParamSpec("P")
T = TypeVar("T")


class Document(QObject):
    changed = Signal(object)  # the Edit, once it is on the disk
    said = Signal(str)
    refused = Signal(str)  # why a gesture was refused, for the status bar
    failed = Signal(object)  # a ReachmarkError that the user must not miss
    closing = Signal()
    _edited = Signal(object)

    def __init__(self, review: LiveReview, parent: QObject) -> None:
        super().__init__(parent)
        self.review = review
        self.analysis = LiveResults(review, self)
        self.runner = Runner(self)  # for what the user starts: detection, export
        self.runner.failed.connect(self.failed)
        self.runner.cancelled.connect(lambda: self.said.emit("Cancelled; nothing was changed"))
        # By a label's id: how likely the rater is to want it, according to the learned model.
        self.likelihoods: Mapping[int, float] = {}
        self._edited.connect(self._follow)
        review.listeners.append(self._edited.emit)

    @property
    def contents(self) -> Contents:
        return self.review.contents

    @property
    def is_editable(self) -> bool:
        return self.review.why_read_only is None

    def perform(
        self, make: Callable[Concatenate[Contents, P], Edit], *args: P.args, **kwargs: P.kwargs
    ) -> Edit | None:
        """Make an Edit with `make`, save it and return it. It is empty if nothing changed.

        None means that it was refused or could not be saved, and the user has been told why.
        """
        edit = self._attempt(lambda: self.review.change(make, *args, **kwargs))
        if edit:
            self.said.emit(f"Saved · {edit.description}")
        return edit

    def start(self, text: str, work: Callable[[Progress], T], done: Callable[[T], object]) -> None:
        """Run a job that the user asked for, with progress and Cancel in the status bar."""
        if self.runner.is_busy:
            self.refused.emit("Wait for the job that is running, or cancel it.")
        else:
            self.runner.start(text, work, done)

    def detect(
        self,
        work: Callable[[Progress], tuple[Edit, tuple[str, ...]]],
        if_unchanged: str,
        then: Callable[[], None] = lambda: None,
    ) -> None:
        """Run a detection as a job, and then say what it changed and what it had to skip."""

        def done(outcome: tuple[Edit, tuple[str, ...]]) -> None:
            edit, skipped = outcome
            result = f"Saved · {edit.description}" if edit else if_unchanged
            self.said.emit(result)
            then()
            # That a wrist has no sensor is plain from the tracks.
            if notes := [note for note in skipped if NO_SENSOR not in note]:
                self.refused.emit(" · ".join([result, *notes]))

        self.start("Detecting", work, done)

    def undo_or_redo(self, backwards: bool) -> Edit | None:
        """Undo or redo one step."""
        verb = "undo" if backwards else "redo"
        edit = self._attempt(
            lambda: (self.review.undo() if backwards else self.review.redo()) or Edit("")
        )
        if edit:
            self.said.emit(f"{verb.title()}ne · {edit.description}")
        elif edit is not None:
            self.said.emit(f"There is nothing to {verb}")
        return edit or None

    def close(self) -> None:
        self.closing.emit()
        self.runner.close()
        self.analysis.runner.close()
        self.review.listeners.clear()
        self.review.close()

    def _attempt(self, change: Callable[[], Edit]) -> Edit | None:
        try:
            return change()
        except SaveError as error:
            self.failed.emit(error)
        except ReachmarkError as error:
            self.refused.emit(str(error))
        return None

    def _follow(self, edit: Edit) -> None:
        if not self.runner.is_closed:  # a job's Edit is queued, and may arrive after the end
            self.analysis.update()
            self.changed.emit(edit)
