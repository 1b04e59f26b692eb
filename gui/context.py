"""What the commands of an open Review work with."""

from dataclasses import dataclass

from gui.state.document import Document
from gui.state.focus import Focus
from gui.state.playback import Playback
from gui.state.preferences import Preferences
from gui.state.watched import Watched
from gui.timeline.rows import TimelineRows
from gui.video.grid import VideoGrid
from gui.widgets.tool_tabs import ToolTabs


@dataclass(frozen=True)
class ReviewContext:
    document: Document
    focus: Focus
    playback: Playback
    rows: TimelineRows
    video_grid: VideoGrid
    side: ToolTabs  # also the parent of dialogs
    preferences: Preferences
    watched: Watched
