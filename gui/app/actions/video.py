"""The Video menu."""

from gui.widgets.actions import EDITS, Action, Entry

# fmt: off
ENTRIES: list[Entry] = [
    Action("add_video", "Add video…", "", lambda w: w.work.cameras.add_video(), EDITS),
    Action("cameras", "Cameras and clips…", "", lambda w: w.work.cameras.manage(), EDITS),
    None,
    Action("enlarge", "Enlarge one camera", "V", lambda w: w.work.cameras.switch_enlarged(),
           is_on=lambda w: w.work.video_grid.enlarged is not None),
    Action("next_camera", "Next camera", "Shift+V", lambda w: w.work.cameras.watch_next()),
    Action("video_keys", "Zoom and pan by keys", "Shift+Z", lambda w: w.work.cameras.take_keys()),
    Action("reset_video_zoom", "Reset the video's zoom", "",
           lambda w: w.work.video_grid.reset_zoom()),
    Action("video_window", "Video in its own window", "Ctrl+Shift+V",
           lambda w: w.work.cameras.switch_window(), is_on=lambda w: w.work.video_grid.is_detached),
]
# fmt: on
