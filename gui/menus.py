"""An action table, made into Qt's actions and menus."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Generic, TypeVar

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from gui.actions.entries import Action, Needs, Submenu

W = TypeVar("W", bound=QMainWindow)


def key_text(action: Action[W]) -> str:
    """As this system writes the action's first key."""
    first = QKeySequence(action.keys.split()[0]) if action.keys else QKeySequence()
    text = first.toString(QKeySequence.SequenceFormat.NativeText)
    for word, sign in (("Left", "←"), ("Right", "→"), ("Return", "Enter")):
        text = text.replace(word, sign)
    return {"Up": "↑", "Down": "↓"}.get(text, text)


class Menus(Generic[W]):
    def __init__(
        self,
        window: W,
        table: Mapping[str, Sequence[Action[W] | Submenu | None]],
        fillers: Mapping[str, Callable[[QMenu], None]],
        unlisted: Sequence[Action[W]] = (),
    ) -> None:
        self._window = window
        listed = [e for entries in table.values() for e in entries if isinstance(e, Action)]
        self._entries = [*listed, *unlisted]
        self.actions = {action.name: _made(window, action) for action in self._entries}
        self._needs: list[tuple[QAction, Needs]] = [
            (self.actions[a.name], a.needs) for a in self._entries
        ]
        self.by_title: dict[str, QMenu] = {}
        for title, entries in table.items():
            menu = self.by_title[title] = window.menuBar().addMenu(title)
            menu.aboutToShow.connect(self._tick)
            for entry in entries:
                if isinstance(entry, Action):
                    menu.addAction(self.actions[entry.name])
                elif isinstance(entry, Submenu):
                    submenu = menu.addMenu(entry.title)
                    submenu.aboutToShow.connect(partial(_refill, submenu, fillers[entry.name]))
                    self._needs.append((submenu.menuAction(), entry.needs))
                else:
                    menu.addSeparator()

    def open(self) -> None:
        bar = self._window.menuBar()
        bar.setActiveAction(bar.actions()[0])

    def offer(self, met: Collection[Needs]) -> None:
        for action, needs in self._needs:
            action.setEnabled(needs in met)

    def withdraw(self, title: str, is_withdrawn: bool) -> None:
        """Hide a whole menu, and its keys with it. It lasts until the next `offer`."""
        self.by_title[title].menuAction().setVisible(not is_withdrawn)
        if is_withdrawn:
            for action in self.by_title[title].actions():
                action.setEnabled(action.isSeparator())

    def _tick(self) -> None:
        for entry in self._entries:
            if entry.is_on and (action := self.actions[entry.name]).isEnabled():
                action.setChecked(entry.is_on(self._window))


def _made(window: W, entry: Action[W]) -> QAction:
    action = QAction(entry.title, window)
    action.setShortcuts([QKeySequence(key) for key in entry.keys.split()])
    action.setToolTip(f"{entry.title} ({key_text(entry)})" if entry.keys else entry.title)
    # A key that is held down must not decide a hundred proposals.
    action.setAutoRepeat(entry.needs != "editable" or entry.repeats)
    action.setCheckable(entry.is_on is not None)
    action.triggered.connect(lambda: entry.run(window))
    window.addAction(action)
    return action


def _refill(menu: QMenu, fill: Callable[[QMenu], None]) -> None:
    for submenu in menu.findChildren(QMenu):
        submenu.deleteLater()
    menu.clear()
    fill(menu)
