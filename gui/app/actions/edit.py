"""The Edit menu."""

from gui.widgets.actions import ALWAYS, EDITS, Action, Entry

# fmt: off
ENTRIES: list[Entry] = [
    Action("undo", "Undo", "Ctrl+Z",
           lambda w: w.work.labelling.travel(True), EDITS, repeats=True),
    Action("redo", "Redo", "Ctrl+Y Ctrl+Shift+Z",
           lambda w: w.work.labelling.travel(False), EDITS, repeats=True),
    None,
    Action("select_all", "Select all on the track", "Ctrl+A",
           lambda w: w.work.navigation.select_all()),
    Action("range_left", "Select time leftwards", "Ctrl+Shift+Left",
           lambda w: w.work.navigation.extend_range(-1)),
    Action("range_right", "Select time rightwards", "Ctrl+Shift+Right",
           lambda w: w.work.navigation.extend_range(1)),
    Action("escape", "Select nothing", "Esc", lambda w: w.work.navigation.escape()),
    None,
    Action("cancel", "Cancel what is running", "Ctrl+.", lambda w: w.cancel_jobs(), ALWAYS),
]
# fmt: on
