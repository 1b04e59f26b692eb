"""Clicks, drags and keys. They enter Qt as the system's do, so focus and modality hold."""

from collections import Counter, deque

from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QHelpEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialog,
    QLabel,
    QLineEdit,
    QMainWindow,
    QMenu,
    QMenuBar,
    QPlainTextEdit,
    QScrollBar,
    QTextEdit,
    QWidget,
)
from shiboken6 import isValid

from benchmarks.driving.driver import ALT, CTRL, LEFT, NONE, SHIFT
from gui.timeline.view import Timeline

TEXTS = ("", "0", "3", "-1", "0,5", "1e99", "nan", "x", "<b>&$", "12:00", "left", "é 患", "P1")
KEYS = ("Tab", "Tab", "Shift+Tab", "Space", "Return", "Up", "Down", "Left", "Right", "PgDown")
KEYS += ("Home", "End", "Backspace", "Del", "Ctrl+A", "Ctrl+C", "F2", "a", "7", "+", "Alt+V")
KEYS += ("1", "2", "4", "Shift+T", "Shift+E", "G", "Shift+Left")  # a scheme's, and a held edge's
# These leave the Review or take a second, so they would crowd out the rest.
RARE = {"quit", "close", "open", "theme", "open_study", "study", "batch", "new", "report"}
RARE |= {"demo", "demo_body", "demo_arm", "demo_study"}
# These make the labels that everything else is about.
OFTEN = {"accept", "reject", "skip", "undo", "redo", "next_label", "next_track", "split", "detect"}
OFTEN |= {"export", "fault", "range_right", "point", "scheme"}
SIZES = ((1280, 660), (1366, 720), (900, 600))
MODIFIER_KEYS = {SHIFT: Qt.Key.Key_Shift, CTRL: Qt.Key.Key_Control, ALT: Qt.Key.Key_Alt}


