"""Asking for a track of the user's own, and the values that a track offers."""

from typing import NamedTuple

from PySide6.QtWidgets import QDialogButtonBox, QLineEdit, QPlainTextEdit, QWidget

from annotation.model.contents import Contents
from annotation.model.tracks import checked_name
from core.base.errors import ReachmarkError
from gui.widgets.basic import button, label
from gui.widgets.form import Dialog, form


class TrackAnswer(NamedTuple):
    name: str
    values: list[str]
    remove: bool = False


class TrackDialog(Dialog[TrackAnswer]):
    def __init__(self, parent: QWidget, contents: Contents, name: str | None) -> None:
        super().__init__(
            parent, "Edit the track" if name else "New track", "Apply" if name else "Add"
        )
        self._taken = [] if name else contents.track_names
        self.name = QLineEdit(name or "", placeholderText="Such as “task” or “grasp”")
        self.name.setEnabled(name is None)
        values = contents.track(name).values if name else ()
        self.values = QPlainTextEdit(plainText="\n".join(values), tabChangesFocus=True)
        self.values.setFixedHeight(150)
        if name and not contents.track(name).is_built_in:
            remove = button("Remove the track", lambda: self.finish(TrackAnswer(name, [], True)))
            self.buttons.addButton(remove, QDialogButtonBox.ButtonRole.ResetRole)
        hint = label("One value to a line. The keys 1 to 9 choose them in this order.", "muted")
        self.arrange(form(("Name", self.name), ("Values", self.values)), hint)

    def answer(self) -> TrackAnswer:
        if not self.name.text().strip():
            raise ReachmarkError("Give the track a name.")
        if (name := checked_name(self.name.text())) in self._taken:
            raise ReachmarkError(f"There is a track `{name}` already. Choose another name.")
        return TrackAnswer(name, self.values.toPlainText().splitlines())
