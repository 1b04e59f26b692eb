"""The entries of the File menu that are about the open Recording."""

from typing import TYPE_CHECKING

from gui.widgets.actions import EDITS, Action, Entries

if TYPE_CHECKING:
    from gui.recording.commands import RecordingCommands

# fmt: off
ENTRIES: "Entries[RecordingCommands]" = [
    Action("details", "Details…", "Ctrl+I", lambda c: c.edit_details(), EDITS),
    Action("axis", "Forearm axes…", "", lambda c: c.check_axis(), EDITS),
    Action("locate", "Locate source files…", "", lambda c: c.locate()),
    Action("merge_copy", "Merge with another copy…", "", lambda c: c.copies.choose_and_merge(),
           EDITS),
]
# fmt: on
