"""The table of what an import will do with each event of a file."""

from collections.abc import Sequence

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QHeaderView, QTableView

from annotation.exchange.importing import EventOutcome
from annotation.exchange.spreadsheet import one_line
from core.base.clock import elapsed_text
from gui.widgets.basic import LEFT, tooltip

Index = QModelIndex | QPersistentModelIndex
_WIDTHS_PX = {"Start": 88, "End": 88, "Track": 120, "Value": 120, "Result": 160}
_TOP = QModelIndex()
_Role = Qt.ItemDataRole


class _Outcomes(QAbstractTableModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.outcomes: Sequence[EventOutcome] = ()

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.outcomes)

    def columnCount(self, parent: Index = _TOP) -> int:
        return len(_WIDTHS_PX)

    def headerData(self, section: int, side: Qt.Orientation, role: int = 0) -> str | None:
        is_title = role == _Role.DisplayRole and side == Qt.Orientation.Horizontal
        return list(_WIDTHS_PX)[section] if is_title else None

    def data(self, index: Index, role: int = 0) -> str | None:
        if role not in (_Role.DisplayRole, _Role.ToolTipRole):
            return None
        tier, label, result = self.outcomes[index.row()]
        if role == _Role.ToolTipRole:
            return tooltip(f"{tier}: {result}" if tier else result, label.value, label.note)
        times = elapsed_text(label.start_us), elapsed_text(label.end_us)
        return (*times, label.track, one_line(label.value), result)[index.column()]


class Preview(QTableView):
    def __init__(self) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self._outcomes = _Outcomes(self)
        self.setModel(self._outcomes)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(QTableView.SelectionMode.NoSelection)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(23)
        self.horizontalHeader().setDefaultAlignment(LEFT)
        self.horizontalHeader().setStretchLastSection(True)
        for number, width_px in enumerate(_WIDTHS_PX.values()):
            self.setColumnWidth(number, width_px)

    def show_outcomes(self, outcomes: Sequence[EventOutcome]) -> None:
        self._outcomes.beginResetModel()
        self._outcomes.outcomes = outcomes
        self._outcomes.endResetModel()
