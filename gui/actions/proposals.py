"""The part of the Detect menu that tunes the proposals."""

from gui.actions.entries import Entry

# fmt: off
ENTRIES: list[Entry] = [
]
# fmt: on
