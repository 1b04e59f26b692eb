"""The menu entries that show the view of the days, and that import a diary."""

from typing import TYPE_CHECKING

from gui.widgets.actions import EDITS, Action, Entries

if TYPE_CHECKING:
    from gui.days.commands import DayCommands

# fmt: off
ENTRIES: "Entries[DayCommands]" = [
    Action("days", "View of the days", "W Ctrl+Shift+D", lambda c: c.switch(),
           is_on=lambda c: c.view is not None),
]
DIARY: "Entries[DayCommands]" = [
    Action("import_diary", "Import diary…", "", lambda c: c.import_diary(), EDITS),
]
# fmt: on
