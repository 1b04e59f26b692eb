"""The Clean menu: the faults queue."""

from gui.widgets.actions import Action, Entry

ENTRIES: list[Entry] = [
    Action("faults", "Review the faults", "Shift+F", lambda w: w.work.reviewing.begin_faults()),
]
