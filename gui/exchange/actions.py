"""The entries of the File menu that import and export labels."""

from typing import TYPE_CHECKING

from gui.widgets.actions import EDITS, Action, Entries

if TYPE_CHECKING:
    from gui.exchange.commands import ExchangeCommands

# fmt: off
ENTRIES: "Entries[ExchangeCommands]" = [
    Action("import_labels", "Import labels…", "", lambda c: c.import_labels(), EDITS),
    Action("export_labels", "Export labels…", "", lambda c: c.export_labels()),
]
# fmt: on
