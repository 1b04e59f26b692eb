"""The history tab: every undo step, and the way back to any of them."""

from datetime import datetime

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QShowEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from gui.state.document import Document
from gui.widgets import theme
from gui.widgets.basic import column, label, tooltip
from gui.widgets.keys import claim_key

MOST_LISTED = 500
_NUMBER = Qt.ItemDataRole.UserRole


class HistoryPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._done = 0  # the number of the last step that is in force
        self._is_stepping = False
        self.steps = QListWidget()
        self.steps.setWordWrap(True)
        self.steps.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.hint = label(role="muted", wrap=True)
        self.hint.setContentsMargins(6, 0, 6, 0)
        self.setLayout(column(self.hint, self.steps, margins=(10, 10, 10, 0)))
        self.setFocusProxy(self.steps)
        self.steps.itemDoubleClicked.connect(lambda item: self._go_to_step(item.data(_NUMBER)))
        document.changed.connect(self._list)

    def showEvent(self, event: QShowEvent) -> None:
        self._list()

    def event(self, event: QEvent) -> bool:
        """Keep Enter from the menus, where it accepts a proposal."""
        return claim_key(event, lambda key: key.key() == Qt.Key.Key_Return) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Go to the step on Enter. `itemActivated` lacks it on macOS, and may fire on a click."""
        item = self.steps.currentItem()
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and item is not None:
            self._go_to_step(item.data(_NUMBER))
        else:
            super().keyPressEvent(event)

    def _list(self) -> None:
        if not self.isVisible() or self._is_stepping:
            return
        steps = self._document.review.history(MOST_LISTED)
        self._done = next(
            (s.number for s in steps if not s.undone), steps[-1].number - 1 if steps else 0
        )
        self.steps.clear()
        for step in steps:
            when = datetime.fromisoformat(step.time_utc).astimezone()
            item = QListWidgetItem(f"{when:%H:%M}   {step.description}", self.steps)
            item.setData(_NUMBER, step.number)
            item.setToolTip(
                tooltip(f"{when:%Y-%m-%d %H:%M:%S}", step.rater, "Undone" * step.undone)
            )
            if step.undone:
                item.setForeground(theme.colour(theme.current().faint))
            if step.number == self._done:
                self.steps.setCurrentItem(item)
        more = f" The newest {MOST_LISTED} are listed; Undo reaches them all." * (
            len(steps) == MOST_LISTED
        )
        self.hint.setText(
            f"Double-click a step, or press Enter on it, to go back to it.{more}"
            if steps
            else "Each edit will be listed here."
        )

    def _go_to_step(self, number: int) -> None:
        self._is_stepping = True
        for _ in range(abs(number - self._done)):
            if not self._document.undo_or_redo(backwards=number < self._done):
                break
        self._is_stepping = False
        self._list()