class Monkey:
    def __init__(self, world, random):
        self._world, self._random = world, random
        self.counts, self.touched, self.trail = Counter(), set(), deque(maxlen=8)
        self.triggered = Counter()  # by the kind of window and the action's name

    def move(self, window):
        """One move: in the menu or list that is open, or else in `window`."""
        if popup := QApplication.activePopupWidget():
            window, weights = popup, {self._pick: 12, self._key: 2, self._leave: 1}
        elif isinstance(window, QDialog):
            weights = {self._click: 10, self._type: 6, self._key: 4, self._drag: 1, self._wheel: 1}
        else:
            weights = {self._command: 36, self._click: 22, self._drag: 20, self._key: 6}
            weights |= {self._wheel: 5, self._type: 3, self._hover: 3, self._context_menu: 3}
            weights |= {self._resize: 0.3, self._drop: 0.2}
        (move,) = self._random.choices(list(weights), list(weights.values()))
        self.counts[move.__name__.strip("_").replace("_", " ")] += 1
        self.touched.add(type(window))
        move(window)
        self._world.mend_typed_paths()

    def press(self, window, key):
        self.trail.append(f"{key} in {type(window).__name__}")
        if not (QApplication.activePopupWidget() or window.isActiveWindow()):
            window.activateWindow()
            QTest.qWaitForWindowActive(window, 200)
        # Not QTest.keyClick: where a stroke closes the window, it sends the rest to freed memory.
        for stroke in _strokes(QKeySequence(key)[0]):
            if _is_there(window):
                QTest.simulateEvent(window.windowHandle(), *stroke, False)

    def _key(self, window):
        self.press(window, self._random.choice(KEYS))

    def _command(self, window):
        """By its key where it has one. Those that were used least come a little sooner."""
        main = window if isinstance(window, QMainWindow) else window.parentWidget().window()
        offered = {name: a for name, a in main.menus.actions.items() if a.isEnabled()}
        weights = [
            (0.02 if name == "quit" else 0.1 if name in RARE else 4 if name in OFTEN else 1)
            * (1 if self.triggered[type(main), name] or name in RARE else 4)
            for name in offered
        ]
        (name,) = self._random.choices(list(offered), weights)
        if keys := offered[name].shortcuts():
            self.press(window, self._random.choice(keys).toString())
        else:
            self.trail.append(f"menu entry {name}")
            offered[name].trigger()

    def _click(self, window):
        place, keys = self._aim(window, "click"), self._random.choice([NONE] * 6 + [SHIFT, CTRL])
        click = QTest.mouseDClick if self._random.random() < 0.12 else QTest.mouseClick
        click(window.windowHandle(), LEFT, keys, place)

    def _context_menu(self, window):
        place = self._aim(window, "right click", timeline=0.8)
        QTest.mouseClick(window.windowHandle(), Qt.MouseButton.RightButton, NONE, place)

    def _drag(self, window):
        random, handle = self._random, window.windowHandle()
        place = self._aim(window, "drag", timeline=0.75, no_text=True)
        keys = random.choice((NONE, NONE, NONE, NONE, ALT, SHIFT, CTRL))
        button = random.choice([LEFT] * 9 + [Qt.MouseButton.MiddleButton])
        QTest.mousePress(handle, button, keys, place)
        for _ in range(random.randint(1, 3)):
            place += QPoint(random.randint(-150, 150), random.randint(-25, 25))
            if _is_there(window):
                move, held = QTest.MouseAction.MouseMove, Qt.MouseButton.NoButton
                QTest.mouseEvent(move, window.windowHandle(), held, keys, place)
            if random.random() < 0.1 and isinstance(window, QMainWindow) and _is_there(window):
                self._command(window)
        if isValid(window) and window.windowHandle():
            QTest.mouseRelease(window.windowHandle(), button, keys, place)

    def _wheel(self, window):
        place = QPointF(self._aim(window, "wheel", timeline=0.6))
        turn = QPoint(0, 120 * self._random.choice((-8, -2, -1, 1, 2, 8)))
        keys = self._random.choice((NONE, CTRL, CTRL, SHIFT))
        QTest.wheelEvent(window.windowHandle(), place, turn, QPoint(), keys)

    def _hover(self, window):
        place = self._aim(window, "hover", timeline=0.4)
        QTest.mouseMove(window.windowHandle(), place)
        if _is_there(window) and (widget := window.childAt(place)):
            local, anywhere = widget.mapFrom(window, place), window.mapToGlobal(place)
            QApplication.sendEvent(widget, QHelpEvent(QEvent.Type.ToolTip, local, anywhere))

    def _type(self, window):
        if fields := [w for w in _usable(window) if isinstance(w, QLineEdit | QPlainTextEdit)]:
            field, text = self._random.choice(fields), self._random.choice(TEXTS)
            self.trail.append(f"type {text!r} in {type(field.parent()).__name__}")
            field.setFocus()
            if isValid(field) and not field.isReadOnly():
                field.selectAll()
                field.insert(text) if isinstance(field, QLineEdit) else field.insertPlainText(text)
        else:
            self._click(window)

    def _pick(self, popup):
        entries = popup.actions() if isinstance(popup, QMenu) else []
        entries = [each for each in entries if each.isEnabled() and not each.isSeparator()]
        if not entries:
            QTest.mouseClick(popup.windowHandle(), LEFT, NONE, self._spot(popup))
            return
        weights = [0.1 if each.iconText() == "Quit" else 1 for each in entries]
        (entry,) = self._random.choices(entries, weights)
        self.trail.append(f"pick {entry.text()}")
        popup.setActiveAction(entry)
        if not entry.menu():
            self.press(popup, "Return")

    def _leave(self, popup):
        self.press(popup, "Esc")

    def _resize(self, window):
        self.trail.append("resize")
        window.resize(*self._random.choice(SIZES))

    def _drop(self, window):
        paths, data = self._world.dropped(self._random), QMimeData()
        self.trail.append(f"drop {[path.name for path in paths]}")
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        for kind in (QDragEnterEvent, QDropEvent):
            event = kind(QPointF(300, 300), Qt.DropAction.CopyAction, data, LEFT, NONE)
            QApplication.sendEvent(window, event)

    def _aim(self, window, verb, timeline=0.15, no_text=False):
        """A place in the window. A drag of selected text would wait for a real mouse."""
        widgets = _usable(window)
        widgets = [w for w in widgets if not (no_text and _is_text(w))]
        widget = next((w for w in widgets if isinstance(w, Timeline)), None)
        if widget is None or self._random.random() > timeline:
            (widget,) = self._random.choices(widgets, list(map(_appeal, widgets)))
        spot = self._on_label(widget) if isinstance(widget, Timeline) else self._spot(widget)
        self.trail.append(f"{verb} {type(widget).__name__} {_text(widget)} at {spot.toTuple()}")
        place = widget.mapTo(window, spot)
        hit = window.childAt(place)
        if no_text and isinstance(hit, QLineEdit):
            return QPoint(1, 1)
        while hit:
            self.touched.add(type(hit))
            hit = hit.parentWidget()
        return place

    def _spot(self, widget):
        box, random = widget.visibleRegion().boundingRect(), self._random
        if box.isEmpty():
            return QPoint(1, 1)
        if isinstance(widget, QAbstractButton):
            return QPoint(min(box.left() + 8, box.right()), box.center().y())
        right = min(box.right(), 560) if isinstance(widget, QMenuBar) else box.right()
        return QPoint(random.randint(box.left(), right), random.randint(box.top(), box.bottom()))

    def _on_label(self, timeline):
        """Half of the time on a label's body or edge, which chance alone seldom hits."""
        scene, random = timeline.scene, self._random
        view = scene.scale.start_us, scene.scale.end_us
        labels = [
            (row, label)
            for row in scene.rows
            if row.track
            for label in scene.contents.labels[row.track].shown.overlapping(*view)
        ]
        if not labels or random.random() < 0.5:
            return self._spot(timeline)
        row, label = random.choice(labels)
        time_us = label.start_us + label.duration_us * random.choice((0, 0.5, 1))
        x = min(max(round(scene.scale.x(time_us)), 0), timeline.width() - 12)
        return QPoint(x, min(row.top + row.height // 2, timeline.height() - 1))


def _strokes(pair):
    """Whether it goes down, the key, the modifiers and the text, for each event of a chord."""
    code, held, downs = pair.key().value, NONE, []
    for modifier, key in MODIFIER_KEYS.items():
        if pair.keyboardModifiers() & modifier:
            downs.append((key.value, held, ""))
            held |= modifier
    downs.append((code, held, chr(code).lower() if code < 128 else ""))
    return [(True, *down) for down in downs] + [(False, *down) for down in downs[::-1]]


def _is_there(window):
    return isValid(window) and window.isVisible()


def _is_text(widget):
    texts = QLineEdit | QLabel | QAbstractSpinBox | QComboBox
    return isinstance(widget, texts) or isinstance(widget.parent(), QTextEdit | QPlainTextEdit)


def _usable(window):
    return [
        widget
        for widget in [window, *window.findChildren(QWidget)]
        if widget.isVisible()
        and widget.isEnabled()
        and widget.window() is window
        and not widget.visibleRegion().isEmpty()
    ]


def _appeal(widget):
    if isinstance(widget, QAbstractButton) and isinstance(widget.window(), QDialog):
        return 0.3 if widget.parent() is widget.window().buttons else 3
    if isinstance(widget, QAbstractButton | QComboBox):
        return 3
    if isinstance(widget.parent(), QAbstractItemView) or type(widget).__name__ == "QTabBar":
        return 4
    if isinstance(widget, QLabel | QScrollBar) or type(widget) is QWidget:
        return 0.1
    return 2 if widget.layout() is None else 0.3


def _text(widget):
    return widget.text() if isinstance(widget, QAbstractButton) else ""
