"""The menu entry that shows the view of the days."""

from typing import TYPE_CHECKING

from gui.widgets.actions import Action, Entries

if TYPE_CHECKING:
    from gui.days.commands import DayCommands

# fmt: off
ENTRIES: "Entries[DayCommands]" = [
    Action("days", "View of the days", "W Ctrl+Shift+D", lambda c: c.switch(),
           is_on=lambda c: c.view is not None),
]
# fmt: on
