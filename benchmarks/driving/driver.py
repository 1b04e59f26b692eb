"""Using the real window as a person does: by mouse and keys, at places given in seconds."""

import time

import numpy as np
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage, QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from core.base.units import to_us

LEFT = Qt.MouseButton.LeftButton
NONE = Qt.KeyboardModifier.NoModifier
ALT, CTRL, SHIFT = (
    getattr(Qt.KeyboardModifier, f"{n}Modifier") for n in ("Alt", "Control", "Shift")
)
PATIENCE_S = 25


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_S
    QApplication.processEvents()
    while not condition():
        assert time.monotonic() < deadline, "the window never got there"
        time.sleep(0.002)  # unlike Qt's own waiting, this lets other threads run
        QApplication.processEvents()


def click(widget):
    assert widget.isVisible()
    assert widget.isEnabled()
    QTest.mouseClick(widget, LEFT, pos=QPoint(min(8, widget.width() // 2), widget.height() // 2))


def write(field, text):
    field.setFocus()
    field.selectAll()
    QTest.keyClick(field, Qt.Key.Key_Delete)
    if text.isascii():
        QTest.keyClicks(field, text)
    else:
        field.insert(text)


def choose(box, data):
    """By the arrow keys."""
    assert box.findData(data) >= 0, data
    while box.currentData() != data:
        down = box.findData(data) > box.currentIndex()
        QTest.keyClick(box, Qt.Key.Key_Down if down else Qt.Key.Key_Up)


def pixels(image):
    image = image.convertedTo(QImage.Format.Format_RGB888)
    rows = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1)
    return rows[:, : 3 * image.width()].reshape(image.height(), image.width(), 3).copy()


class Driver:
    def __init__(self, window):
        self.window = window
        self.messages = []  # the text of each message that came up; all are dismissed
        self.failures = []
        self.fallback = None  # meets the dialogs that nobody expects
        self._handlers, self._met = [], set()
        self._watch = QTimer(window, interval=5)
        self._watch.timeout.connect(self._meet_dialog)
        self._watch.start()

    work = property(lambda self: self.window.work)
    focus = property(lambda self: self.work.focus)
    contents = property(lambda self: self.work.document.contents)
    status = property(lambda self: self.window.status.message.text())

    def expect(self, handler):
        """`handler` fills in and closes the next dialog that is not a message."""
        self._handlers.append(handler)

    def settle(self):
        def is_settled():
            work = self.window.workspace
            busy = self._handlers or self.window.files.runner.is_busy
            return self.failures or not (
                busy or QApplication.activeModalWidget() or (work and not work.is_settled)
            )

        wait_for(is_settled)
        wait_for(is_settled)  # what the last signal set off
        if self.failures:
            raise self.failures.pop()

    def open(self, path):
        self.window.files.open_review(path)
        self.settle()
        return self

    def drop(self, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        for kind in (QDragEnterEvent, QDropEvent):
            event = kind(QPointF(300, 300), Qt.DropAction.CopyAction, data, LEFT, NONE)
            QApplication.sendEvent(self.window, event)
        self.settle()

    def press(self, *keys, settle=True):
        for key in keys:
            if QApplication.activeWindow() is not self.window:
                self.window.activateWindow()
                wait_for(self.window.isActiveWindow)
            QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(key))
            if settle:
                self.settle()

    def menu(self, name):
        action = self.window.menus.actions[name]
        assert action.isEnabled()
        action.trigger()
        self.settle()

    def look_at(self, start_s, end_s):
        self.focus.show(to_us(start_s), to_us(end_s))

    def point(self, row, time_s):
        """`row` is a track, or a placement and a trace such as "left_wrist acc"."""
        timeline = self.work.timeline
        key = next(r.key for r in self.work.rows.all if row in (r.track, r.key))
        timeline.scroll_to(key)
        scene = timeline.scene
        found = next(r for r in scene.rows if r.key == key)
        x = 60 if time_s is None else round(scene.scale.x(to_us(time_s)))
        return QPoint(x, found.top + found.height // 2)

    def click(self, row, time_s, keys=NONE):
        QTest.mouseClick(self.work.timeline, LEFT, keys, self.point(row, time_s))
        self.settle()

    def drag(self, row, from_s, to_s, keys=NONE, before_release=None):
        self.drag_between(self.point(row, from_s), self.point(row, to_s), keys, before_release)

    def drag_between(self, start, end, keys=NONE, before_release=None):
        timeline, handle = self.work.timeline, self.window.windowHandle()
        start, end = (timeline.mapTo(self.window, point) for point in (start, end))
        QTest.mousePress(handle, LEFT, keys, start)
        for share in (0.5, 1):
            # QTest.mouseMove cannot hold a key down.
            place = start + (end - start) * share
            QTest.mouseEvent(
                QTest.MouseAction.MouseMove, handle, Qt.MouseButton.NoButton, keys, place
            )
        if before_release:
            before_release()
        QTest.mouseRelease(handle, LEFT, keys, end)
        self.settle()

    def wheel(self, row, time_s, notches, keys=NONE):
        at, turn = QPointF(self.point(row, time_s)), QPoint(0, 120 * notches)
        phase, button = Qt.ScrollPhase.NoScrollPhase, Qt.MouseButton.NoButton
        QApplication.sendEvent(
            self.work.timeline, QWheelEvent(at, at, QPoint(), turn, button, keys, phase, False)
        )

    def labels(self, track):
        return list(self.contents.labels[track].live)

    def spans(self, track):
        return [(x.start_us / 1e6, x.end_us / 1e6) for x in self.labels(track)]

    def metrics(self):
        """The numbers behind the panel, by their keys."""
        for fold in self.work.side.metrics.folds.values():
            if not fold.stems:
                fold.button.click()
        self.settle()
        return self.work.document.analysis.result.evaluation.by_key()

    def shown(self, stem):
        return self.work.side.metrics.headlines.cells()[stem]

    def _meet_dialog(self):
        from gui.widgets.messages import Message

        dialog = QApplication.activeModalWidget()
        if dialog is None or dialog in self._met or not self.window.isVisible():
            return
        self._met.add(dialog)
        # From a timer of its own, so that this one can meet a dialog that the handler opens.
        QTimer.singleShot(0, dialog, lambda: self._handle(dialog, isinstance(dialog, Message)))

    def _handle(self, dialog, is_message):
        try:
            if is_message and not (
                self._handlers and getattr(self._handlers[0], "on_message", False)
            ):
                self.messages.append(dialog.text.text())
                dialog.reject()
            elif self.fallback and not self._handlers:
                self.fallback(dialog)
            else:
                assert self._handlers, f"an unexpected dialog: {dialog.windowTitle()}"
                self._handlers.pop(0)(dialog)
        except Exception as error:
            self.failures.append(error)
            dialog.reject()
