"""The View menu."""

from gui.widgets.actions import ALWAYS, Action, Entry, Submenu
from gui.widgets.basic import move_divider

# fmt: off
ENTRIES: list[Entry] = [
    Action("zoom_in", "Zoom in", "+ = Ctrl++", lambda w: w.work.navigation.zoom(0.5)),
    Action("zoom_out", "Zoom out", "- Ctrl+-", lambda w: w.work.navigation.zoom(2)),
    Action("zoom_selection", "Zoom to the selection", "Z",
           lambda w: w.work.navigation.zoom_to_selection()),
    Action("show_all", "Show all", "0", lambda w: w.work.navigation.show_all()),
    None,
    Submenu("tracks", "Tracks"),
    Submenu("arrange", "Arrange a track"),
    Action("reset_tracks", "Reset the tracks", "", lambda w: w.work.rows.reset()),
    None,
    Action("metrics", "Metrics", "Ctrl+1", lambda w: w.work.side.open_tab(0)),
    Action("labels", "Label table", "Ctrl+2", lambda w: w.work.side.open_tab(1)),
    Action("history", "History", "Ctrl+3", lambda w: w.work.side.open_tab(2)),
    Action("tool", "Open tool", "Ctrl+4", lambda w: w.work.side.open_tab(3)),
    Submenu("sort", "Sort the label table by"),
    Action("study", "The Study", "Ctrl+0", lambda w: w.studies.come_back(), ALWAYS),
    None,
    Action("taller_top", "More room for the video", "Alt+Down",
           lambda w: move_divider(w.work.timeline, 1)),
    Action("taller_tracks", "More room for the tracks", "Alt+Up",
           lambda w: move_divider(w.work.timeline, -1)),
    Action("wider_side", "Wider side panel", "", lambda w: move_divider(w.work.side, -1)),
    Action("narrower_side", "Narrower side panel", "", lambda w: move_divider(w.work.side, 1)),
    None,
    Action("theme", "Light or dark", "Ctrl+T", lambda w: w.switch_theme(), ALWAYS),
]
# fmt: on
