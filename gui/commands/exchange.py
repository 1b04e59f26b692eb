"""Labels to and from other programs."""

from annotation import tables
from annotation.exchange.catalogue import label_lines, read_labels
from annotation.exchange.importing import import_labels
from annotation.files import whole_file, write_lines
from core.errors import ReachmarkError
from gui.desk import Desk
from gui.dialogs import choosers, messages
from gui.dialogs.import_labels import ImportLabelsDialog


class ExchangeCommands:
    def __init__(self, desk: Desk) -> None:
        self._document, self._focus, self._parent = desk.document, desk.focus, desk.side
        self._review = desk.document.review

    def import_labels(self) -> None:
        if (path := choosers.label_file(self._parent, self._review.path.parent)) is None:
            return
        notes: list[str] = []
        try:
            file = read_labels(path)
            if answer := ImportLabelsDialog(self._parent, self._document.contents, file).ask():
                edit = self._review.change(
                    import_labels, file, answer.track, answer.rater, notes.append
                )
                self._document.said.emit(
                    f"Saved · {edit.description}" if edit else "Nothing was new"
                )
        except ReachmarkError as error:
            messages.show_error(self._parent, error)
            return
        messages.show_notes(self._parent, "The labels were imported", notes)

    def export_labels(self) -> None:
        suggested = self._review.path.with_name(f"{self._review.path.stem}-labels.tsv")
        if path := choosers.save_as(self._parent, "Export labels", suggested, "Tables (*.tsv)"):
            try:
                with whole_file(path, self._review.source_paths()) as scratch:
                    labels = tables.chosen_labels(self._document.contents)
                    write_lines(scratch, label_lines(labels, "tsv"))
                self._document.said.emit(f"Wrote {len(labels):,} labels to {path}")
            except ReachmarkError as error:
                messages.show_error(self._parent, error)
