"""Adding, arranging and removing cameras."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from gui.state.document import Document
from gui.state.focus import Focus
from gui.state.playback import Playback
from gui.video.cameras_dialog import CamerasDialog
from gui.video.grid import VideoGrid
from gui.video.look import MOST_BRIGHTNESS, Look
from gui.widgets import choosers
from gui.widgets.focus_ring import FocusRing


class CameraCommands:
    def __init__(
        self, document: Document, focus: Focus, playback: Playback, grid: VideoGrid, parent: QWidget
    ) -> None:
        self._document, self._playback, self.grid, self._parent = document, playback, grid, parent
        self._focus = focus
        grid.stills.chosen.connect(self._go_to_frame)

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

    def turn(self) -> None:
        self._change_look(lambda look: look._replace(turns=(look.turns + 1) % 4))

    def mirror(self) -> None:
        self._change_look(lambda look: look._replace(is_mirrored=not look.is_mirrored))

    def brighten(self, steps: int) -> None:
        def changed(look: Look) -> Look:
            wanted = look.brightness + steps
            return look._replace(brightness=min(max(wanted, -MOST_BRIGHTNESS), MOST_BRIGHTNESS))

        self._change_look(changed)

    def show_as_filmed(self) -> None:
        self._change_look(lambda _: Look())

    def switch_window(self) -> None:
        if self._has_cameras(1):
            self.grid.attach() if self.grid.is_detached else self.grid.detach()

    def _change_look(self, changed: Callable[[Look], Look]) -> None:
        if self._has_cameras(1) and (key := self.grid.watched) is not None:
            self.grid.set_look(key, changed(self.grid.panes[key].look))

    def _go_to_frame(self, time_us: int) -> None:
        self._playback.pause()
        self._focus.move_cursor(time_us, follow=True)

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
