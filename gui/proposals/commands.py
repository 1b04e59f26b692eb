"""Tuning the proposals: their sensitivity, and learning from the rater."""

from gui.proposals.learner import Learner
from gui.proposals.panel import ProposalsPanel
from gui.state.context import ReviewContext


class ProposalCommands:
    def __init__(self, context: ReviewContext) -> None:
        self._context = context
        self.learner = Learner(context.document)

    def toggle(self) -> None:
        side = self._context.side
        if not isinstance(side.tool, ProposalsPanel):
            side.show_tool(ProposalsPanel(self._context, self.learner), "Proposals")
        elif side.currentWidget() is side.tool:
            side.close_tool()
        else:
            side.setCurrentWidget(side.tool)
