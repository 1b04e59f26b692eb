"""The Sync menu."""

from gui.actions.entries import EDITS, Action, Entry

# fmt: off
ENTRIES: list[Entry] = [
    Action("sync", "Sync…", "", lambda w: w.work.sync.sync(), EDITS),
]
# fmt: on
