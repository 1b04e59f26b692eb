"""Asking whether labels go along with a change of sync."""

from PySide6.QtWidgets import QDialogButtonBox, QWidget

from gui.widgets.basic import button, label
from gui.widgets.form import Dialog


class MoveLabelsDialog(Dialog[bool]):
    def __init__(self, parent: QWidget, name: str, count: int) -> None:
        super().__init__(parent, "Sync", "Move them")
        self.leave = button("Leave them", lambda: self.finish(False))
        self.buttons.addButton(self.leave, QDialogButtonBox.ButtonRole.ActionRole)
        made = "1 label was" if count == 1 else f"{count:,} labels were"
        text = (
            f"{made} made from {name}. Labels that move with it keep to what it shows; labels "
            "that are left keep their times."
        )
        self.arrange(label("Move the labels too?", "heading"), label(text, wrap=True))
        self.ok.setFocus()

    def answer(self) -> bool:
        return True
