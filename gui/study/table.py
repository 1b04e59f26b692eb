"""A table that sorts and filters, and keeps its selection and its place when its cells change."""

from heapq import nlargest
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QRectF,
    Qt,
    Signal,
)
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTableView

from annotation.exchange.spreadsheet import tsv_lines
from gui.study.cells import Cells
from gui.widgets import theme
from gui.widgets.basic import CENTRE, LEFT, RIGHT, draw_text, label, readable, tooltip

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_ROOT = QModelIndex()
WIDEST_PX, PADDING_PX = 420, 14


class _Model(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.cells = Cells()
        self.keys: list[str] = []  # of the rows on show, in order
        self.order: tuple[int, bool] | None = None  # a column, and whether it descends

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.keys)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.cells.heads)

    def headerData(self, at: int, way: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if way != Qt.Orientation.Horizontal or at >= len(self.cells.heads):
            return None
        head = self.cells.heads[at]
        if role == _Role.DisplayRole:
            mark = {(at, False): " ↑", (at, True): " ↓"}.get(self.order or (-1, False), "")
            return head.title + mark
        if role == _Role.TextAlignmentRole:
            side = Qt.AlignmentFlag.AlignRight if head.is_number else Qt.AlignmentFlag.AlignLeft
            return side | Qt.AlignmentFlag.AlignBottom
        return tooltip(readable(head.tip)) if role == _Role.ToolTipRole else None

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        key, at = self.keys[index.row()], index.column()
        cell = self.cells.rows[key][at]
        if role == _Role.DisplayRole:
            return cell.text
        if role == _Role.TextAlignmentRole:
            return RIGHT if self.cells.heads[at].is_number else LEFT
        if role == _Role.ForegroundRole:
            return theme.colour(getattr(theme.current(), cell.shade))
        return tooltip(readable(cell.tip)) if role == _Role.ToolTipRole else None


class SortableTable(QTableView):
    opened = Signal(str)  # a row's key
    arranged = Signal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self.empty_text = ""
        self._model = _Model(self)
        self._wanted: list[str] = []
        self._changed: set[tuple[str, int]] = set()  # cells, by key and column
        self._widths: list[int] = []
        self.setObjectName("cells")
        self.setModel(self._model)
        self.setAccessibleName(name)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setFont(theme.font(13, tabular=True))
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(26)
        header = self.horizontalHeader()
        header.setFont(theme.font(12))
        header.setHighlightSections(False)
        header.sectionPressed.disconnect()  # which would select everything
        header.sectionClicked.connect(self.sort_by)
        self._name = label(role="pinned")
        self._name.setParent(header)
        self._name.setFont(header.font())
        self._name.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignBottom)
        self._name.hide()
        self.doubleClicked.connect(lambda index: self.opened.emit(self.keys[index.row()]))

    @property
    def cells(self) -> Cells:
        return self._model.cells

    @property
    def keys(self) -> list[str]:
        """Of the rows on show, in order."""
        return self._model.keys

    @property
    def current(self) -> str | None:
        index = self.currentIndex()
        return self.keys[index.row()] if index.isValid() else None

    @property
    def selected(self) -> list[str]:
        parts = self.selectionModel().selection().toList()
        rows = {row for part in parts for row in range(part.top(), part.bottom() + 1)}
        return [self.keys[row] for row in sorted(rows)]

    def fill(self, cells: Cells, mark_changes: bool = False) -> None:
        model, before = self._model, self.cells
        if cells.heads != before.heads:
            self._changed = set()
            if model.order:
                by, descends = before.heads[model.order[0]], model.order[1]
                model.order = (cells.heads.index(by), descends) if by in cells.heads else None
        elif mark_changes:
            self._changed = {
                (key, at)
                for key, row in cells.rows.items()
                for at, old in enumerate(before.rows.get(key, ()))
                if old.value != row[at].value
            } or self._changed
        self._arrange(cells)

    def filter(self, text: str) -> None:
        self._wanted = text.casefold().split()
        self._arrange(self.cells)

    def sort_by(self, column: int) -> None:
        """Sort by a column: ascending, then descending, then back to the original order."""
        order = self._model.order
        turn = (column, True) if order == (column, False) else (column, False)
        self._model.order = None if order == (column, True) else turn
        self._arrange(self.cells)

    def copied(self) -> str:
        """The selected rows, or else all on show, unrounded and under their titles."""
        heads = [" ".join(head.title.split()) for head in self.cells.heads]
        rows = ([cell.value for cell in self.cells.rows[key]] for key in self.selected or self.keys)
        return "".join(tsv_lines(heads, rows))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            bar = self.horizontalScrollBar()
            bar.setValue(bar.value() + (80 if event.key() == Qt.Key.Key_Right else -80))
        elif event.key() == Qt.Key.Key_Down and not self.selectionModel().hasSelection():
            self.selectRow(0)
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._spread()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        now, box = theme.current(), self.viewport().rect()
        last = self.rowAt(box.height())
        with QPainter(self.viewport()) as painter:
            for at in range(max(self.rowAt(0), 0), len(self.keys) if last < 0 else last + 1):
                self._paint_over(painter, at)
            if not self.keys:
                unmatched = "No row matches the filter. Esc clears it."
                text = unmatched if self.cells.rows else self.empty_text
                painter.setPen(theme.colour(now.muted))
                painter.drawText(
                    box.adjusted(60, 0, -60, 0), CENTRE | Qt.TextFlag.TextWordWrap, text
                )

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        super().scrollContentsBy(dx, dy)
        self.viewport().update()
        self._name.setVisible(self._is_pinned)
        if self._is_pinned:
            self._name.setText(self.cells.heads[0].title)
            self._name.setGeometry(0, 0, self.columnWidth(0), self.horizontalHeader().height())

    @property
    def _is_pinned(self) -> bool:
        """Whether the first column has scrolled away, and so is drawn over the others."""
        return bool(self.keys) and self.horizontalOffset() > 0

    def _paint_over(self, painter: QPainter, at: int) -> None:
        """Mark changed cells on top of the selection, since their row is usually selected."""
        now, key = theme.current(), self.keys[at]
        for column in range(len(self.cells.heads)):
            if (key, column) in self._changed:
                cell = self.visualRect(self._model.index(at, column))
                painter.fillRect(cell, theme.colour(now.accent, 0.25))
        if self._is_pinned:
            box = QRectF(0, self.rowViewportPosition(at), self.columnWidth(0), self.rowHeight(at))
            is_chosen = self.selectionModel().isRowSelected(at)
            painter.fillRect(box, theme.colour(now.selection if is_chosen else now.panel))
            draw_text(painter, box.adjusted(6, 0, -6, 0), self.cells.rows[key][0].text, now.text)

    def _in_order(self, cells: Cells) -> list[str]:
        rows, keys = cells.rows, list(cells.rows)
        if self._wanted:
            texts = {
                key: " ".join([key, *(c.text for c in row if isinstance(c.value, str))]).casefold()
                for key, row in rows.items()
            }
            keys = [key for key in keys if all(word in texts[key] for word in self._wanted)]
        if self._model.order:
            at, descends = self._model.order
            keys.sort(key=lambda key: rows[key][at].rank, reverse=descends)
            keys.sort(key=lambda key: rows[key][at].value is None)
        return keys

    def _arrange(self, cells: Cells) -> None:
        model, keys = self._model, self._in_order(cells)
        if cells.heads != self.cells.heads:
            self._widths = [0] * len(cells.heads)
        if keys == self.keys and cells.heads == self.cells.heads:
            model.cells = cells
            self.viewport().update()
            self.horizontalHeader().viewport().update()
        else:
            self._reset(cells, keys)
        self.horizontalHeader().setVisible(bool(cells.rows))
        self._measure()
        self.arranged.emit()

    def _reset(self, cells: Cells, keys: list[str]) -> None:
        model, current, chosen = self._model, self.current, set(self.selected)
        places = [
            (bar, bar.value()) for bar in (self.verticalScrollBar(), self.horizontalScrollBar())
        ]
        model.beginResetModel()
        model.cells, model.keys = cells, keys
        model.endResetModel()
        selection, flag = QItemSelection(), QItemSelectionModel.SelectionFlag
        for row, key in enumerate(keys):
            if key in chosen:
                selection.select(model.index(row, 0), model.index(row, len(cells.heads) - 1))
        if keys:
            at = keys.index(current) if current in keys and chosen else 0
            self.selectionModel().setCurrentIndex(model.index(at, 0), flag.NoUpdate)
        self.selectionModel().select(selection, flag.ClearAndSelect)
        self._spread()
        self.updateGeometries()
        for bar, value in places:
            bar.setValue(value)

    def _measure(self) -> None:
        """Fit the columns' widths. They only grow, so that they hold still as rows come and go."""
        text, title = self.fontMetrics(), self.horizontalHeader().fontMetrics()
        for at in range(len(self.cells.heads)):
            texts = {row[at].text for row in self.cells.rows.values()}
            # Of texts with about as many letters, any can be the widest.
            widest = max(map(text.horizontalAdvance, nlargest(8, texts, key=len)), default=0)
            lines = self._model.headerData(at, Qt.Orientation.Horizontal).split("\n")
            wanted = max(widest + 2, *map(title.horizontalAdvance, lines))
            self._widths[at] = max(self._widths[at], min(wanted + PADDING_PX, WIDEST_PX))
        self._spread()

    def _spread(self) -> None:
        spare = max(self.viewport().width() - sum(self._widths), 0) // max(len(self._widths), 1)
        for at, width in enumerate(self._widths):
            self.setColumnWidth(at, width + spare)
