"""Repairing inverted and swapped stretches."""

from gui.desk import Desk


class RepairCommands:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
