"""The entries of the Video menu that line up cameras and sensors."""

from typing import TYPE_CHECKING

from gui.widgets.actions import EDITS, Action, Entries

if TYPE_CHECKING:
    from gui.sync.commands import SyncCommands


def _nudging(name: str, title: str, keys: str, frames: int) -> "Action[SyncCommands]":
    return Action(name, title, keys, lambda c: c.nudge(frames), EDITS, repeats=True)


# fmt: off
ENTRIES: "Entries[SyncCommands]" = [
    Action("sync", "Sync…", "", lambda c: c.sync(), EDITS),
    Action("sync_auto", "Sync by motion", "", lambda c: c.search(), EDITS),
    Action("sync_box", "Sync by motion in a box…", "", lambda c: c.draw_box(), EDITS),
    Action("sync_sound", "Sync by sound", "", lambda c: c.search("sound"), EDITS),
    Action("sync_clap", "Sync by claps", "", lambda c: c.search("clap"), EDITS),
    Action("sync_pair", "This frame is this instant", "Y", lambda c: c.mark(), EDITS),
    _nudging("nudge_earlier", "Nudge a frame earlier", "Alt+Shift+Left", -1),
    _nudging("nudge_later", "Nudge a frame later", "Alt+Shift+Right", 1),
    # GNOME keeps Ctrl+Alt+Shift with an arrow for itself, so these have a second key.
    _nudging("nudge_far_earlier", "Nudge 10 frames earlier",
             "Ctrl+Alt+Shift+Left Alt+Shift+PgUp", -10),
    _nudging("nudge_far_later", "Nudge 10 frames later",
             "Ctrl+Alt+Shift+Right Alt+Shift+PgDown", 10),
]
# fmt: on
