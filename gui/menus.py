"""The action table, made into Qt's actions and menus."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from gui.actions.entries import Action, Needs, Submenu
from gui.actions.table import ACTIONS, MENUS

if TYPE_CHECKING:
    from gui.window import Window


def key_text(action: Action) -> str:
    """As this system writes the action's first key."""
    first = QKeySequence(action.keys.split()[0]) if action.keys else QKeySequence()
    text = first.toString(QKeySequence.SequenceFormat.NativeText)
    for word, sign in (("Left", "←"), ("Right", "→"), ("Return", "Enter")):
        text = text.replace(word, sign)
    return {"Up": "↑", "Down": "↓"}.get(text, text)


class Menus:
    def __init__(self, window: "Window", fillers: dict[str, Callable[[QMenu], None]]) -> None:
        self.actions = {action.name: _made(window, action) for action in ACTIONS}
        self._needs: list[tuple[QAction, Needs]] = [
            (self.actions[a.name], a.needs) for a in ACTIONS
        ]
        self.by_title: dict[str, QMenu] = {}
        for title, entries in MENUS.items():
            menu = self.by_title[title] = window.menuBar().addMenu(title)
            menu.aboutToShow.connect(partial(self._tick, window))
            for entry in entries:
                if isinstance(entry, Action):
                    menu.addAction(self.actions[entry.name])
                elif isinstance(entry, Submenu):
                    submenu = menu.addMenu(entry.title)
                    submenu.aboutToShow.connect(partial(_refill, submenu, fillers[entry.name]))
                    self._needs.append((submenu.menuAction(), entry.needs))
                else:
                    menu.addSeparator()

    def _tick(self, window: "Window") -> None:
        for entry in ACTIONS:
            if entry.is_on and (action := self.actions[entry.name]).isEnabled():
                action.setChecked(entry.is_on(window))

    def offer(self, has_review: bool, is_editable: bool, has_body: bool) -> None:
        met = {"nothing": True, "review": has_review, "editable": is_editable}
        for action, needs in self._needs:
            action.setEnabled(met[needs])
        self.by_title["Body"].menuAction().setVisible(has_body)
        if not has_body:
            for action in self.by_title["Body"].actions():
                action.setEnabled(action.isSeparator())


def _made(window: "Window", entry: Action) -> QAction:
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
