"""A run is a row of sittings. Each opens a window, moves at random, checks, and closes it."""

import random
import sys
import threading
import time
import traceback
from collections import Counter
from contextlib import contextmanager
from functools import partial
from unittest.mock import patch

import psutil
from PySide6.QtCore import QEvent, QTimer
from PySide6.QtWidgets import QApplication, QDialog
from shiboken6 import isValid

from benchmarks.driving.monkey import checks
from benchmarks.driving.monkey.moves import SIZES, Monkey
from gui.app.window import Window
from gui.state.preferences import Preferences
from gui.widgets.jobs import Runner

PATIENCE_S = 180


class Run:
    def __init__(self, world, seed):
        self.world, self.random = world, random.Random(seed)
        self.monkey = Monkey(world, self.random)
        self.failures = {}  # the first log for each place
        self.during = Counter()  # moves made while each kind of job ran
        self.tally = Counter()
        self.memory_mb = []  # after each sitting
        self.window = None
        self._running, self._met, self._starts = [], [], {}
        self._is_checking, self._turned_s = False, 0.0

    @property
    def moves(self):
        return self.monkey.counts.total()

    def play(self, moves, sitting, said=lambda: None):
        watch = QTimer(interval=5)
        watch.timeout.connect(self._meet_dialog)
        watch.start()
        reviews_before = checks.leftovers(self.world.scratch) or checks.live_reviews()
        with self.world.fenced(self.random), self._listening():
            for path in self.world.reviews:
                self._note_start(path)
            while self.moves < moves:
                with self._noting():
                    self._sit(min(self.moves + sitting, moves))
                with self._noting():
                    self._close()
                    assert not (left := checks.leftovers(self.world.scratch)), Counter(left)
                    assert checks.live_reviews() <= reviews_before, "a closed Review is in memory"
                self.memory_mb.append(psutil.Process().memory_info().rss >> 20)
                said()
            for path, start in self._starts.items():
                with self._noting():
                    undone, steps = checks.fully_undone(path, self.world.scratch)
                    self.tally["steps undone"] += steps
                    assert undone == start, f"Undo does not lead to the start of {path.name}"
        watch.stop()

    def _sit(self, until):
        window = self.window = Window(Preferences())
        window.resize(*SIZES[1])
        window.show()
        self._begin(self.tally["sittings"])
        self.tally["sittings"] += 1
        while self.moves < until and (front := self._front()):
            self._move(front)
            if self.random.random() < 0.02:
                self._wait(0.3)  # as a person pauses, which lets timers and jobs end
        if self.moves < until:
            self.tally["quits"] += 1
            quits = (n for (_, name), n in self.monkey.triggered.items() if name == "quit")
            assert sum(quits) >= self.tally["quits"], "every window went, and nobody had quit"
        self._check()

    def _begin(self, number):
        world, files, studies = self.world, self.window.files, self.window.studies
        ways = [
            partial(files.open_review, world.minute),
            partial(studies.open, world.study),
            partial(files.open_review, world.demos["home"]),
            partial(files.open_review, world.demos["body"]),
            partial(files.open_paths, [world.recordings / "P1", world.home / "unnamed.csv"]),
            partial(self._compare, world.second),
            partial(files.open_review, world.demos["arm"]),
            studies.set_up,
            partial(files.open_review, world.demos["home"]),
        ]
        ways[number % len(ways)]()
        self._wait(PATIENCE_S, lambda: not files.runner.is_busy)

    def _compare(self, path):
        self.window.files.open_review(path)
        self._wait(PATIENCE_S, lambda: self.window.workspace)
        with patch("gui.widgets.choosers.any_file", lambda *_: self.world.minute):
            self.window.menus.actions["compare"].trigger()

    def _front(self):
        """Mostly the active window. With none open, the user has quit."""
        window, work = self.window, self.window.workspace
        stage = work.video_grid.stage if work and work.video_grid.is_detached else None
        shown = [w for w in (window, window.studies.window, stage) if w and w.isVisible()]
        active = [w for w in shown if w.isActiveWindow() and w is not stage]
        if active and self.random.random() < 0.95:
            return active[0]
        return self.random.choice(shown) if shown else None

    def _move(self, window):
        self.during.update({*self._running, "any job"} if self._running else ())
        self._count_actions()
        with self._noting():
            self.monkey.move(window)
        self._wait(0)
        if work := self.window.workspace:
            with self._noting():
                self._note_start(work.document.review.path)
                checks.check_labels(work)

    def _wait(self, seconds, condition=lambda: False):
        deadline = time.monotonic() + seconds
        while True:
            self._turned_s = time.monotonic()
            time.sleep(0.005 if seconds else 0.001)  # unlike Qt's waiting, it lets jobs run
            with self._noting():
                QApplication.processEvents()
                QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            if (is_met := condition()) or time.monotonic() > deadline:
                return is_met

    def _meet_dialog(self):
        if time.monotonic() - self._turned_s > 1:
            _close_popups()  # some of Qt's own menus, such as a scroll bar's, wait like a dialog
        self._met = [dialog for dialog in self._met if isValid(dialog) and dialog.isVisible()]
        if (dialog := QApplication.activeModalWidget()) and dialog not in self._met:
            self._met.append(dialog)
            # From a timer of its own, so that this one can meet a dialog that opens from it.
            QTimer.singleShot(0, dialog, partial(self._visit, dialog))

    def _visit(self, dialog):
        def is_on_top():
            return isValid(dialog) and dialog is QApplication.activeModalWidget()

        self.monkey.touched.add(type(dialog))
        self.tally["dialogs"] += 1
        most = 0 if self._is_checking else 12 if dialog.width() > 800 else 4
        for _ in range(self.random.randint(0, most)):
            if is_on_top():
                self._move(dialog)
        _close_popups()
        if is_on_top() and not self._is_checking and self.random.random() < 0.75:
            for _ in range(2):  # the first press may start a job, and the second end the dialog
                self._wait(5, lambda: not is_on_top() or not _is_busy(dialog))
                if is_on_top():
                    self.world.mend_typed_paths()
                    self.monkey.trail.append(f"{dialog.ok.text()} in {type(dialog).__name__}")
                    dialog.ok.click()
        if isValid(dialog):
            QDialog.reject(dialog)

    def _check(self):
        window = self.window

        def is_settled():
            _close_popups()
            parts = (window.workspace, window.studies.window)
            if window.workspace:
                window.work.playback.pause()
            return not window.files.runner.is_busy and all(p.is_settled for p in parts if p)

        self._is_checking = True
        try:
            for _ in range(2):  # the second for what the last signal set off
                assert self._wait(PATIENCE_S, is_settled), f"stuck, with {self._running} running"
            if window.workspace:
                checks.check_file_and_metrics(window.work, self.world.scratch)
                self.tally["checks of file and metrics"] += 1
        finally:
            self._is_checking = False

    def _close(self):
        self.window.studies.quit()
        self.window.deleteLater()
        self.window = None

    def _note_start(self, path):
        if path not in self._starts:
            self._starts[path] = checks.fully_undone(path, self.world.scratch)[0]

    def _count_actions(self):
        triggered = self.monkey.triggered
        for window in (self.window, self.window.studies.window):
            if window and not window.property("counted"):
                window.setProperty("counted", True)
                for name, action in window.menus.actions.items():
                    key = type(window), name
                    action.triggered.connect(lambda *_, key=key: triggered.update([key]))

    @contextmanager
    def _listening(self):
        start, running = Runner.start, self._running

        def counted(runner, text, work, *rest, **options):
            def working(progress):
                running.append(text)
                try:
                    return work(progress)
                finally:
                    running.remove(text)

            start(runner, text, working, *rest, **options)

        with (
            patch.object(Runner, "start", counted),
            patch.object(sys, "excepthook", lambda _, error, __: self.note(error)),
            patch.object(sys, "unraisablehook", lambda facts: self.note(facts.exc_value)),
            patch.object(threading, "excepthook", lambda facts: self.note(facts.exc_value)),
        ):
            yield

    @contextmanager
    def _noting(self):
        try:
            yield
        except Exception as error:
            self.note(error)

    def note(self, error):
        """The run goes on, so that one run finds many faults."""
        lines = [frame[:2] for frame in traceback.extract_tb(error.__traceback__)]
        log = "".join(traceback.format_exception(error, limit=-8))
        trail = "; ".join(self.monkey.trail)
        place = (type(error), *lines[-1:]) if lines else str(error)
        self.failures.setdefault(place, f"Move {self.moves}, after: {trail}\n{log}")


def _is_busy(dialog):
    return any(runner.is_busy for runner in dialog.findChildren(Runner))


def _close_popups():
    for _ in range(5):  # a menu, its submenu, and so on
        if popup := QApplication.activePopupWidget():
            popup.close()
