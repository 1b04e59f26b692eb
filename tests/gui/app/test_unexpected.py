import shutil
import sys
import threading
from unittest.mock import patch

import pytest
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication, QPlainTextEdit, QPushButton

from annotation.live.live_review import LiveReview
from benchmarks.driving.driver import wait_for
from benchmarks.support.reviews import reaching, times
from benchmarks.support.sensors import write_sensor
from gui.app.application import report_errors
from gui.study import batch_dialog
from gui.timeline.overview import Overview
from gui.widgets import unexpected

pytestmark = pytest.mark.qt_no_exception_capture


@pytest.fixture
def logs(at_work, monkeypatch):
    """The log of each such dialog, as its Copy button gives it."""
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)
    monkeypatch.setattr(unexpected, "REMIND_EVERY_S", 0)
    report_errors(at_work.window)
    copied, handle = [], at_work._handle

    def copying(dialog, is_message):
        if is_message and dialog.findChild(QPlainTextEdit):
            next(b for b in dialog.findChildren(QPushButton) if b.text() == "Copy").click()
            copied.append(QApplication.clipboard().text())
        handle(dialog, is_message)

    monkeypatch.setattr(at_work, "_handle", copying)
    yield copied
    sys.last_value = sys.last_traceback = sys.last_exc = None  # they hold the window's parts


def fail(*_, **__):
    raise KeyError("nobody foresaw this")


def test_a_storm_from_painting_a_timer_and_a_thread_is_told_once(at_work, logs, monkeypatch):
    failures = []
    monkeypatch.setattr(Overview, "_paint_recording", lambda *_: failures.append(1) or fail())
    overview = at_work.work.overview
    timer = QTimer(overview, interval=1)
    timer.timeout.connect(fail)
    timer.timeout.connect(lambda: setattr(overview, "_painted", None) or overview.update())
    timer.start()
    threading.Thread(target=fail).start()
    loop = QEventLoop()  # as in the app: called from Python, Qt would raise the error to the caller
    timer.timeout.connect(lambda: len(failures) > 20 and "again" in at_work.status and loop.quit())
    QTimer.singleShot(20_000, loop, loop.quit)
    loop.exec()
    timer.stop()
    monkeypatch.setattr(Overview, "_paint_recording", lambda *_: None)
    assert len(failures) > 20
    assert len(logs) == 1
    assert all(words in logs[0] for words in ("Reachmark", "Traceback", "nobody foresaw this"))
    at_work.drag("p2p_left", 1, 2)
    assert at_work.status.startswith("Saved")


@pytest.mark.parametrize(("broken", "key"), [("detect", "Ctrl+D"), ("evaluate", "Return")])
def test_a_job_that_fails_is_told_once_and_works_the_next_time(at_work, logs, broken, key):
    at_work.focus.select(at_work.labels("p2p_left")[:1])
    with patch.object(LiveReview, broken, fail):
        at_work.press(key)
        wait_for(lambda: logs)
        at_work.settle()
    assert len(logs) == len(at_work.messages) == 1
    assert "in fail" in logs[0]  # the worker's own traceback
    at_work.press(key)
    assert at_work.status.startswith("Saved")
    assert at_work.work.document.analysis.is_current


def test_a_dialog_whose_job_fails_is_not_left_locked(at_work, logs, tmp_path):
    (folder := tmp_path / "many" / "P1").mkdir(parents=True)
    write_sensor(folder / "left_wrist.csv", *reaching(times(5), [2]))

    def run(dialog):
        dialog.fields.source.choose(folder.parent)
        wait_for(dialog.ok.isEnabled)
        dialog.ok.click()
        wait_for(lambda: logs)
        assert dialog.fields.isEnabled()
        assert dialog.ok.isEnabled()
        dialog.reject()

    at_work.expect(run)
    with patch.object(batch_dialog, "run_batch", fail):
        at_work.menu("batch")
    assert len(logs) == 1


def test_a_dialog_is_cancelled_when_another_review_opens_beneath_it(at_work, logs, minute):
    other = shutil.copy(minute, minute.with_name("other.reachmark"))
    at_work.expect(lambda _: at_work.window.files.open_review(other))
    at_work.menu("export")
    assert at_work.work.document.review.path == other
    assert not logs
