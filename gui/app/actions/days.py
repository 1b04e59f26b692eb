"""The part of the Clean menu that shows the days."""

from gui.widgets.actions import Action, Entry

# fmt: off
ENTRIES: list[Entry] = [
    Action("days", "View of the days", "W Ctrl+Shift+D", lambda w: w.work.days.switch(),
           is_on=lambda w: w.work.days.view is not None),
]
# fmt: on
