"""The one table behind the menus, the keys and the key sheet."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from gui.window import Window

# What must be there for an action to be on offer.
Needs = Literal["nothing", "review", "editable"]


class Action(NamedTuple):
    name: str
    title: str
    keys: str  # alternatives are parted by spaces
    run: Callable[["Window"], object]
    needs: Needs = "review"


class Submenu(NamedTuple):
    """Filled by the window each time it opens."""

    name: str
    title: str
    needs: Needs = "review"


Entry = Action | Submenu | None  # None is a separator


def _value(number: int, window: "Window") -> None:
    window.work.labelling.choose_value(number)


def _detect(name: str, window: "Window") -> None:
    window.work.recording.detect([name])


_E: Needs = "editable"
_N: Needs = "nothing"

# fmt: off
MENUS: dict[str, list[Entry]] = {
    "File": [
        Action("new", "New Review from files…", "Ctrl+N", lambda w: w.files.choose_files(), _N),
        Action("open", "Open Review…", "Ctrl+O", lambda w: w.files.choose_review(), _N),
        Submenu("recent", "Open recent", _N),
        Action("demo", "Try the demo", "", lambda w: w.files.open_demo(), _N),
        None,
        Action("details", "Details…", "Ctrl+I", lambda w: w.work.recording.edit_details(), _E),
        Action("add_video", "Add video…", "", lambda w: w.work.recording.add_video(), _E),
        Action("sync", "Sync…", "", lambda w: w.work.recording.sync(), _E),
        Action("locate", "Locate source files…", "", lambda w: w.work.recording.locate()),
        None,
        Action("import_labels", "Import labels…", "",
               lambda w: w.work.recording.import_labels(), _E),
        Action("export_labels", "Export labels…", "", lambda w: w.work.recording.export_labels()),
        Action("export", "Export dataset…", "Ctrl+E", lambda w: w.work.recording.export()),
        None,
        Action("close", "Close Review", "Ctrl+W", lambda w: w.close_review()),
        Action("quit", "Quit", "Ctrl+Q", lambda w: w.close(), _N),
    ],
    "Edit": [
        Action("undo", "Undo", "Ctrl+Z", lambda w: w.work.labelling.travel(True), _E),
        Action("redo", "Redo", "Ctrl+Y Ctrl+Shift+Z", lambda w: w.work.labelling.travel(False), _E),
        None,
        Action("select_all", "Select all on the track", "Ctrl+A",
               lambda w: w.work.navigation.select_all()),
        Action("range_left", "Select time leftwards", "Ctrl+Shift+Left",
               lambda w: w.work.navigation.extend_range(-1)),
        Action("range_right", "Select time rightwards", "Ctrl+Shift+Right",
               lambda w: w.work.navigation.extend_range(1)),
        Action("escape", "Select nothing", "Esc", lambda w: w.work.navigation.escape()),
    ],
    "View": [
        Action("zoom_in", "Zoom in", "+ = Ctrl++", lambda w: w.work.navigation.zoom(0.5)),
        Action("zoom_out", "Zoom out", "- Ctrl+-", lambda w: w.work.navigation.zoom(2)),
        Action("zoom_selection", "Zoom to the selection", "Z",
               lambda w: w.work.navigation.zoom_to_selection()),
        Action("show_all", "Show all", "0", lambda w: w.work.navigation.show_all()),
        None,
        Submenu("tracks", "Tracks"),
        Action("reset_tracks", "Reset the tracks", "", lambda w: w.work.rows.reset()),
        None,
        Action("metrics", "Metrics", "Ctrl+1", lambda w: w.work.side.open_tab(0)),
        Action("labels", "Label table", "Ctrl+2", lambda w: w.work.side.open_tab(1)),
        Action("history", "History", "Ctrl+3", lambda w: w.work.side.open_tab(2)),
        None,
        Action("theme", "Light or dark", "Ctrl+T", lambda w: w.switch_theme(), _N),
    ],
    "Go": [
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
    ],
    "Labels": [
        Action("accept", "Accept, and go on", "Return Enter",
               lambda w: w.work.reviewing.decide(True), _E),
        Action("reject", "Reject, and go on", "X", lambda w: w.work.reviewing.decide(False), _E),
        None,
        Action("label_in", "Start a new label", "I", lambda w: w.work.labelling.open_label(), _E),
        Action("label_out", "End the new label", "O", lambda w: w.work.labelling.close_label(), _E),
        Action("set_start", "Start to the cursor", "[",
               lambda w: w.work.labelling.set_edge(True), _E),
        Action("set_end", "End to the cursor", "]", lambda w: w.work.labelling.set_edge(False), _E),
        Action("nudge_left", "Move earlier", "Ctrl+Left", lambda w: w.work.labelling.nudge(-1), _E),
        Action("nudge_right", "Move later", "Ctrl+Right", lambda w: w.work.labelling.nudge(1), _E),
        Action("split", "Split at the cursor", "S", lambda w: w.work.labelling.split(), _E),
        Action("merge", "Merge", "M", lambda w: w.work.labelling.merge(), _E),
        Action("delete", "Delete", "Del Backspace", lambda w: w.work.labelling.delete(), _E),
        Action("edit", "Value, note and track…", "E F2", lambda w: w.work.labelling.edit(), _E),
        None,
        Action("fault", "Mark as faulty…", "F", lambda w: w.work.labelling.mark_fault(), _E),
        Action("checked", "Mark as checked", "C", lambda w: w.work.labelling.mark_checked(), _E),
        None,
        Action("new_track", "New track…", "", lambda w: w.work.labelling.define_track(True), _E),
        Action("edit_track", "Edit track…", "", lambda w: w.work.labelling.define_track(False), _E),
    ],
    "Detect": [
        Action("detect", "Detect everything", "Ctrl+D", lambda w: w.work.recording.detect(), _E),
        None,
        *(
            Action(f"detect_{name}", title, "", partial(_detect, name), _E)
            for name, title in (
                ("walking", "Walking"), ("sleep", "Sleep"), ("p2p", "P2P movements"),
                ("reach", "Reaches"), ("fault", "Faults"),
            )
        ),
    ],
    "Help": [
        Action("keys", "Keys", "? F1", lambda w: w.show_keys(), _N),
        Action("about", "About Reachmark", "", lambda w: w.show_about(), _N),
    ],
}
# fmt: on

# Keys with no place in a menu.
VALUE_KEYS = [
    Action(f"value_{n}", f"Value {n}", str(n), partial(_value, n), _E) for n in range(1, 10)
]
ACTIONS = [e for entries in MENUS.values() for e in entries if isinstance(e, Action)] + VALUE_KEYS

# For the key sheet: what is not a single key.
GESTURES = (
    ("1 to 9", "Choose the label's value"),
    ("Wheel", "Scroll in time"),
    ("Ctrl+wheel, pinch", "Zoom at the pointer"),
    ("Shift+wheel", "Scroll the tracks"),
    ("Drag on a lane", "Draw a label"),
    ("Drag a label", "Move it, or its edge"),
    ("Alt+drag", "Do not snap"),
    ("Shift+drag", "Select many labels"),
    ("Drag on a signal", "Select time"),
)
