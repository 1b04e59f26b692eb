"""The Video menu."""

from gui.actions.entries import EDITS, Action, Entry

# fmt: off
ENTRIES: list[Entry] = [
    Action("add_video", "Add video…", "", lambda w: w.work.cameras.add_video(), EDITS),
]
# fmt: on
