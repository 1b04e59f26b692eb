"""Every action."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from gui.app.actions import (
    body,
    cleaning,
    days,
    detect,
    edit,
    file,
    go,
    help,
    labels,
    proposals,
    raters,
    repair,
    settings,
    sync,
    video,
    view,
)
from gui.widgets.actions import EDITS, Action, Entry

if TYPE_CHECKING:
    from gui.app.window import Window

MENUS: dict[str, list[Entry]] = {
    "File": file.ENTRIES,
    "Edit": edit.ENTRIES,
    "View": view.ENTRIES,
    "Go": go.ENTRIES,
    "Labels": labels.ENTRIES,
    "Video": [*video.ENTRIES, None, *sync.ENTRIES],
    "Detect": [*detect.ENTRIES, None, *proposals.ENTRIES, None, *settings.ENTRIES],
    "Clean": [*days.ENTRIES, None, *cleaning.ENTRIES, *repair.ENTRIES],
    "Body": body.ENTRIES,
    "Raters": raters.ENTRIES,
    "Help": help.ENTRIES,
}


def _choosing(number: int) -> Callable[["Window"], None]:
    return lambda window: window.work.labelling.choose_value(number)


# Keys with no place in a menu.
VALUE_KEYS = [Action(f"value_{n}", f"Value {n}", str(n), _choosing(n), EDITS) for n in range(1, 10)]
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
    ("Wheel on a video", "Zoom; drag to pan"),
)
