"""Adding, arranging and removing cameras."""

from gui.state.context import ReviewContext
from gui.video.cameras_dialog import CamerasDialog
from gui.widgets import choosers
from gui.widgets.focus_ring import FocusRing


class CameraCommands:
    def __init__(self, context: ReviewContext) -> None:
        self._context = context

    def add_video(self) -> None:
        if path := choosers.video(self._context.side, self._context.document.review.path.parent):
            self._context.document.start(
                "Reading the video",
                lambda progress: self._context.document.review.add_camera(path, progress=progress),
                self._context.document.said.emit,
            )

    def manage(self) -> None:
        context = self._context
        if not self._has_cameras(1):
            return
        context.playback.pause()
        if more := CamerasDialog(context.side, context.document, context.video_grid.watched).ask():
            context.document.start(
                "Reading the clips",
                lambda progress: context.document.review.add_clips(*more, progress),
                context.document.said.emit,
            )

    def switch_enlarged(self) -> None:
        if self._has_cameras(2):
            self._context.video_grid.switch_enlarged()

    def watch_next(self) -> None:
        if self._has_cameras(2):
            self._context.video_grid.watch_next()

    def take_keys(self) -> None:
        video_grid = self._context.video_grid
        if not self._has_cameras(1) or video_grid.watched is None:
            return
        pane = video_grid.panes[video_grid.watched]
        if pane.isVisible():
            pane.activateWindow()
            pane.setFocus()
            FocusRing(pane)
            self._context.document.said.emit(
                "+ and − zoom the video, arrows pan it, and Esc goes back"
            )
        else:
            self._context.document.refused.emit("The days are in the video's place. Press W first.")

    def switch_window(self) -> None:
        video_grid = self._context.video_grid
        if self._has_cameras(1):
            video_grid.attach() if video_grid.is_detached else video_grid.detach()

    def _has_cameras(self, least: int) -> bool:
        """Says so if not."""
        count = len(self._context.video_grid.panes)
        if count < least:
            self._context.document.refused.emit(
                "There is only one camera. Choose View ▸ More room for the video."
                if count
                else "This Review has no video. Choose Video ▸ Add video."
            )
        return count >= least
