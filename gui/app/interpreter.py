"""Keeping Python itself from holding up the window while jobs run."""

import gc
import sys
import time

from PySide6 import QtCore, QtGui, QtWidgets
from PySide6.QtCore import QObject, QTimer

from core.base import imports

# A frame gives up Python's lock at each of many array operations, and then waits this long for a
# busy thread to hand it back. The usual 5 ms would add up to half a second.
_SWITCH_S = 0.001 if sys.platform == "win32" else 0.0002  # Windows waits in whole milliseconds
_NEVER = 2**30
_COLLECT_AFTER = 30  # collections of the middle generation
_IDLE_MS, _IDLE_CPU_S = 5000, 0.05


def tune(app: QObject) -> None:
    """Set the interpreter up for a window. Call it once, at launch.

    A full garbage collection stops all threads for 0.1 s or more, so it waits until the user is
    idle. Short-lived objects, which are nearly all of the garbage, are collected as usual.
    """
    imports.take_turns()
    _make_qt_classes()
    sys.setswitchinterval(_SWITCH_S)
    gc.set_threshold(*gc.get_threshold()[:2], _NEVER)
    IdleCollector(app).start(_IDLE_MS)


def _make_qt_classes() -> None:
    """PySide makes each class when it is first named, and that is not safe on two threads.

    pyqtgraph names them all while a job imports it. If the window used a half-made one just then,
    the process would crash.
    """
    for module in (QtCore, QtGui, QtWidgets):
        for name in dir(module):
            getattr(module, name)


def collect_garbage() -> None:
    """Run a full collection, unless little has happened since the last."""
    if gc.get_count()[2] > _COLLECT_AFTER:
        gc.collect()


class IdleCollector(QTimer):
    """Collects garbage after an interval in which the window's thread did next to nothing.

    Keys, drags, playback and a job's progress all take its time, so one measure covers them, and
    no event has to pass through a filter.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._cpu_s = time.thread_time()
        self.timeout.connect(self._collect_if_idle)

    def _collect_if_idle(self) -> None:
        if time.thread_time() - self._cpu_s < _IDLE_CPU_S:
            collect_garbage()
        self._cpu_s = time.thread_time()
