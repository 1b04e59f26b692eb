"""Curated datasets."""

from annotation.export.dataset import export
from gui.export.dialog import ExportDialog
from gui.state.context import ReviewContext


class ExportCommands:
    def __init__(self, context: ReviewContext) -> None:
        self._document, self._focus, self._parent = context.document, context.focus, context.side
        self._review = context.document.review

    def export(self) -> None:
        titles = [doubt.title for doubt in self._parent.metrics.to_check.waiting]
        if answer := ExportDialog(
            self._parent, self._review, self._focus.chosen_span, titles
        ).ask():
            self._document.start(
                "Exporting",
                lambda progress: export(self._review, answer.folder, answer.options, progress),
                lambda _: self._document.said.emit(f"Exported to {answer.folder}"),
            )
