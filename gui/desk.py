"""What the commands of an open Review work with."""

from dataclasses import dataclass

from gui.document import Document
from gui.focus import Focus
from gui.panels.side import SidePanel
from gui.playback import Playback
from gui.preferences import Preferences
from gui.timeline.rows import Rows
from gui.video.wall import Wall


@dataclass(frozen=True)
class Desk:
    document: Document
    focus: Focus
    playback: Playback
    rows: Rows
    wall: Wall
    side: SidePanel  # also the parent of dialogs
    preferences: Preferences
