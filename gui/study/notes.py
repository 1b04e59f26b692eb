"""Sentences that can be read, scrolled and copied, and a field that filters a table."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QTextBlockFormat, QTextCursor
from PySide6.QtWidgets import QLineEdit, QTextEdit

from gui.study.table import SortableTable
from gui.widgets.basic import readable


class Notes(QTextEdit):
    def __init__(self, name: str) -> None:
        super().__init__(readOnly=True, tabChangesFocus=True)
        self.setObjectName("notes")
        self.setAccessibleName(name)
        self.setTextInteractionFlags(
            Qt.TextInteractionFlag.TextSelectableByMouse
            | Qt.TextInteractionFlag.TextSelectableByKeyboard
        )
        self.document().setDocumentMargin(0)

    def fill(self, notes: Sequence[str]) -> None:
        text = "\n".join(map(readable, notes))
        if text == self.toPlainText():
            return
        place = self.verticalScrollBar().value()
        self.setPlainText(text)
        spaced, everything = QTextBlockFormat(), QTextCursor(self.document())
        spaced.setBottomMargin(6)
        everything.select(QTextCursor.SelectionType.Document)
        everything.mergeBlockFormat(spaced)
        self.verticalScrollBar().setValue(place)


class Filter(QLineEdit):
    def __init__(self, table: SortableTable, hint: str) -> None:
        super().__init__(placeholderText=hint)
        self._table = table
        self.setAccessibleName(hint)
        self.setFixedWidth(280)
        self.textChanged.connect(table.filter)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Down:
            self._table.setFocus()
            self._table.selectRow(0)
        else:
            super().keyPressEvent(event)
