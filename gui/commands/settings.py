"""Changing thresholds, and the walking model."""

from gui.desk import Desk


class SettingsCommands:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
