"""The menu entries that open the scheme."""

from typing import TYPE_CHECKING

from gui.widgets.actions import EDITS, Action, Entries

if TYPE_CHECKING:
    from gui.scheme.commands import SchemeCommands

# fmt: off
ENTRIES: "Entries[SchemeCommands]" = [
    Action("scheme", "Scheme…", "Ctrl+K", lambda c: c.edit(), EDITS),
    Action("new_track", "New track…", "", lambda c: c.edit(with_new_track=True), EDITS),
    Action("remove_track", "Remove the track and its labels", "", lambda c: c.remove(), EDITS),
]
# fmt: on
