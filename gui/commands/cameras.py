"""Adding, arranging and removing cameras."""

from gui.desk import Desk
from gui.dialogs import choosers
from gui.dialogs.cameras import CamerasDialog
from gui.focus_ring import FocusRing


class CameraCommands:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk

    def add_video(self) -> None:
        if path := choosers.video(self._desk.side, self._desk.document.review.path.parent):
            self._desk.document.start(
                "Reading the video",
                lambda progress: self._desk.document.review.add_camera(path, progress=progress),
                self._desk.document.said.emit,
            )

    def manage(self) -> None:
        desk = self._desk
        if not self._has_cameras(1):
            return
        desk.playback.pause()
        if more := CamerasDialog(desk.side, desk.document, desk.wall.watched).ask():
            desk.document.start(
                "Reading the clips",
                lambda progress: desk.document.review.add_clips(*more, progress),
                desk.document.said.emit,
            )

    def switch_enlarged(self) -> None:
        if self._has_cameras(2):
            self._desk.wall.switch_enlarged()

    def watch_next(self) -> None:
        if self._has_cameras(2):
            self._desk.wall.watch_next()

    def take_keys(self) -> None:
        wall = self._desk.wall
        if not self._has_cameras(1) or wall.watched is None:
            return
        pane = wall.panes[wall.watched]
        if pane.isVisible():
            pane.activateWindow()
            pane.setFocus()
            FocusRing(pane)
            self._desk.document.said.emit(
                "+ and − zoom the video, arrows pan it, and Esc goes back"
            )
        else:
            self._desk.document.refused.emit("The days are in the video's place. Press W first.")

    def switch_window(self) -> None:
        wall = self._desk.wall
        if self._has_cameras(1):
            wall.attach() if wall.is_detached else wall.detach()

    def _has_cameras(self, least: int) -> bool:
        """Says so if not."""
        count = len(self._desk.wall.panes)
        if count < least:
            self._desk.document.refused.emit(
                "There is only one camera. Choose View ▸ More room for the video."
                if count
                else "This Review has no video. Choose Video ▸ Add video."
            )
        return count >= least
