"""The Raters menu."""

from gui.actions.entries import Entry

# fmt: off
ENTRIES: list[Entry] = [
]
# fmt: on
