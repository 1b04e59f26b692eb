"""A batch's plan as a table, in which participant, visit and side can be corrected."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from annotation.study.batch.plan import FAILED, KEPT, MADE, NEW, UNFINISHED, PlannedReview
from core.base.placements import SIDES, spoken
from core.base.wording import counted
from gui.widgets import theme
from gui.widgets.basic import LEFT, readable, tooltip
from gui.widgets.fields import side_field

SOURCE, PARTICIPANT, VISIT, AFFECTED, FOUND, STATE = range(6)
_HEADINGS = ("From", "Participant", "Visit", "Affected", "Found", "State")
_WIDTHS = (180, 150, 90, 100, 190)
_FIELDS = {PARTICIPANT: "participant", VISIT: "visit", AFFECTED: "affected"}
_STATES = {NEW: "Ready", UNFINISHED: "To be detected", MADE: "Made", KEPT: "Already there"}
_NOT_KNOWN = "Not known"
_Index = QModelIndex | QPersistentModelIndex


class _SideDelegate(QStyledItemDelegate):
    def createEditor(self, parent: QWidget, _: QStyleOptionViewItem, index: _Index) -> QWidget:
        box = side_field(str(index.data()).lower())
        box.setParent(parent)
        box.activated.connect(lambda: self.commitData.emit(box))
        return box

    def setEditorData(self, editor: QWidget, index: _Index) -> None:
        """Do nothing, since the editor is made with its choice already set."""

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: _Index) -> None:
        assert isinstance(editor, QComboBox)
        model.setData(index, editor.currentText())


class PlanTable(QTableWidget):
    corrected = Signal(int, str, str)  # a row, the name of a field of its entry, the new text
    ticked = Signal(int, bool)

    def __init__(self) -> None:
        super().__init__(0, len(_HEADINGS))
        self.setHorizontalHeaderLabels(_HEADINGS)
        header = self.horizontalHeader()
        header.setDefaultAlignment(LEFT)
        header.setHighlightSections(False)
        header.setSectionResizeMode(STATE, QHeaderView.ResizeMode.Stretch)
        for number, width in enumerate(_WIDTHS):
            self.setColumnWidth(number, width)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(28)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.setItemDelegateForColumn(AFFECTED, _SideDelegate(self))
        self.itemChanged.connect(self._changed)

    def show_rows(
        self, rows: Sequence[PlannedReview], left_out: Collection[int], locked: bool
    ) -> None:
        self.setRowCount(len(rows))
        for number, row in enumerate(rows):
            self.show_row(number, row, number in left_out, locked)

    def show_row(self, number: int, row: PlannedReview, is_left_out: bool, locked: bool) -> None:
        entry, shades, flag = row.entry, theme.current(), Qt.ItemFlag
        side = entry.affected.title() if entry.affected in SIDES else entry.affected or _NOT_KNOWN
        state = "Left out" if is_left_out else _state(row)
        texts = (entry.origin, entry.participant, entry.visit, side, _found(row), state)
        is_open = not locked and row.status not in (MADE, KEPT)
        was_blocked = self.blockSignals(True)
        for at, text in enumerate(texts):
            if (item := self.item(number, at)) is None:
                self.setItem(number, at, item := QTableWidgetItem())
            flags = flag.ItemIsEnabled | flag.ItemIsSelectable
            if is_open and at == SOURCE:
                flags |= flag.ItemIsUserCheckable
            elif is_open and at in _FIELDS and row.status != UNFINISHED:
                flags |= flag.ItemIsEditable
            shade = shades.text if at in _FIELDS or at == STATE else shades.muted
            if (at, row.status) == (STATE, FAILED) or (
                at == AFFECTED and side.lower() not in SIDES
            ):
                shade = shades.warning
            item.setText(text)
            item.setToolTip(tooltip(text))
            item.setFlags(flags)
            item.setForeground(theme.colour(shades.faint if is_left_out else shade))
            if at == SOURCE:
                ticks = Qt.CheckState
                item.setCheckState(ticks.Unchecked if is_left_out else ticks.Checked)
        self.blockSignals(was_blocked)

    def _changed(self, item: QTableWidgetItem) -> None:
        at, text = item.column(), item.text().strip()
        if at == SOURCE:
            self.ticked.emit(item.row(), item.checkState() == Qt.CheckState.Checked)
        elif at in _FIELDS:
            if at == AFFECTED:
                text = "" if text == _NOT_KNOWN else text.lower()
            self.corrected.emit(item.row(), _FIELDS[at], text)


def _found(row: PlannedReview) -> str:
    placements, videos = row.entry.placements, row.entry.video_count
    parts = list(map(spoken, placements)) if len(placements) < 3 else [f"{len(placements)} sensors"]
    parts += [counted(videos, "video")] * bool(videos)
    return ", ".join(parts).capitalize()


def _state(row: PlannedReview) -> str:
    if row.status == FAILED:
        return readable(row.reason)
    count = len(row.notes)
    return _STATES[row.status] + f", with {counted(count, 'note')}" * bool(count)


def account_of(row: PlannedReview) -> str:
    """A row's details, as text."""
    worn = ", ".join(map(spoken, row.entry.placements))
    heading = f"{row.file or row.title}{f': {worn}' if worn else ''}"
    return readable("\n".join(filter(None, [heading, row.reason, *row.notes])))
