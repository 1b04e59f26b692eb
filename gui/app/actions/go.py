"""The Go menu."""

from gui.widgets.actions import Action, Entry

# fmt: off
ENTRIES: list[Entry] = [
    Action("play", "Play or pause", "Space", lambda w: w.work.playback.toggle()),
    Action("backwards", "Backwards; again for faster", "J",
           lambda w: w.work.playback.shuttle(-1)),
    Action("pause", "Pause", "K", lambda w: w.work.playback.pause()),
    Action("forwards", "Forwards; again for faster", "L", lambda w: w.work.playback.shuttle(1)),
    Action("slower", "Slower", ",", lambda w: w.work.playback.step_speed(-1)),
    Action("faster", "Faster", ".", lambda w: w.work.playback.step_speed(1)),
    Action("loop", "Loop the selection", "Shift+Space", lambda w: w.work.navigation.loop()),
    None,
    Action("previous_frame", "Previous frame", "Left", lambda w: w.work.navigation.step(-1)),
    Action("next_frame", "Next frame", "Right", lambda w: w.work.navigation.step(1)),
    Action("previous_second", "One second back", "Shift+Left",
           lambda w: w.work.navigation.step_second(-1)),
    Action("next_second", "One second on", "Shift+Right",
           lambda w: w.work.navigation.step_second(1)),
    Action("previous_page", "One view back", "PgUp", lambda w: w.work.navigation.page(-1)),
    Action("next_page", "One view on", "PgDown", lambda w: w.work.navigation.page(1)),
    Action("start", "To the start", "Home", lambda w: w.work.navigation.jump(False)),
    Action("end", "To the end", "End", lambda w: w.work.navigation.jump(True)),
    Action("go_to", "Go to a time…", "Ctrl+G", lambda w: w.work.navigation.go_to_time()),
    None,
    Action("previous_label", "Previous label", "Alt+Left",
           lambda w: w.work.navigation.step_label(-1)),
    Action("next_label", "Next label", "Alt+Right", lambda w: w.work.navigation.step_label(1)),
    Action("previous_track", "Previous track", "Up",
           lambda w: w.work.navigation.step_track(-1)),
    Action("next_track", "Next track", "Down", lambda w: w.work.navigation.step_track(1)),
]
# fmt: on
