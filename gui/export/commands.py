"""Writing a curated dataset, or the report."""

from collections.abc import Callable

from annotation.export.dataset import export
from annotation.to_check.interface import Doubt
from core.base.progress import Progress
from gui.context import ReviewContext
from gui.export.dialog import ExportDialog
from gui.widgets import choosers


class ExportCommands:
    def __init__(self, context: ReviewContext, doubts: Callable[[], list[Doubt]]) -> None:
        self._document, self._focus, self._parent = context.document, context.focus, context.side
        self._review, self._doubts = context.document.review, doubts

    def export(self) -> None:
        titles = [doubt.title for doubt in self._doubts()]
        if answer := ExportDialog(
            self._parent, self._review, self._focus.chosen_span, titles
        ).ask():
            self._document.start(
                "Exporting",
                lambda progress: export(self._review, answer.folder, answer.options, progress),
                lambda _: self._document.said.emit(f"Exported to {answer.folder}"),
            )

    def write_report(self) -> None:
        suggested = self._review.path.with_suffix(".html")
        if path := choosers.save_as(self._parent, "Save the report", suggested, "Pages (*.html)"):

            def work(progress: Progress) -> None:
                from annotation.report.page import write_report  # Matplotlib is slow to load

                write_report(self._review, path, progress)

            said = self._document.said
            self._document.start("Writing the report", work, lambda _: said.emit(f"Wrote {path}"))
