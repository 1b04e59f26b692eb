"""Random clicks, drags and keys in the real window."""

import random

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLineEdit, QWidget

from gui.actions.table import ACTIONS
from tests.gui.driving import ALT, CTRL, LEFT, NONE, SHIFT

# These end the run, leave the window, or take long.
AVOIDED = {"quit", "close", "demo", "demo_body", "demo_arm", "menus", "theme", "export"}
AVOIDED |= {"batch", "demo_study"}
TEXTS = ("", "0", "3", "-1", "0,5", "1e99", "x", "<b>&", "12:00", "left")


class Monkey:
    def __init__(self, user, seed):
        self._user, self._random = user, random.Random(seed)
        self._actions = [action.name for action in ACTIONS if action.name not in AVOIDED]
        user.fallback = self._fill_in

    def act(self):
        moves = (self._command, self._drag, self._wheel, self._poke)
        self._random.choices(moves, (10, 6, 1, 3))[0]()
        QApplication.processEvents()
        while popup := QApplication.activePopupWidget():
            popup.close()

    def _command(self):
        self._user.window.menus.actions[self._random.choice(self._actions)].trigger()

    def _spot(self, widget):
        return QPoint(
            self._random.randrange(widget.width()), self._random.randrange(widget.height())
        )

    def _drag(self):
        timeline, handle = self._user.work.timeline, self._user.window.windowHandle()
        keys = self._random.choice((NONE, NONE, NONE, ALT, SHIFT, CTRL))
        place = timeline.mapTo(self._user.window, self._spot(timeline))
        QTest.mousePress(handle, LEFT, keys, place)
        for _ in range(self._random.randrange(3)):
            place += QPoint(self._random.randint(-150, 150), self._random.randint(-20, 20))
            QTest.mouseEvent(
                QTest.MouseAction.MouseMove, handle, Qt.MouseButton.NoButton, keys, place
            )
            if self._random.random() < 0.15:  # a key in mid-drag
                self._command()
        QTest.mouseRelease(handle, LEFT, keys, place)

    def _wheel(self):
        focus = self._user.focus
        focus.zoom(self._random.choice((0.1, 0.5, 2, 10)), focus.start_us + focus.span_us / 2)

    def _poke(self, within=None):
        within = within or self._user.work
        widgets = [w for w in within.findChildren(QWidget) if w.isVisible() and w.isEnabled()]
        widget = self._random.choice([w for w in widgets if w.width() and w.height()])
        if isinstance(widget, QComboBox) and widget.count():
            widget.setCurrentIndex(self._random.randrange(widget.count()))
            widget.activated.emit(widget.currentIndex())
        elif isinstance(widget, QLineEdit):
            widget.selectAll()
            widget.insert(self._random.choice(TEXTS))
        elif within is self._user.work or not isinstance(widget, QAbstractButton):
            QTest.mouseClick(widget, LEFT, pos=self._spot(widget))

    def _fill_in(self, dialog):
        for _ in range(self._random.randrange(6)):
            self._poke(dialog)
        while popup := QApplication.activePopupWidget():
            popup.close()
        if self._random.random() < 0.7:
            dialog.ok.click()
        if dialog.isVisible():
            dialog.reject()
