"""Tuning the proposals: their sensitivity, and learning from the rater."""

from gui.desk import Desk
from gui.panels.proposals import ProposalsPanel
from gui.panels.proposals_learner import Learner


class ProposalCommands:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self.learner = Learner(desk.document)

    def toggle(self) -> None:
        side = self._desk.side
        if not isinstance(side.tool, ProposalsPanel):
            side.show_tool(ProposalsPanel(self._desk, self.learner), "Proposals")
        elif side.currentWidget() is side.tool:
            side.close_tool()
        else:
            side.setCurrentWidget(side.tool)
