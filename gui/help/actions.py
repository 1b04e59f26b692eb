"""The entries that the Help menus of the main window and the Study window share."""

from typing import Protocol

from gui.help.manual import Manual
from gui.help.topics import FRONT_PAGE, NUMBERS
from gui.widgets.actions import ALWAYS, Action, Entries
from gui.widgets.keys import HELP_KEYS
from gui.widgets.status import Status


class HelpedWindow(Protocol):
    manual: Manual
    status: Status

    def explain(self) -> None: ...


ENTRIES: Entries[HelpedWindow] = [
    Action("help", "Help for this screen", HELP_KEYS, lambda w: w.explain(), ALWAYS),
    Action("manual", "The whole manual", "", lambda w: w.manual.open(FRONT_PAGE), ALWAYS),
    Action("numbers", "What the numbers mean", "", lambda w: w.manual.open(NUMBERS), ALWAYS),
    None,
    Action("message", "Read the last message", "", lambda w: w.status.read_all(), ALWAYS),
]
