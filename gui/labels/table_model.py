"""The labels as a table model. Rows are only a view: edits always go by a label's id."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from operator import attrgetter
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt

from annotation.live.distances import NO_DISTANCES, Distances
from annotation.model.contents import Contents
from annotation.model.labels import (
    ACCEPTED,
    EMPTY,
    PROPOSED,
    REJECTED,
    Label,
    LabelArray,
    attributes_in,
)
from annotation.model.scheme import CHOICE, COME_BACK, NO, YES, YES_NO, Attribute, number_in
from annotation.model.tracks import CHECKED, is_checked_time
from annotation.results.grouping import places_by
from core.base.arrays import BoolArray, FloatArray, IntArray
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


AnyColumn = Column | MeasuredColumn


def _line(text: str) -> str:
    return " ".join(text[:300].split())


def _dated(label: Label, contents: Contents) -> str:
    clock = contents.recording.clock
    moment = clock.local(label.start_us)
    return (f"{moment.day} {moment:%b} " if moment else "") + clock.text(label.start_us, 0)


def _length(label: Label, _: Contents) -> str:
    return "point" if label.is_point else f"{label.duration_us / 1e6:.2f}"


def _note(label: Label, _: Contents) -> str:
    return f"{FLAG} " * label.is_flagged + _line(label.note)


def _confidence(label: Label) -> float:
    return 2.0 if label.confidence is None else label.confidence


DISTANCE = MeasuredColumn("Distance, m", 92, "{:.2f} ± {:.2f}".format, lambda x: x.distance_m)
DOUBT = MeasuredColumn("Doubt", 78, lambda share, _: f"{100 * share:.0f} %", lambda x: x.shares)
DOUBTFUL, FLAGGED = "doubtful", "flagged"  # in place of a state, in a Filter
FLAG = "⚑"
MOST_LISTED = 30  # of the texts or numbers of one attribute, in its filter
START = Column(
    "Start", 88, lambda x, c: c.recording.clock.text(x.start_us, 2), lambda x: x.start_us, True
)
DATED_START = Column("Start", 116, _dated, START.order, True)
TRACK = Column("Track", 72, lambda x, c: c.track(x.track).title, lambda x: x.track)
VALUE = Column(
    "Value", 74, lambda x, _: "◆ " * x.is_point + _line(x.value), lambda x: x.value.casefold()
)
NOTE = Column("Note", 88, _note, lambda x: (not x.is_flagged, x.note.casefold()))
_FURTHER: tuple[AnyColumn, ...] = (
    Column("Length, s", 66, _length, lambda x: x.duration_us, True),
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
    Column("Origin", 72, lambda x, _: x.origin, lambda x: x.origin),
    Column("Rater", 72, lambda x, _: x.rater, lambda x: x.rater.casefold()),
)
# An edit keeps the arrays of all other tracks, so their texts are not made again.
_searched: WeakKeyDictionary[LabelArray, tuple[list[str], IntArray]] = WeakKeyDictionary()


@cache
def _attribute_column(name: str) -> Column:
    def order(label: Label) -> tuple[bool, float, str]:
        return _rank(label.attribute_values.get(name, ""))

    return Column(name, 74, lambda x, _: _line(x.attribute_values.get(name, "")), order)


@lru_cache(4096)
def _rank(text: str) -> tuple[bool, float, str]:
    """Numbers by size, then texts, then what is not set."""
    number = number_in(text)
    return not text, math.inf if number is None else number, text.casefold()


@dataclass(frozen=True)
class Filter:
    track: str = ""  # empty: all but checked time; `CHECKED`: the checked time of every track
    state: str = ""  # empty: all but the rejected
    text: str = ""
    attribute: str = ""
    value: str | None = None  # of that attribute; empty: not set; None: set to anything

    def labels(self, contents: Contents, distances: Distances = NO_DISTANCES) -> LabelArray:
        """The labels and points that pass this filter, in order of time."""
        arrays = [
            self._passing(array)
            for track, lane in contents.labels.lanes.items()
            if self._lists(contents, track)
            for array in ((lane.rejected,) if self.state == REJECTED else (lane.live, lane.points))
            if len(array)
        ]
        row = LabelArray.joined([EMPTY, *arrays])
        if self.state in (PROPOSED, ACCEPTED):
            row = row.where(row.accepted == (self.state == ACCEPTED))
        if self.state == DOUBTFUL:
            row = row.where(np.isin(row.ids, distances.ids[distances.is_doubtful]))
        return row.where(np.argsort(row.starts, kind="stable"))

    def attributes(self, contents: Contents) -> dict[str, Attribute]:
        """The attributes of the chosen track, or of all, by name."""
        entries = [contents.track(self.track).scheme] if self.track else contents.scheme.tracks
        found: dict[str, Attribute] = {}
        for each in (each for entry in entries for each in entry.attributes):
            known = found.get(each.name)
            found[each.name] = (
                replace(each, choices=known.choices + each.choices) if known else each
            )
        return found

    def values_of(self, contents: Contents, attribute: Attribute) -> list[str]:
        """The values to filter by: its choices, or the texts and numbers in use if they are few."""
        if attribute.kind in (CHOICE, YES_NO):
            return [x.name for x in attribute.choices] if attribute.kind == CHOICE else [YES, NO]
        having = replace(self, attribute=attribute.name)
        used = {
            value
            for track, lane in contents.labels.lanes.items()
            if having._lists(contents, track)
            for array in (lane.live, lane.points)
            for value in places_by(array, attribute.name)
        } - {""}
        return sorted(used, key=_rank) if len(used) <= MOST_LISTED else []

    def columns(self, contents: Contents) -> tuple[AnyColumn, ...]:
        """The columns in their order. What this filter is about is in sight without scrolling."""
        recording = contents.recording
        start = DATED_START if len(recording.clock.days(recording.duration_us)) > 1 else START
        first: list[AnyColumn] = [start, *[TRACK] * (self.track in ("", CHECKED))]
        first += [DISTANCE, DOUBT] * (self.state == DOUBTFUL)
        attributes = map(_attribute_column, self.attributes(contents))
        return tuple(dict.fromkeys([*first, VALUE, NOTE, *attributes, *_FURTHER]))

    def _lists(self, contents: Contents, track: str) -> bool:
        if is_checked_time(track):
            return self.track == CHECKED
        has_attribute = not self.attribute or contents.track(track).scheme.attribute(self.attribute)
        return self.track in ("", track) and bool(has_attribute)

    def _passing(self, array: LabelArray) -> LabelArray:
        keep = np.ones(len(array), bool)
        if self.attribute:
            keep &= _has(array, self.attribute, self.value)
        if self.state == FLAGGED:
            keep &= _has(array, COME_BACK, None)
        if words := self.text.casefold().split():
            texts, which = _texts(array)
            keep &= np.array([all(word in text for word in words) for text in texts], bool)[which]
        return array if keep.all() else array.where(keep)


def _has(array: LabelArray, attribute: str, value: str | None) -> BoolArray:
    mask = np.zeros(len(array), bool)
    mask[places_by(array, attribute).get(value or "", [])] = True
    return ~mask if value is None else mask


def _texts(array: LabelArray) -> tuple[list[str], IntArray]:
    """The different texts that a search looks in, and which of them each label has."""
    if array not in _searched:
        numbers: dict[tuple[Any, ...], int] = {}
        fields = map(attrgetter("attributes", "track", "value", "origin", "rater", "note"), array)
        which = np.array([numbers.setdefault(each, len(numbers)) for each in fields], np.int64)
        texts = [" ".join([*attributes_in(x[0]).values(), *x[1:]]).casefold() for x in numbers]
        _searched[array] = texts, which
    return _searched[array]


class LabelModel(QAbstractTableModel):
    def __init__(self, contents: Contents, parent: QObject) -> None:
        super().__init__(parent)
        self._contents, self._filter = contents, Filter()
        self.columns = self._filter.columns(contents)
        self.sorted_by: AnyColumn = self.columns[0]
        self.descends = False
        self.distances = NO_DISTANCES
        self.labels = EMPTY  # as listed

    def show(self, contents: Contents, chosen: Filter) -> None:
        self.beginResetModel()
        self._contents, self._filter, self.columns = contents, chosen, chosen.columns(contents)
        if self.sorted_by not in self.columns:
            self.sorted_by = self.columns[0]
        row = chosen.labels(contents, self.distances)
        if isinstance(column := self.sorted_by, MeasuredColumn):
            values = self.distances.look_up(column.values(self.distances), row.ids)
            last = -np.inf if self.descends else np.inf  # for those that were not measured
            row = row.where(np.argsort(np.where(np.isnan(values), last, values), kind="stable"))
        elif column is not self.columns[0]:
            keys = list(map(column.order, row))
            ranks = {key: rank for rank, key in enumerate(sorted(set(keys)))}
            row = row.where(np.argsort(list(map(ranks.__getitem__, keys)), kind="stable"))
        self.labels = row.where(slice(None, None, -1 if self.descends else 1))
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.sorted_by = self.columns[max(column, 0)]
        self.descends = order == Qt.SortOrder.DescendingOrder
        self.show(self._contents, self._filter)

    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(self.labels)

    def columnCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        column = self.columns[section]
        by_role: dict[int, Any] = {
            _Role.DisplayRole: column.title,
            _Role.TextAlignmentRole: _align(column),
        }
        return by_role.get(role)

    def data(self, index: Index, role: int = 0) -> Any:
        label, column = self.labels[index.row()], self.columns[index.column()]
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
        return _tip(label, self._contents) if role == _Role.ToolTipRole else None


def _tip(label: Label, contents: Contents) -> str:
    """All that a row says in words, since the columns are narrow."""
    what = (contents.track(label.track).title, label.value, "point" * label.is_point, label.state)
    attributes = (f"{k}: {v[:200]}" for k, v in label.attribute_values.items() if k != COME_BACK)
    flag = f"{FLAG} Come back to this" * label.is_flagged
    return tooltip(" · ".join(filter(None, what)), *attributes, flag, label.note[:600])


def _align(column: AnyColumn) -> Qt.AlignmentFlag:
    return RIGHT if column.is_number and column not in (START, DATED_START) else LEFT
