"""Asking for a second rater's copy, and for the name of a consensus."""

from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from annotation.storage.store import refuse_existing
from core.base.errors import ReachmarkError
from gui.widgets import choosers
from gui.widgets.basic import button, label, row
from gui.widgets.form import Dialog, form


class NewFile(QWidget):
    """A field for the name of a new Review. A name with no folder is put beside `review`."""

    def __init__(self, review: Path, ending: str) -> None:
        super().__init__()
        self._folder = review.parent
        self.name = QLineEdit(f"{review.stem}-{ending}.reachmark")
        self.setLayout(row(self.name, button("Choose…", self._choose)))

    def path(self) -> Path:
        if not (name := self.name.text().strip()):
            raise ReachmarkError("Give the new Review a file name.")
        path = self._folder / (name.removesuffix(".reachmark") + ".reachmark")
        refuse_existing(path)
        return path

    def _choose(self) -> None:
        suggested = self._folder / self.name.text()
        if path := choosers.save_as(self, "The new Review", suggested, "Reviews (*.reachmark)"):
            self.name.setText(str(path))


class CopyDialog(Dialog[tuple[Path, str, bool]]):
    def __init__(self, parent: QWidget, review: Path) -> None:
        super().__init__(parent, "Copy for a second rater", "Make the copy")
        self.rater, self.file = QLineEdit(), NewFile(review, "second")
        self.proposals = QCheckBox("With proposals (this inflates agreement)")
        text = "The same Recording, sync and settings, with no labels, checked time or history."
        self.arrange(
            label(text, "muted", wrap=True),
            form(("Second rater", self.rater), ("File", self.file)),
            self.proposals,
        )

    def answer(self) -> tuple[Path, str, bool]:
        if not self.rater.text().strip():
            raise ReachmarkError("Give the second rater's name.")
        return self.file.path(), self.rater.text(), self.proposals.isChecked()


class ConsensusDialog(Dialog[Path]):
    def __init__(self, parent: QWidget, review: Path) -> None:
        super().__init__(parent, "Make a consensus", "Make and open")
        self.file = NewFile(review, "consensus")
        text = "A third Review, which starts with what the raters agree on. Theirs do not change."
        self.arrange(label(text, "muted", wrap=True), form(("File", self.file)))

    def answer(self) -> Path:
        return self.file.path()
