"""What the commands of an open Review work with."""

from dataclasses import dataclass

from gui.app.side_panel import SidePanel
from gui.state.document import Document
from gui.state.focus import Focus
from gui.state.playback import Playback
from gui.state.preferences import Preferences
from gui.timeline.rows import TimelineRows
from gui.video.grid import VideoGrid


@dataclass(frozen=True)
class ReviewContext:
    document: Document
    focus: Focus
    playback: Playback
    rows: TimelineRows
    video_grid: VideoGrid
    side: SidePanel  # also the parent of dialogs
    preferences: Preferences
