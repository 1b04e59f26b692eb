"""The Go menu, and the entries that select time, zoom and arrange the tracks."""

from typing import TYPE_CHECKING

from gui.widgets.actions import Action, Entries, Submenu

if TYPE_CHECKING:
    from gui.timeline.navigation import Navigation
    from gui.timeline.view import Timeline

# fmt: off
SELECTING: "Entries[Navigation]" = [
    Action("select_all", "Select all on the track", "Ctrl+A", lambda c: c.select_all()),
    Action("range_left", "Select time leftwards", "Ctrl+Shift+Left", lambda c: c.extend_range(-1)),
    Action("range_right", "Select time rightwards", "Ctrl+Shift+Right",
           lambda c: c.extend_range(1)),
    Action("escape", "Select nothing", "Esc", lambda c: c.escape()),
]
ZOOMING: "Entries[Navigation]" = [
    Action("zoom_in", "Zoom in", "+ = Ctrl++", lambda c: c.zoom(0.5)),
    Action("zoom_out", "Zoom out", "- Ctrl+-", lambda c: c.zoom(2)),
    Action("zoom_selection", "Zoom to the selection", "Z", lambda c: c.zoom_to_selection()),
    Action("show_all", "Show all", "0", lambda c: c.show_all()),
]
TRACKS: "Entries[Timeline]" = [
    Submenu("Tracks", lambda c, menu: c.fill_tracks_menu(menu)),
    Submenu("Arrange a track", lambda c, menu: c.fill_arranging_menu(menu)),
    Action("reset_tracks", "Reset the tracks", "", lambda c: c.rows.reset()),
]
GOING: "Entries[Navigation]" = [
    Action("play", "Play or pause", "Space", lambda c: c.playback.toggle()),
    Action("backwards", "Backwards; again for faster", "J", lambda c: c.playback.shuttle(-1)),
    Action("pause", "Pause", "K", lambda c: c.playback.pause()),
    Action("forwards", "Forwards; again for faster", "L", lambda c: c.playback.shuttle(1)),
    Action("slower", "Slower", ",", lambda c: c.playback.step_speed(-1)),
    Action("faster", "Faster", ".", lambda c: c.playback.step_speed(1)),
    Action("loop", "Loop the selection", "Shift+Space", lambda c: c.loop()),
    None, Action("previous_frame", "Previous frame", "Left", lambda c: c.step(-1)),
    Action("next_frame", "Next frame", "Right", lambda c: c.step(1)),
    Action("previous_second", "One second back", "Shift+Left", lambda c: c.step_second(-1)),
    Action("next_second", "One second on", "Shift+Right", lambda c: c.step_second(1)),
    Action("previous_page", "One view back", "PgUp", lambda c: c.page(-1)),
    Action("next_page", "One view on", "PgDown", lambda c: c.page(1)),
    Action("start", "To the start", "Home", lambda c: c.jump(False)),
    Action("end", "To the end", "End", lambda c: c.jump(True)),
    Action("go_to", "Go to a time…", "Ctrl+G", lambda c: c.go_to_time()),
    None,
    Action("previous_label", "Previous label", "Alt+Left", lambda c: c.step_label(-1)),
    Action("next_label", "Next label", "Alt+Right", lambda c: c.step_label(1)),
    Action("previous_track", "Previous track", "Up", lambda c: c.step_track(-1)),
    Action("next_track", "Next track", "Down", lambda c: c.step_track(1)),
]
# fmt: on
