"""Tuning the proposals: their sensitivity, and learning from the rater."""

from gui.desk import Desk


class ProposalCommands:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
