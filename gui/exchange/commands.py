"""Labels to and from other programs."""

from annotation.exchange.catalogue import WRITERS, read_labels
from annotation.exchange.exporting import write_labels
from annotation.exchange.importing import import_labels
from annotation.exchange.timing import from_first_frames
from core.base.errors import ReachmarkError
from gui.context import ReviewContext
from gui.exchange.dialogs import ExportLabelsDialog, ImportLabelsDialog
from gui.widgets import choosers, messages


class ExchangeCommands:
    def __init__(self, context: ReviewContext) -> None:
        self._document, self._parent = context.document, context.side
        self._review = context.document.review

    def import_labels(self) -> None:
        if (path := choosers.label_file(self._parent, self._review.path.parent)) is None:
            return
        notes: list[str] = []
        try:
            file = from_first_frames(read_labels(path), self._review)
            if answer := ImportLabelsDialog(self._parent, self._document.contents, file).ask():
                edit = self._review.change(
                    import_labels, file, None, answer.rater, notes.append, answer.choices
                )
                # The dialog has shown the notes already.
                self._document.said.emit(
                    f"Saved · {edit.description}" if edit else "Nothing was new"
                )
        except ReachmarkError as error:
            messages.show_error(self._parent, error)

    def export_labels(self) -> None:
        if not (
            answer := ExportLabelsDialog(self._parent, self._document.contents.recording).ask()
        ):
            return
        writer, review = WRITERS[answer.format], self._review
        ending = answer.format if answer.format in ("boris", "audacity") else "labels"
        suggested = review.path.with_name(f"{review.path.stem}-{ending}{writer.suffix}")
        kinds = f"{writer.title} (*{writer.suffix})"
        if (path := choosers.save_as(self._parent, "Export labels", suggested, kinds)) is None:
            return
        notes: list[str] = []
        try:
            write_labels(review, path, None, answer.format, answer.camera, notes.append)
        except ReachmarkError as error:
            messages.show_error(self._parent, error)
            return
        self._document.said.emit(f"Wrote the labels to {path}")
        messages.show_notes(self._parent, "The labels were exported", notes)
