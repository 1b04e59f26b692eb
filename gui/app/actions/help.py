"""The Help menu."""

from gui.widgets.actions import ALWAYS, Action, Entry

# fmt: off
ENTRIES: list[Entry] = [
    Action("keys", "Keys", "? F1", lambda w: w.show_keys(), ALWAYS),
    Action("menus", "Open the menus", "F10", lambda w: w.menus.open(), ALWAYS),
    Action("about", "About Reachmark", "", lambda w: w.show_about(), ALWAYS),
]
# fmt: on
