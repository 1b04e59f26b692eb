"""The entries of the File menu that write a dataset or a report."""

from typing import TYPE_CHECKING

from gui.widgets.actions import Action, Entries

if TYPE_CHECKING:
    from gui.export.commands import ExportCommands

# fmt: off
ENTRIES: "Entries[ExportCommands]" = [
    Action("export", "Export dataset…", "Ctrl+E", lambda c: c.export()),
    Action("report", "Save a report…", "Ctrl+P", lambda c: c.write_report()),
]
# fmt: on
