"""Errors that nobody foresaw: each is told once, with its log, and the app goes on."""

import sys
import threading
import time
import traceback
from collections.abc import Callable
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal

from core.base.errors import ReachmarkError

REMIND_EVERY_S = 5.0


class UnexpectedError(ReachmarkError):
    """Stands in for an unforeseen error in a job's `failed` signal. `Reporter` shows that one."""

    def __init__(self) -> None:
        super().__init__("An unexpected error stopped this.")


class Reporter(QObject):
    """Reports uncaught errors of all threads. A repeat from the same line gets only a reminder."""

    _caught = Signal(object, str)

    def __init__(
        self, parent: QObject, show: Callable[[str], None], remind: Callable[[], None]
    ) -> None:
        super().__init__(parent)
        self._show, self._remind = show, remind
        self._seen: set[object] = set()
        self._logs: list[str] = []  # not yet shown
        self._is_showing, self._told_s = False, 0.0
        # Not from within the failed handler, which may be painting.
        self._caught.connect(self._tell, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = self._catch
        threading.excepthook = lambda a: self._catch(a.exc_type, a.exc_value, a.exc_traceback)

    def _catch(
        self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None
    ) -> None:
        lines = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(trace)]
        log = "".join(traceback.format_exception(kind, error, trace))
        self._caught.emit(f"{kind} {lines[-1:]}", log)

    def _tell(self, place: str, log: str) -> None:
        if place not in self._seen:
            self._seen.add(place)
            self._logs.append(log)
            if sys.stderr:  # there is none under pythonw
                print(log, file=sys.stderr)
        if self._is_showing:
            return
        if self._logs:
            self._show_logs()
        elif time.monotonic() - self._told_s > REMIND_EVERY_S:
            self._told_s = time.monotonic()
            self._remind()

    def _show_logs(self) -> None:
        """Show the waiting logs in one dialog. Those that come meanwhile share the next one."""
        self._is_showing = True
        try:
            while self._logs:
                logs, self._logs = self._logs, []
                self._show("\n".join(logs))
        finally:
            self._is_showing = False
