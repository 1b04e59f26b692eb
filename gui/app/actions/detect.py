"""The Detect menu."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from gui.widgets.actions import EDITS, Action, Entry

if TYPE_CHECKING:
    from gui.app.window import Window


def _detecting(name: str) -> Callable[["Window"], None]:
    return lambda window: window.work.recording.detect([name])


# fmt: off
ENTRIES: list[Entry] = [
    Action("detect", "Detect everything", "Ctrl+D", lambda w: w.work.recording.detect(), EDITS),
    None,
    *(
        Action(f"detect_{name}", title, "", _detecting(name), EDITS)
        for name, title in (
            ("walking", "Walking"), ("sleep", "Sleep"), ("p2p", "P2P movements"),
            ("reach", "Reaches"), ("fault", "Faults"),
            ("posture", "Posture and arm activity"), ("hold", "Target postures of items"),
        )
    ),
]
# fmt: on
