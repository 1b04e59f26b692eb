"""Keys as this system names them. In Qt's tables, Ctrl is the Mac's Command and Alt its Option."""

import re
import sys
from collections.abc import Sequence

IS_MAC = sys.platform == "darwin"
REFRESH_KEYS = "F5 Ctrl+R"
_NAMES = {"Left": "←", "Right": "→", "Up": "↑", "Down": "↓", "Return": "Enter"}
_MAC_NAMES = _NAMES | {"Return": "↩", "Backspace": "⌫", "Del": "⌦"}
_MAC_NAMES |= {"PgUp": "fn ↑", "PgDown": "fn ↓", "Home": "fn ←", "End": "fn →"}
_MAC_MODIFIERS = {"Alt": "⌥", "Shift": "⇧", "Ctrl": "⌘"}  # in the order that Apple writes them
# A MacBook lacks these, or its owner expects another.
_SECOND_ON_MAC = re.compile(r"Del|F\d+|Ctrl\+Y")


def alternatives(keys: str) -> list[str]:
    """From an action's `keys`, with the one to show first."""
    return sorted(keys.split(), key=lambda key: IS_MAC and bool(_SECOND_ON_MAC.fullmatch(key)))


def key_name(keys: str) -> str:
    """Of a key such as "Ctrl+Left", or of a gesture such as "Alt+drag"."""
    found = re.fullmatch(r"((?:\w+\+(?=.))*)(.*)", keys)
    assert found
    held, key = found.groups()
    if not IS_MAC:
        return held + _NAMES.get(key, key)
    signs = "".join(sign for name, sign in _MAC_MODIFIERS.items() if name in held)
    key = _MAC_NAMES.get(key, key)
    return f"{signs}{' ' * (len(key) > 1 and bool(signs))}{key}"


def with_mnemonics(titles: Sequence[str]) -> list[str]:
    """Each with an ampersand before a letter of its own, a word's first where that is free."""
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
