"""The view of the days."""

from gui.desk import Desk


class DayCommands:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
