"""The part of the Detect menu that tunes the proposals."""

from gui.widgets.actions import Action, Entry

# fmt: off
ENTRIES: list[Entry] = [
    Action("proposals", "Sensitivity and learning", "P", lambda w: w.work.proposals.toggle()),
]
# fmt: on
