"""The entries of an action table, and the Qt actions and menus that are made from one."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Final, Generic, Literal, NamedTuple, TypeAlias, TypeVar

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from gui.widgets.keys import alternatives, key_name, with_mnemonics

# What an action works on: a window, or the commands of one feature.
W = TypeVar("W", contravariant=True)
M = TypeVar("M", bound=QMainWindow)

# What must be there for an action to be enabled: in the main window, and in the Study window.
Needs = Literal[
    "nothing", "review", "editable", "members", "whole", "scores", "row", "table", "figure", "job",
    "answer", "kept",
]  # fmt: skip
ALWAYS: Final = "nothing"
EDITS: Final = "editable"


class Action(NamedTuple, Generic[W]):
    name: str
    title: str
    keys: str  # alternatives are separated by spaces
    run: Callable[[W], object]
    needs: Needs = "review"
    is_on: Callable[[W], bool] | None = None  # for a switch: whether it is ticked
    repeats: bool = False  # whether an edit is made again while its key is held


class Submenu(NamedTuple, Generic[W]):
    title: str
    fill: Callable[[W, QMenu], object]  # called each time that it opens
    needs: Needs = "review"


Entries: TypeAlias = Sequence[Action[W] | Submenu[W] | None]  # None is a separator
# macOS moves these to its own menu. Left to guess, Qt would take "Copy for…" for its Copy.
_ROLES = {
    "Quit": QAction.MenuRole.QuitRole,
    "About Reachmark": QAction.MenuRole.AboutRole,
    "Settings…": QAction.MenuRole.PreferencesRole,
}


def actions_of(table: Mapping[str, Entries[W]]) -> list[Action[W]]:
    return [entry for entries in table.values() for entry in entries if isinstance(entry, Action)]


def key_text(action: Action[W]) -> str:
    """The action's first key, as this system writes it."""
    return key_name(alternatives(action.keys)[0])


class Menus(Generic[M]):
    """A window's menu bar. `unlisted` actions have a key but no place in a menu."""

    def __init__(
        self, window: M, table: Mapping[str, Entries[M]], unlisted: Sequence[Action[M]] = ()
    ) -> None:
        self._window = window
        self._entries = [*actions_of(table), *unlisted]
        self.actions = {action.name: _qt_action(window, action) for action in self._entries}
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
                    submenu.aboutToShow.connect(partial(_refill, window, entry, submenu))
                    self._needs.append((submenu.menuAction(), entry.needs))
                else:
                    menu.addSeparator()
            _add_mnemonics(menu)
        # The menus at the top of a Mac's screen are opened by the system's own key.
        self.actions["menus"].setVisible(not window.menuBar().isNativeMenuBar())

    def extend(self, title: str, after: str, entries: Sequence[Action[M]]) -> None:
        """Put actions into a menu, below the one named `after`, unless they are there already."""
        menu = self.by_title[title]
        following = menu.actions()[menu.actions().index(self.actions[after]) + 1]
        for entry in entries:
            if entry.name not in self.actions:
                action = self.actions[entry.name] = _qt_action(self._window, entry)
                self._entries.append(entry)
                self._needs.append((action, entry.needs))
                menu.insertAction(following, action)

    def open(self) -> None:
        bar = self._window.menuBar()
        bar.setActiveAction(bar.actions()[0])

    def offer(self, met: Collection[Needs]) -> None:
        """Enable the entries whose needs are met, and disable the others."""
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


def _qt_action(window: M, entry: Action[M]) -> QAction:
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


def _add_mnemonics(menu: QMenu) -> None:
    actions = [action for action in menu.actions() if not action.isSeparator()]
    for action, text in zip(actions, with_mnemonics([a.text() for a in actions]), strict=True):
        action.setText(text)


def _refill(window: M, entry: Submenu[M], menu: QMenu) -> None:
    for submenu in menu.findChildren(QMenu):
        submenu.deleteLater()
    menu.clear()
    entry.fill(window, menu)
