"""The sync entries of the Video menu."""

from gui.widgets.actions import EDITS, Action, Entry


def _nudging(name: str, title: str, keys: str, frames: int) -> Entry:
    return Action(name, title, keys, lambda w: w.work.sync.nudge(frames), EDITS, repeats=True)


# fmt: off
ENTRIES: list[Entry] = [
    Action("sync", "Sync…", "", lambda w: w.work.sync.sync(), EDITS),
    Action("sync_auto", "Sync by motion", "", lambda w: w.work.sync.search(), EDITS),
    Action("sync_pair", "This frame is this instant", "Y", lambda w: w.work.sync.mark(), EDITS),
    _nudging("nudge_earlier", "Nudge a frame earlier", "Alt+Shift+Left", -1),
    _nudging("nudge_later", "Nudge a frame later", "Alt+Shift+Right", 1),
    # GNOME keeps Ctrl+Alt+Shift with an arrow for itself, so these have a second key.
    _nudging("nudge_far_earlier", "Nudge 10 frames earlier",
             "Ctrl+Alt+Shift+Left Alt+Shift+PgUp", -10),
    _nudging("nudge_far_later", "Nudge 10 frames later",
             "Ctrl+Alt+Shift+Right Alt+Shift+PgDown", 10),
]
# fmt: on
