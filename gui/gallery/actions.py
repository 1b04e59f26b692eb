"""The menu entry that opens the gallery."""

from typing import TYPE_CHECKING

from gui.widgets.actions import EDITS, Action, Entries

if TYPE_CHECKING:
    from gui.gallery.commands import GalleryCommands

# fmt: off
ENTRIES: "Entries[GalleryCommands]" = [
    Action("gallery", "Gallery…", "F4 Ctrl+Shift+G", lambda c: c.open(), EDITS),
]
# fmt: on
