"""Long work off the window's thread, with progress and Cancel."""

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from core.base.errors import Cancelled, ReachmarkError
from core.base.progress import Progress
from gui.widgets.basic import RIGHT, ElidedLabel, button, row
from gui.widgets.unexpected import UnexpectedError

T = TypeVar("T")
Q = TypeVar("Q")
_REPORT_EVERY_S = 0.05


class Runner(QObject):
    """Runs one job at a time. Its callbacks and signals arrive on the window's thread."""

    progressed = Signal(float, str)
    busy_changed = Signal(bool)
    failed = Signal(object)  # a ReachmarkError
    cancelled = Signal()
    _ended = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread: threading.Thread | None = None
        self._stop = threading.Event()
        self.is_closed = False
        self._ended.connect(self._finish, Qt.ConnectionType.QueuedConnection)

    @property
    def is_busy(self) -> bool:
        return self._thread is not None

    def start(self, text: str, work: Callable[[Progress], T], done: Callable[[T], object]) -> None:
        """Run `work` on a thread, and pass its result to `done`. Does nothing once closed."""
        if self.is_closed:
            return
        assert not self.is_busy
        self._stop = threading.Event()
        last_s, last_stage = 0.0, text

        def listen(fraction: float, stage: str) -> None:
            nonlocal last_s, last_stage
            if time.monotonic() - last_s > _REPORT_EVERY_S or stage != last_stage:
                last_s, last_stage = time.monotonic(), stage
                self.progressed.emit(fraction, stage)

        def run(progress: Progress) -> None:
            try:
                self._ended.emit((done, work(progress), None))
            except Exception as error:
                self._ended.emit((done, None, error))

        progress = Progress(listen, self._stop, text)
        self._thread = threading.Thread(target=run, args=[progress], name="reachmark-job")
        self._thread.start()
        self.busy_changed.emit(True)
        self.progressed.emit(0.0, text)

    def cancel(self) -> None:
        self._stop.set()

    def close(self) -> None:
        """Stop, and wait until the job has tidied up. No callback follows."""
        self.is_closed = True
        self.cancel()
        if self._thread:
            self._thread.join()

    def _finish(self, outcome: tuple[Callable[[Any], object], object, Exception | None]) -> None:
        if self._thread:
            self._thread.join()
        self._thread = None
        if not self.is_closed:
            self.busy_changed.emit(False)
            self._deliver(*outcome)

    def _deliver(
        self, done: Callable[[Any], object], result: object, error: Exception | None
    ) -> None:
        if isinstance(error, Cancelled):
            self.cancelled.emit()
        elif isinstance(error, ReachmarkError):
            self.failed.emit(error)
        elif error:
            self.failed.emit(UnexpectedError())
            raise error
        else:
            done(result)


class LatestJob(Runner, Generic[Q, T]):
    """Answers the latest question in the background, and skips those that it replaced.

    `work(question, progress)` runs on the job's thread, and then `show(question, answer)` on the
    window's; an error goes to `failed`. A new question cancels the job that is running and drops
    its outcome. With `shows_outdated` that job is finished and shown first, which suits a view
    that follows a drag and would otherwise stay empty until the mouse rests.
    """

    def __init__(
        self,
        parent: QObject,
        text: str,
        work: Callable[[Q, Progress], T],
        show: Callable[[Q, T], object],
        shows_outdated: bool = False,
    ) -> None:
        super().__init__(parent)
        self._text, self._work, self._show = text, work, show
        self._shows_outdated = shows_outdated
        self.question: Q | None = None  # the latest
        self._is_due = self._is_running = self._is_dropped = False

    @property
    def is_settled(self) -> bool:
        """Whether the latest question has been answered, has failed or was cancelled."""
        return self.is_closed or not (self._is_due or self._is_running)

    def ask(self, question: Q | None) -> bool:
        """Ask `question`, or withdraw the last one with None. Returns whether that is a change."""
        if question == self.question:
            return False
        self.question, self._is_due = question, question is not None
        if question is None or not self._shows_outdated:
            self._is_dropped = True
            self.cancel()
        self._start_if_due()
        return True

    def _start_if_due(self) -> None:
        if self._is_due and not self._is_running and (question := self.question) is not None:
            self._is_due, self._is_running, self._is_dropped = False, True, False
            self.start(self._text, partial(self._work, question), partial(self._show, question))

    def _deliver(
        self, done: Callable[[Any], object], result: object, error: Exception | None
    ) -> None:
        is_dropped, self._is_running = self._is_dropped, False
        self._start_if_due()
        if not is_dropped:
            super()._deliver(done, result, error)
        elif error and not isinstance(error, Cancelled | ReachmarkError):
            raise error  # a defect, which is reported even though nobody wants the answer


class JobBar(QWidget):
    """What a Runner is doing, with its Cancel button. Hidden while it is idle."""

    def __init__(self, runner: Runner) -> None:
        super().__init__()
        self._stage = ElidedLabel("muted", RIGHT)
        self._bar = QProgressBar(textVisible=False, maximum=1000)
        self._bar.setValue(0)
        self._bar.setFixedWidth(160)
        self.cancel_button = button("Cancel", runner.cancel, "quiet")
        self.setLayout(row(self._stage, self._bar, self.cancel_button))
        self.hide()
        runner.busy_changed.connect(self._follow)
        runner.progressed.connect(self._show)

    def _follow(self, is_busy: bool) -> None:
        self.setVisible(is_busy)
        if not is_busy:  # reset it while hidden, since a visible bar repaints at once
            self._bar.setValue(0)

    def _show(self, fraction: float, stage: str) -> None:
        self._stage.setText(f"{stage}…")
        self._bar.setValue(round(1000 * fraction))
