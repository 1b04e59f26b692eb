"""The menu entries that mark, review and repair faults."""

from typing import TYPE_CHECKING

from gui.widgets.actions import EDITS, Action, Entries

if TYPE_CHECKING:
    from gui.faults.commands import FaultCommands

# fmt: off
MARKING: "Entries[FaultCommands]" = [
    Action("fault", "Mark as faulty…", "F", lambda c: c.mark(), EDITS),
]
REVIEWING: "Entries[FaultCommands]" = [
    Action("faults", "Review the faults", "Shift+F", lambda c: c.review()),
    Action("repair", "Repair, or exclude again", "R", lambda c: c.toggle_repair(), EDITS),
    Action("repair_turn", "Turn the repair another way", "Shift+R",
           lambda c: c.turn_repair(), EDITS),
]
# fmt: on
