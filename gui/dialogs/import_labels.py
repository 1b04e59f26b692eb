"""Asking where a file's labels go."""

from typing import NamedTuple

from PySide6.QtWidgets import QLineEdit, QWidget

from annotation.contents import Contents
from annotation.exchange.interface import LabelFile
from core.errors import ReachmarkError
from gui.dialogs.fields import editable_combo
from gui.dialogs.form import Dialog, form
from gui.widgets import label


class Destination(NamedTuple):
    track: str | None
    rater: str


class ImportLabelsDialog(Dialog[Destination]):
    def __init__(self, parent: QWidget, contents: Contents, file: LabelFile) -> None:
        super().__init__(parent, "Import labels", "Import")
        self._names_tracks = all(each.track for each in file.labels)
        hint = "As the file says" if self._names_tracks else "Choose one, or type a new name"
        self.track = editable_combo(contents.track_names, "", hint)
        self.rater = QLineEdit(placeholderText="For labels that name none")
        self.arrange(
            label(f"{len(file.labels):,} labels in {file.name}", "heading", wrap=True),
            form(("Track", self.track), ("Rater", self.rater)),
            label("Times are read as seconds from the Recording's start.", "muted"),
        )

    def answer(self) -> Destination:
        track = self.track.currentText().strip()
        if not track and not self._names_tracks:
            raise ReachmarkError("The file names no track. Choose one.")
        return Destination(track or None, self.rater.text().strip())
