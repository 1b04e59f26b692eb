"""All cameras side by side, on the one clock. With none, it is not there."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from gui.document import Document
from gui.focus import Focus
from gui.video.pane import Pane
from gui.video.player import Player
from gui.widgets import row


class Wall(QWidget):
    failed = Signal(object)

    def __init__(self, document: Document, focus: Focus, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._focus = document, focus
        self.panes: dict[int, Pane] = {}  # by the camera's id
        self._layout = row(margins=(10, 8, 10, 8))
        self.setLayout(self._layout)
        document.changed.connect(
            lambda edit: self.follow() if "recording" in edit.documents else None
        )
        focus.cursor_moved.connect(self._show)
        self.follow()

    @property
    def is_settled(self) -> bool:
        return all(pane.player.is_settled for pane in self.panes.values())

    def follow(self) -> None:
        cameras = {camera.id: camera for camera in self._document.contents.recording.cameras}
        for key in self.panes.keys() - cameras.keys():
            pane = self.panes.pop(key)
            pane.player.close()
            pane.hide()
            pane.deleteLater()
        for place, (key, camera) in enumerate(cameras.items()):
            if key not in self.panes:
                player = Player(self._document.review, camera, self)
                player.failed.connect(self.failed)
                pane = self.panes[key] = Pane(player, self._focus)
                player.setParent(pane)
                pane.clicked.connect(partial(setattr, self._focus, "camera", key))
                self._layout.insertWidget(place, pane, 1)
            self.panes[key].player.follow(camera)
        self.setVisible(bool(cameras))
        self._show(0)

    def frame_time_us(self, step: int) -> int | None:
        """Where a step of frames leads, in the camera that is being watched."""
        time_us = self._focus.cursor_us
        key = self._focus.camera_at(time_us)
        return None if key is None else self.panes[key].player.frame_time_us(time_us, step)

    def prepare(self, start_us: int, end_us: int) -> None:
        for pane in self.panes.values():
            pane.player.prepare(start_us, end_us)

    def release(self) -> None:
        for pane in self.panes.values():
            pane.player.close()

    def _show(self, direction: int) -> None:
        for pane in self.panes.values():
            pane.player.show(self._focus.cursor_us, direction)
