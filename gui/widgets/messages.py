"""Telling the user something that must not be missed."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QDialogButtonBox, QPlainTextEdit, QWidget

from core.base.version import VERSION
from gui.widgets.basic import button, label, readable
from gui.widgets.form import Dialog
from gui.widgets.unexpected import UnexpectedError


class Message(Dialog[bool]):
    has_help_button = False

    def __init__(
        self,
        parent: QWidget,
        title: str,
        text: str,
        verb: str = "OK",
        cancel: str = "",
        log: str = "",
    ) -> None:
        super().__init__(parent, "Reachmark", verb, cancel)
        self.text = label(readable(text), wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setMinimumWidth(620 if log else 480)
        details = [QPlainTextEdit(plainText=log, readOnly=True)] if log else []
        if log:
            copy = button("Copy", lambda: QApplication.clipboard().setText(log))
            self.buttons.addButton(copy, QDialogButtonBox.ButtonRole.ActionRole)
        self.arrange(label(title, "heading"), self.text, *details)
        self.ok.setFocus()

    def answer(self) -> bool:
        return True


def show_error(parent: QWidget, error: object) -> None:
    if not isinstance(error, UnexpectedError):  # that has a dialog of its own
        Message(parent, "That did not work", str(error)).ask()


def show_notes(parent: QWidget, title: str, notes: Sequence[str]) -> None:
    """Show the notes in a dialog, if there are any."""
    text = "\n\n".join(notes)
    if len(text) > 1200:
        Message(parent, title, "Please note:", log=readable(text)).ask()
    elif text:
        Message(parent, title, text).ask()


def confirm(parent: QWidget, title: str, text: str, verb: str) -> bool:
    return bool(Message(parent, title, text, verb, "Not now").ask())


def show_about(parent: QWidget) -> None:
    text = (
        "Review wearable-sensor recordings of arm use after stroke.\n\nThis is a research tool, "
        "not a medical device. Nothing leaves this machine. MIT licence."
    )
    Message(parent, f"Reachmark {VERSION}", text).ask()
