"""Adding, arranging and removing cameras."""

from PySide6.QtWidgets import QWidget

from gui.state.document import Document
from gui.state.playback import Playback
from gui.video.cameras_dialog import CamerasDialog
from gui.video.grid import VideoGrid
from gui.widgets import choosers
from gui.widgets.focus_ring import FocusRing


class CameraCommands:
    def __init__(
        self, document: Document, playback: Playback, grid: VideoGrid, parent: QWidget
    ) -> None:
        self._document, self._playback, self.grid, self._parent = document, playback, grid, parent

    def add_video(self) -> None:
        if path := choosers.video(self._parent, self._document.review.path.parent):
            self._document.start(
                "Reading the video",
                lambda progress: self._document.review.add_camera(path, progress=progress),
                self._document.said.emit,
            )

    def manage(self) -> None:
        if not self._has_cameras(1):
            return
        self._playback.pause()
        if more := CamerasDialog(self._parent, self._document, self.grid.watched).ask():
            self._document.start(
                "Reading the clips",
                lambda progress: self._document.review.add_clips(*more, progress),
                self._document.said.emit,
            )

    def switch_enlarged(self) -> None:
        if self._has_cameras(2):
            self.grid.switch_enlarged()

    def watch_next(self) -> None:
        if self._has_cameras(2):
            self.grid.watch_next()

    def take_keys(self) -> None:
        if not self._has_cameras(1) or self.grid.watched is None:
            return
        pane = self.grid.panes[self.grid.watched]
        if pane.isVisible():
            pane.activateWindow()
            pane.setFocus()
            FocusRing(pane)
            self._document.said.emit("+ and − zoom the video, arrows pan it, and Esc goes back")
        else:
            self._document.refused.emit("The days are in the video's place. Press W first.")

    def switch_window(self) -> None:
        if self._has_cameras(1):
            self.grid.attach() if self.grid.is_detached else self.grid.detach()

    def _has_cameras(self, least: int) -> bool:
        """Whether there are at least that many cameras. If not, the user is told."""
        count = len(self.grid.panes)
        if count < least:
            self._document.refused.emit(
                "There is only one camera. Choose View ▸ More room for the video."
                if count
                else "This Review has no video. Choose Video ▸ Add video."
            )
        return count >= least
