"""Lining up cameras and sensors."""

from gui.desk import Desk
from gui.dialogs.sync import SyncDialog


class SyncCommands:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk

    def sync(self) -> None:
        if answer := SyncDialog(self._desk.side, self._desk.document.contents.recording).ask():
            self._desk.document.perform(answer)
