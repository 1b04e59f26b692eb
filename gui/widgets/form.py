"""What the dialogs share: a form, a line for what is wrong, and two buttons."""

from typing import Generic, Protocol, TypeVar, runtime_checkable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QPushButton, QWidget
from shiboken6 import isValid

from core.base.errors import ReachmarkError
from gui.widgets.basic import LEFT, Item, button, column, label, literal, readable
from gui.widgets.keys import HELP_KEYS

T = TypeVar("T")


@runtime_checkable
class Explainer(Protocol):
    """A window that can open the manual for one of its dialogs."""

    def explain(self, screen: QWidget) -> None: ...


def form(*fields: tuple[str, Item]) -> QFormLayout:
    layout = QFormLayout()
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    layout.setLabelAlignment(LEFT)
    layout.setHorizontalSpacing(14)
    layout.setVerticalSpacing(8)
    for title, field in fields:
        if field is not None:
            caption = label(title, "muted")
            caption.setMinimumHeight(26)
            if isinstance(field, QWidget):
                caption.setBuddy(field)  # which gives a screen reader the field's name
            layout.addRow(caption, field)
    return layout


def dismiss_dialogs(parent: QWidget) -> None:
    """Cancel the dialogs of a widget that is about to go, which also stops their jobs."""
    for dialog in parent.findChildren(QDialog):
        if dialog.isVisible():
            dialog.reject()
        if isinstance(dialog, Dialog):  # an answered one may still be waiting behind a message
            dialog._answer = None


class Dialog(QDialog, Generic[T]):
    """A subclass lays itself out with `arrange`, and says in `answer` what was chosen."""

    has_help_button = True

    def __init__(self, parent: QWidget, title: str, verb: str, cancel: str = "Cancel") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(420)
        self._answer: T | None = None
        self.problem = label(role="warning", wrap=True)
        self.problem.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.problem.hide()
        self.buttons = QDialogButtonBox()
        self.ok = QPushButton(literal(verb))
        self.ok.setProperty("role", "primary")
        self.buttons.addButton(self.ok, QDialogButtonBox.ButtonRole.AcceptRole)
        if cancel:
            self.buttons.addButton(cancel, QDialogButtonBox.ButtonRole.RejectRole).setAutoDefault(
                False
            )
        self.buttons.accepted.connect(self.submit)
        self.buttons.rejected.connect(self.reject)
        if self.has_help_button:
            self.help = button("Help", self._explain)
            self.buttons.addButton(self.help, QDialogButtonBox.ButtonRole.HelpRole)
        asking = QShortcut(self)
        asking.setKeys([QKeySequence(key) for key in ("F1", *HELP_KEYS.split())])
        asking.activated.connect(self._explain)

    def arrange(self, *items: Item) -> None:
        self.setLayout(column(*items, self.problem, self.buttons, spacing=12, margins=18))
        self.ok.setDefault(True)

    def fit(self, size: QSize) -> None:
        """Take that size, or as much of it as the screen has room for beside a title bar."""
        self.resize(size.boundedTo(self.screen().availableSize() - QSize(20, 60)))

    def answer(self) -> T:
        """What the user chose. Raising `ReachmarkError` shows it and keeps the dialog open."""
        raise NotImplementedError

    def submit(self) -> None:
        try:
            self.finish(self.answer())
        except ReachmarkError as error:
            self.complain(error)

    def finish(self, answer: T) -> None:
        self._answer = answer
        self.accept()

    def complain(self, error: object) -> None:
        self.problem.setText(readable(error))
        self.problem.setVisible(bool(str(error)))
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))

    def ask(self) -> T | None:
        """Show the dialog and return its answer, or None if the user cancels."""
        if not self.testAttribute(Qt.WidgetAttribute.WA_Resized):
            # Qt would measure wrapped text at a narrower width, and leave gaps around it.
            self.ensurePolished()
            width = max(self.sizeHint().width(), self.minimumWidth())
            height = self.heightForWidth(width)
            self.fit(QSize(width, height if height > 0 else self.sizeHint().height()))
        self.exec()
        if isValid(self):  # it goes with its Review, where another was opened meanwhile
            self.deleteLater()
        return self._answer

    def _explain(self) -> None:
        owner = self.parentWidget()
        while owner and not isinstance(owner, Explainer):
            owner = owner.parentWidget()
        if isinstance(owner, Explainer):
            owner.explain(self)
