"""Adding, arranging and removing cameras."""

from gui.desk import Desk
from gui.dialogs import choosers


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
