"""The entries of the Video menu that add and arrange cameras."""

from typing import TYPE_CHECKING

from gui.widgets.actions import EDITS, Action, Entries

if TYPE_CHECKING:
    from gui.video.commands import CameraCommands

# fmt: off
ENTRIES: "Entries[CameraCommands]" = [
    Action("add_video", "Add video…", "", lambda c: c.add_video(), EDITS),
    Action("cameras", "Cameras and clips…", "", lambda c: c.manage(), EDITS),
    None, Action("enlarge", "Enlarge one camera", "V", lambda c: c.switch_enlarged(),
           is_on=lambda c: c.grid.enlarged is not None),
    Action("next_camera", "Next camera", "Shift+V", lambda c: c.watch_next()),
    Action("video_keys", "Zoom and pan by keys", "Shift+Z", lambda c: c.take_keys()),
    Action("reset_video_zoom", "Reset the video's zoom", "",
           lambda c: c.grid.reset_zoom()),
    Action("video_window", "Video in its own window", "Ctrl+Shift+V",
           lambda c: c.switch_window(), is_on=lambda c: c.grid.is_detached),
    None, Action("turn_camera", "Turn the picture", "Ctrl+R", lambda c: c.turn()),
    Action("mirror_camera", "Mirror the picture", "", lambda c: c.mirror()),
    Action("brighter", "Brighter", "Ctrl+Up", lambda c: c.brighten(1)),
    Action("darker", "Darker", "Ctrl+Down", lambda c: c.brighten(-1)),
    Action("as_filmed", "Show it as filmed", "", lambda c: c.show_as_filmed()),
]
# fmt: on
