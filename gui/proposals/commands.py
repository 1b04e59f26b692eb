"""Running the detectors, and opening the tab that tunes their proposals."""

from collections.abc import Callable
from functools import partial

from gui.context import ReviewContext
from gui.proposals.learner import Learner
from gui.proposals.panel import ProposalsPanel


class ProposalCommands:
    def __init__(self, context: ReviewContext) -> None:
        self._context = context
        self.learner = Learner(context.document)

    def detect(
        self, only: list[str] | None = None, then: Callable[[], None] = lambda: None
    ) -> None:
        document = self._context.document
        document.detect(partial(document.review.detect, only), "Detection found nothing new", then)

    def toggle(self) -> None:
        side = self._context.side
        if not isinstance(side.tool, ProposalsPanel):
            side.show_tool(ProposalsPanel(self._context, self.learner), "Proposals")
        elif side.currentWidget() is side.tool:
            side.close_tool()
        else:
            side.setCurrentWidget(side.tool)
