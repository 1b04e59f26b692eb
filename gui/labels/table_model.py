"""The labels as a table model. Rows are only a view: edits always go by a label's id."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt

from annotation.live.distances import NO_DISTANCES, Distances
from annotation.model.contents import Contents
from annotation.model.labels import ACCEPTED, EMPTY, PROPOSED, REJECTED, Label, LabelArray
from core.base.arrays import FloatArray
from gui.widgets import theme
from gui.widgets.basic import LEFT, RIGHT, tooltip

Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole


@dataclass(frozen=True)
class Column:
    title: str
    width_px: int
    text: Callable[[Label, Contents], str]
    order: Callable[[Label], Any]
    is_number: bool = False


@dataclass(frozen=True)
class MeasuredColumn:
    """A column whose numbers come from the signals. It is empty for a label not yet measured."""

    title: str
    width_px: int
    text: Callable[[float, float], str]  # from the value that orders it, and the uncertainty
    values: Callable[[Distances], FloatArray]
    is_number: bool = True


def _confidence(label: Label) -> float:
    return 2.0 if label.confidence is None else label.confidence


DISTANCE = MeasuredColumn("Distance, m", 92, "{:.2f} ± {:.2f}".format, lambda x: x.distance_m)
DOUBT = MeasuredColumn("Doubt", 78, lambda share, _: f"{100 * share:.0f} %", lambda x: x.shares)
DOUBTFUL = "doubtful"  # in place of a state, in a Filter
COLUMNS: tuple[Column | MeasuredColumn, ...] = (
    Column(
        "Start", 88, lambda x, c: c.recording.clock.text(x.start_us, 2), lambda x: x.start_us, True
    ),
    Column(
        "Length, s", 66, lambda x, _: f"{x.duration_us / 1e6:.2f}", lambda x: x.duration_us, True
    ),
    Column("Track", 100, lambda x, c: c.track(x.track).title, lambda x: x.track),
    Column("State", 72, lambda x, _: x.state, lambda x: x.state),
    Column(
        "Confidence",
        80,
        lambda x, _: "" if x.confidence is None else f"{x.confidence:.2f}",
        _confidence,
        True,
    ),
    DISTANCE,
    DOUBT,
    Column("Value", 84, lambda x, _: x.value, lambda x: x.value.casefold()),
    Column("Origin", 72, lambda x, _: x.origin, lambda x: x.origin),
    Column("Rater", 72, lambda x, _: x.rater, lambda x: x.rater.casefold()),
    Column("Note", 220, lambda x, _: " ".join(x.note[:300].split()), lambda x: x.note.casefold()),
)


@dataclass(frozen=True)
class Filter:
    track: str = ""  # empty: all
    state: str = ""  # empty: all but the rejected
    text: str = ""

    def labels(self, contents: Contents, distances: Distances = NO_DISTANCES) -> LabelArray:
        """The labels that pass this filter, in order of time."""
        lanes = [contents.labels[self.track]] if self.track else contents.labels.lanes.values()
        row = LabelArray.joined(
            [EMPTY, *(x.rejected if self.state == REJECTED else x.live for x in lanes)]
        )
        if self.state in (PROPOSED, ACCEPTED):
            row = row.where(row.accepted == (self.state == ACCEPTED))
        if self.state == DOUBTFUL:
            row = row.where(np.isin(row.ids, distances.ids[distances.is_doubtful]))
        if words := self.text.casefold().split():
            texts = (f"{x.track} {x.value} {x.origin} {x.rater} {x.note}".casefold() for x in row)
            row = row.where(np.array([all(w in text for w in words) for text in texts], bool))
        return row.where(np.argsort(row.starts, kind="stable"))


class LabelModel(QAbstractTableModel):
    def __init__(self, contents: Contents, parent: QObject) -> None:
        super().__init__(parent)
        self._contents, self._filter = contents, Filter()
        self._column, self._descending = 0, False
        self.distances = NO_DISTANCES
        self.labels = EMPTY  # as listed

    def show(self, contents: Contents, chosen: Filter) -> None:
        self.beginResetModel()
        self._contents, self._filter = contents, chosen
        row = chosen.labels(contents, self.distances)
        if isinstance(column := COLUMNS[self._column], MeasuredColumn):
            values = self.distances.look_up(column.values(self.distances), row.ids)
            last = -np.inf if self._descending else np.inf  # for those that were not measured
            row = row.where(np.argsort(np.where(np.isnan(values), last, values), kind="stable"))
        elif self._column:
            keys = list(map(column.order, row))
            row = row.where(np.array(sorted(range(len(keys)), key=keys.__getitem__), np.intp))
        self.labels = row.where(slice(None, None, -1 if self._descending else 1))
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._column, self._descending = max(column, 0), order == Qt.SortOrder.DescendingOrder
        self.show(self._contents, self._filter)

    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(self.labels)

    def columnCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        column = COLUMNS[section]
        by_role: dict[int, Any] = {
            _Role.DisplayRole: column.title,
            _Role.TextAlignmentRole: _align(column),
        }
        return by_role.get(role)

    def data(self, index: Index, role: int = 0) -> Any:
        label, column = self.labels[index.row()], COLUMNS[index.column()]
        if role == _Role.DisplayRole and isinstance(column, MeasuredColumn):
            found, ids = self.distances, np.array([label.id])
            [value], [uncertainty_m] = (
                found.look_up(x, ids) for x in (column.values(found), found.uncertainty_m)
            )
            return "" if np.isnan(value) else column.text(value, uncertainty_m)
        if role == _Role.DisplayRole and isinstance(column, Column):
            return column.text(label, self._contents)
        if role == _Role.TextAlignmentRole:
            return _align(column)
        if role == _Role.ForegroundRole and label.state != ACCEPTED:
            return theme.colour(theme.current().muted)
        if role == _Role.FontRole:
            return theme.font(12, tabular=column.is_number)
        return tooltip(label.note[:600]) if role == _Role.ToolTipRole else None


def _align(column: Column | MeasuredColumn) -> Qt.AlignmentFlag:
    return RIGHT if column.is_number and column is not COLUMNS[0] else LEFT
