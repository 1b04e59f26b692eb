"""An action table, made into Qt's actions and menus."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Generic, TypeVar

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from gui.widgets.actions import Action, Needs, Submenu
from gui.widgets.keys import alternatives, key_name, with_mnemonics

W = TypeVar("W", bound=QMainWindow)
# macOS moves these to its own menu. Left to guess, Qt would take "Copy for…" for its Copy.
_ROLES = {
    "Quit": QAction.MenuRole.QuitRole,
    "About Reachmark": QAction.MenuRole.AboutRole,
    "Settings…": QAction.MenuRole.PreferencesRole,
}


def key_text(action: Action[W]) -> str:
    """As this system writes the action's first key."""
    return key_name(alternatives(action.keys)[0])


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
        for (title, entries), marked in zip(table.items(), with_mnemonics([*table]), strict=True):
            menu = self.by_title[title] = window.menuBar().addMenu(marked)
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
            _mark(menu)
        # The menus at the top of a Mac's screen are opened by the system's own key.
        self.actions["menus"].setVisible(not window.menuBar().isNativeMenuBar())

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
    action.setShortcuts([QKeySequence(key) for key in alternatives(entry.keys)])
    action.setMenuRole(_ROLES.get(entry.title, QAction.MenuRole.NoRole))
    action.setToolTip(f"{entry.title} ({key_text(entry)})" if entry.keys else entry.title)
    # A key that is held down must not decide a hundred proposals.
    action.setAutoRepeat(entry.needs != "editable" or entry.repeats)
    action.setCheckable(entry.is_on is not None)
    action.triggered.connect(lambda: entry.run(window))
    window.addAction(action)
    return action


def _mark(menu: QMenu) -> None:
    actions = [action for action in menu.actions() if not action.isSeparator()]
    for action, text in zip(actions, with_mnemonics([a.text() for a in actions]), strict=True):
        action.setText(text)


def _refill(menu: QMenu, fill: Callable[[QMenu], None]) -> None:
    for submenu in menu.findChildren(QMenu):
        submenu.deleteLater()
    menu.clear()
    fill(menu)
