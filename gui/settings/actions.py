"""The menu entry that opens the settings."""

from typing import TYPE_CHECKING

from gui.widgets.actions import Action, Entries

if TYPE_CHECKING:
    from gui.settings.commands import SettingsCommands

# fmt: off
ENTRIES: "Entries[SettingsCommands]" = [
    Action("settings", "Settings…", "Ctrl+,", lambda c: c.edit()),
]
# fmt: on
