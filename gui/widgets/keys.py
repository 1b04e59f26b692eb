"""Keys as this system names them. In Qt's tables, Ctrl is the Mac's Command and Alt its Option."""

import re
import sys
from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

IS_MAC = sys.platform == "darwin"
HELP_KEYS = "Shift+F1 Ctrl+/"  # F1 alone shows the keys
REFRESH_KEYS = "F5 Ctrl+R"
_NAMES = {"Left": "←", "Right": "→", "Up": "↑", "Down": "↓", "Return": "Enter"}
_MAC_NAMES = _NAMES | {"Return": "↩", "Backspace": "⌫", "Del": "⌦"}
_MAC_NAMES |= {"PgUp": "fn ↑", "PgDown": "fn ↓", "Home": "fn ←", "End": "fn →"}
_MAC_MODIFIERS = {"Alt": "⌥", "Shift": "⇧", "Ctrl": "⌘"}  # in the order that Apple writes them
# A MacBook lacks these, or its owner expects another.
_SECOND_ON_MAC = re.compile(r"Del|F\d+|Ctrl\+Y")


def alternatives(keys: str) -> list[str]:
    """Split an action's `keys` into a list, with the key to show first."""
    return sorted(keys.split(), key=lambda key: IS_MAC and bool(_SECOND_ON_MAC.fullmatch(key)))


def key_name(keys: str) -> str:
    """How this system writes a key such as "Ctrl+Left", or a gesture such as "Alt+drag"."""
    found = re.fullmatch(r"((?:\w+\+(?=.))*)(.*)", keys)
    assert found
    held, key = found.groups()
    if not IS_MAC:
        return held + _NAMES.get(key, key)
    signs = "".join(sign for name, sign in _MAC_MODIFIERS.items() if name in held)
    key = _MAC_NAMES.get(key, key)
    return f"{signs}{' ' * (len(key) > 1 and bool(signs))}{key}"


def with_mnemonics(titles: Sequence[str]) -> list[str]:
    """Give each title its own Alt key, marked with an ampersand. Initials are preferred."""
    places: dict[int, int] = {}
    taken: set[str] = set()
    for pattern in (r"^\w", r"\b\w", r"\w"):
        for number, title in enumerate(titles):
            letters = re.finditer(pattern, title, re.ASCII)
            free = next((x for x in letters if x[0].lower() not in taken), None)
            if free and number not in places:
                places[number] = free.start()
                taken.add(free[0].lower())
    return [
        f"{title[: places[number]]}&{title[places[number] :]}" if number in places else title
        for number, title in enumerate(titles)
    ]


def key_of(event: QKeyEvent) -> str:
    """A key press as the action tables spell it, such as "Shift+P"."""
    held = event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
    return QKeySequence(held.value | event.key()).toString()


class KeyRouter(QObject):
    """Lets keys mean something else for a while, wherever within `page` the focus is.

    Each of `finders` takes a key such as "Shift+P", and gives what it does now, or None. A field
    that is being typed in keeps its keys.
    """

    def __init__(
        self,
        page: QWidget,
        home: QWidget,
        finders: Sequence[Callable[[str], Callable[[], object] | None]],
    ) -> None:
        super().__init__(page)
        self._page, self._home, self._finders = page, home, finders
        page.installEventFilter(self)

    def eventFilter(self, page: QObject, event: QEvent) -> bool:
        kinds = QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress
        if event.type() not in kinds or not isinstance(event, QKeyEvent):
            return False
        focused = QApplication.focusWidget()
        if isinstance(focused, QLineEdit) or (focused and focused.window() != self._page.window()):
            return False
        key = key_of(event)
        if (action := next(filter(None, (find(key) for find in self._finders)), None)) is None:
            return False
        event.accept()
        if event.type() == QEvent.Type.ShortcutOverride:
            self._home.setFocus()  # or a table would take the key's press for itself
        elif not (event.isAutoRepeat() and not key.endswith(("Left", "Right"))):
            action()
        return True


def claim_key(event: QEvent, is_own: Callable[[QKeyEvent], bool]) -> bool:
    """For a widget's `event`: keep its own keys from the menus. Returns whether this was one."""
    is_offered = event.type() == QEvent.Type.ShortcutOverride
    if is_offered and isinstance(event, QKeyEvent) and is_own(event):
        event.accept()
        return True
    return False
