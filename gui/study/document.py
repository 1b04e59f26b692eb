"""An open Study as the widgets see it. It follows the disk, and runs one job at a time."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from annotation.study.cohort import Cohort
from annotation.study.files import FileStamp, find_scores, stamp_of
from annotation.study.gathering import Gatherer
from annotation.study.summary import Counting
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from gui.state.preferences import Preferences
from gui.study.roster import Roster, roster_of
from gui.widgets.jobs import Runner
from gui.widgets.keys import REFRESH_KEYS, alternatives, key_name

T = TypeVar("T")
POLL_MS = 300
LONGEST_REST_S = 30.0
_REFRESH = key_name(alternatives(REFRESH_KEYS)[0])


class StudyDocument(QObject):
    changed = Signal()
    said = Signal(str)
    warned = Signal(str)
    failed = Signal(object)  # a ReachmarkError that the user must not miss
    _partly = Signal(object, object)

    def __init__(self, folder: Path, preferences: Preferences, parent: QObject) -> None:
        super().__init__(parent)
        self.folder, self._preferences = folder, preferences
        self.roster = Roster()
        self.is_whole = False  # whether every Review has its row
        self.halted = ""  # why the rows no longer follow the disk
        self.scores: Path | None = None  # the table in use
        self.gatherer = Gatherer(folder)
        self.accepted_movements = False
        self.is_in_front = True
        self._began_s = self._rested_s = 0.0
        self.runner, self._watcher = Runner(self), Runner(self)
        self._is_due, self._is_gathering, self._is_closed = True, False, False
        self._retry = True  # whether to try the Reviews that failed again
        self._waiting: Callable[[], None] | None = None  # a job that the user asked for
        self._scores_stamp: FileStamp | None = None  # to retry a refused table once it changes
        self.runner.failed.connect(self._fail)
        self._watcher.failed.connect(lambda error: self._halt(f"{error} {_REFRESH} tries again."))
        self.runner.cancelled.connect(self._stop)
        self.runner.busy_changed.connect(self._advance, Qt.ConnectionType.QueuedConnection)
        self._partly.connect(self._grow, Qt.ConnectionType.QueuedConnection)
        self._poll = QTimer(self, interval=POLL_MS)
        self._poll.timeout.connect(self._look)
        self._poll.start()

    @property
    def is_settled(self) -> bool:
        return not (self._is_due or self._waiting or self.runner.is_busy)

    def refresh(self, retry: bool = True) -> None:
        self._is_due, self._retry, self.halted = True, retry, ""
        self._advance()

    def use_scores(self, path: Path | None) -> None:
        chosen: dict[str, str] = self._preferences.get("scores", {})
        self._preferences.set("scores", {**chosen, str(self.folder): str(path or "")})
        self._start_over()

    def count_accepted_movements(self, is_on: bool) -> None:
        if is_on != self.accepted_movements:
            self.accepted_movements = is_on
            self.gatherer = Gatherer(self.folder, Counting(accepted_movements=is_on))
            self._start_over()

    def start(self, text: str, work: Callable[[Progress], T], done: Callable[[T], object]) -> None:
        """Run a job that the user asked for. Computing the rows gives way, and resumes after."""
        if self._waiting or (self.runner.is_busy and not self._is_gathering):
            self.warned.emit("Wait for the job that is running, or cancel it.")
            return
        self._waiting = partial(self.runner.start, text, work, done)
        self._start_over()

    def close(self) -> None:
        self._is_closed = True
        self._poll.stop()
        self.runner.close()
        self._watcher.close()

    @property
    def _chosen(self) -> str | None:
        """The table of scores: None where the user has not said, and empty for no scores."""
        return self._preferences.get("scores", dict[str, str]()).get(str(self.folder))

    def _start_over(self) -> None:
        if self._is_gathering:
            self.runner.cancel()
        self.refresh()

    def _advance(self) -> None:
        if self.runner.is_busy or self._is_closed:
            return
        job, self._waiting, self._is_gathering = self._waiting, None, False
        if job:
            job()
        elif self._is_due:
            self._is_due, self._is_gathering, self._began_s = False, True, time.monotonic()
            gathering = partial(self._gather, self.gatherer, self._chosen)
            self.runner.start("Computing", gathering, self._show)

    def _gather(
        self, gatherer: Gatherer, chosen: str | None, progress: Progress
    ) -> tuple[Roster, Path | None, FileStamp | None]:
        due_s, problem = 0.0, ""

        def tell(cohort: Cohort) -> None:
            nonlocal due_s
            if (began_s := time.monotonic()) >= due_s:
                self._partly.emit(roster_of(cohort, problem), scores)
                # However many rows there are, showing them takes a tenth of the time at most.
                due_s = began_s + 10 * (time.monotonic() - began_s)

        scores, stamp = None, None
        try:
            scores = (
                find_scores(self.folder) if chosen is None else Path(chosen) if chosen else None
            )
            stamp = stamp_of(scores) if scores else None
            return (
                roster_of(gatherer.gather(scores, progress, tell, retry=self._retry)),
                scores,
                stamp,
            )
        except ReachmarkError as error:
            problem = str(error)
        # If this goes well, the scores were at fault, and the Reviews are worth seeing without.
        return roster_of(gatherer.gather(None, progress, tell), problem), scores, stamp

    def _grow(self, roster: Roster, scores: Path | None) -> None:
        # A row that is being computed again keeps its last numbers, and its place, until then.
        if not self._is_closed and len(roster.cells.rows) > len(self.roster.cells.rows):
            self.roster, self.scores, self.is_whole = roster, scores, False
            self.changed.emit()

    def _show(self, outcome: tuple[Roster, Path | None, FileStamp | None]) -> None:
        self.roster, self.scores, self._scores_stamp = outcome
        self.is_whole, now_s = True, time.monotonic()
        # Someone who labels a long Review should not share the machine with this all the time.
        took_s = now_s - self._began_s if len(self.gatherer.computed) == 1 else 0
        self._rested_s = now_s + min(took_s, LONGEST_REST_S)
        self.changed.emit()

    def _look(self) -> None:
        is_resting = not self.is_in_front and time.monotonic() < self._rested_s
        if not self.is_settled or self.halted or self._watcher.is_busy or is_resting:
            return
        gatherer, scores, stamp = self.gatherer, self.scores, self._scores_stamp
        is_refused, is_found = bool(self.roster.scores_problem), self._chosen is None

        def look(_: Progress) -> bool:
            if is_found and find_scores(self.folder) != scores:
                return True
            try:
                if is_refused:
                    return (
                        gatherer.has_changed(None)
                        or (stamp_of(scores) if scores else None) != stamp
                    )
                return gatherer.has_changed(scores)
            except ReachmarkError:
                return True  # gathering meets the same error, and reports it

        def done(has_changed: bool) -> None:
            if has_changed and not self.halted:
                self.refresh(retry=False)

        self._watcher.start("", look, done)

    def _fail(self, error: ReachmarkError) -> None:
        if self._is_gathering:
            self._halt(f"{error} {_REFRESH} tries again.")
        else:
            self.failed.emit(error)

    def _stop(self) -> None:
        if not self._is_gathering:
            self.said.emit("Cancelled")
        elif not self._is_due:
            self._halt(
                f"Computing was cancelled, so the rows may be out of date. {_REFRESH} goes on."
            )

    def _halt(self, why: str) -> None:
        self.halted = why
        self.changed.emit()
