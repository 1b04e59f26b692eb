"""Working with a second rater."""

from gui.desk import Desk


class RaterCommands:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
