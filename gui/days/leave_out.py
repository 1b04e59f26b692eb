"""The question of why a day is left out."""

from PySide6.QtWidgets import QLineEdit, QWidget

from core.base.errors import ReachmarkError
from gui.widgets.basic import label
from gui.widgets.form import Dialog


class LeaveOutDialog(Dialog[str]):
    def __init__(self, parent: QWidget, day: str) -> None:
        super().__init__(parent, "Leave a day out", "Leave out")
        self.reason = QLineEdit(placeholderText="Such as: in hospital that day")
        self.reason.setAccessibleName("Reason")
        self.arrange(
            label(f"Why is {day} left out?", "heading"),
            self.reason,
            label(
                "It will count in no metric. Its labels stay, and you can take it back.", "muted"
            ),
        )

    def answer(self) -> str:
        if not self.reason.text().strip():
            raise ReachmarkError("Give a reason. It goes into the report and the table of days.")
        return self.reason.text()
