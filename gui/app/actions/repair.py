"""The part of the Clean menu that repairs faults."""

from gui.widgets.actions import EDITS, Action, Entry

# fmt: off
ENTRIES: list[Entry] = [
    Action("repair", "Repair, or exclude again", "R", lambda w: w.work.repair.toggle(), EDITS),
    Action("repair_turn", "Turn the repair another way", "Shift+R",
           lambda w: w.work.repair.turn(), EDITS),
]
# fmt: on
