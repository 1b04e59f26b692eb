"""A diary on the days: under each day's activity, what was written and what was detected."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QMoveEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from annotation.model.contents import Contents
from annotation.model.labels import ACCEPTED, LabelSet
from annotation.model.tracks import fault_kind, faulted_placement
from annotation.study.diary.importing import DETECTED, DIARY, THERE, Outcome
from annotation.study.diary.words import NOT_WORN
from core.base.arrays import FloatArray
from core.signals.sensor import Sensor
from gui.days.layout import AXIS_PX, LEFT_PX, DaysLayout, arm_heights, paint_days
from gui.timeline.lanes import paint_label
from gui.widgets import theme
from gui.widgets.basic import RIGHT, draw_text

_LEAST_ROW_PX, _MOST_ROW_PX, _LANE_PX = 78, 150, 10


class DiaryChart(QWidget):
    """The side that is taken is solid, and the other is outlined."""

    picked = Signal(int)  # the place of the entry that was clicked

    def __init__(self, contents: Contents, sensors: Mapping[str, Sensor]) -> None:
        super().__init__()
        self._contents, self._sensors = contents, sensors
        self._outcomes: Sequence[Outcome] = ()
        self._current = -1
        self._heights: tuple[object, dict[str, list[FloatArray]]] = (None, {})
        self.setAccessibleName("The diary on the days")
        self.setMinimumHeight(AXIS_PX + 4 + _LEAST_ROW_PX * len(self.calendar.days))
        self.setMaximumHeight(AXIS_PX + 4 + _MOST_ROW_PX * len(self.calendar.days))

    @property
    def calendar(self) -> DaysLayout:
        return DaysLayout(self._contents.recording, self.width(), self.height())

    def show_outcomes(self, outcomes: Sequence[Outcome], current: int) -> None:
        self._outcomes, self._current = outcomes, current
        self.update()

    def boxes(self, place: int) -> list[QRectF]:
        """The part of each day's row that an entry takes. None if it is left out."""
        if not 0 <= place < len(self._outcomes) or self._outcomes[place].stretch.problem:
            return []
        stretch = self._outcomes[place].stretch
        return list(_boxes(self.calendar, stretch.start_us, stretch.end_us))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        near = [
            (box.width(), place)
            for place in range(len(self._outcomes))
            for box in self.boxes(place)
            if box.adjusted(-4, 0, 4, 0).contains(event.position())
        ]
        if near:
            self.picked.emit(min(near)[1])

    def paintEvent(self, event: QPaintEvent) -> None:
        calendar, colours, ratio = self.calendar, theme.current(), self.devicePixelRatioF()
        if self._heights[0] != (self.width(), ratio):
            self._heights = (self.width(), ratio), arm_heights(calendar, self._sensors, ratio)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour(colours.canvas))
            unlabelled = replace(self._contents, labels=LabelSet())
            paint_days(painter, calendar, unlabelled, self._heights[1])
            for number, day in enumerate(calendar.days):
                row = calendar.box(number, day.start_us, day.end_us)
                for side in (DIARY, DETECTED):
                    title = QRectF(0, _lane(row, side).top() - 2, LEFT_PX - 6, _LANE_PX + 4)
                    draw_text(painter, title, side, colours.muted, RIGHT, 10)
            for side, is_fault, start_us, end_us, is_solid in sorted(
                self._marks(), key=lambda mark: (mark[1], mark[4])
            ):
                shade = theme.track_colour("fault" if is_fault else "sleep", None)
                for box in _boxes(calendar, start_us, end_us):
                    paint_label(painter, _lane(box, side), shade, is_solid)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(theme.colour(colours.text), 1.5))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for box in self.boxes(self._current):
                painter.drawRoundedRect(box.adjusted(-2, 0, 2, 2), 3, 3)
            # The hours stay in sight when many days are scrolled.
            painter.translate(0, -self.y())
            painter.setClipRect(0, 0, self.width(), AXIS_PX)
            painter.fillRect(self.rect(), theme.colour(colours.canvas))
            paint_days(painter, calendar, unlabelled, {})

    def moveEvent(self, event: QMoveEvent) -> None:
        self.update()

    def _marks(self) -> Iterator[tuple[str, bool, int, int, bool]]:
        """For each bar: its lane, whether it is a fault, its span, and whether it is solid."""
        taken = {label.id: each.taken for each in self._outcomes for label in each.beside}
        for track, lane in self._contents.labels.lanes.items():
            is_fault = bool(faulted_placement(track))
            for label in lane.live if is_fault or track == "sleep" else ():
                if not is_fault or fault_kind(label.value) == "not_worn":
                    usual = DETECTED if label.state == ACCEPTED else DIARY
                    is_solid = taken.get(label.id, usual) == DETECTED
                    yield DETECTED, is_fault, label.start_us, label.end_us, is_solid
        for stretch, result, side, _ in self._outcomes:
            if not stretch.problem:
                is_fault, is_solid = (
                    stretch.entry.event == NOT_WORN,
                    side == DIARY or result == THERE,
                )
                yield DIARY, is_fault, stretch.start_us, stretch.end_us, is_solid


def _boxes(calendar: DaysLayout, start_us: int, end_us: int) -> Iterator[QRectF]:
    for number in range(calendar.number_at(start_us), calendar.number_at(end_us - 1) + 1):
        box = calendar.box(number, start_us, end_us)
        box.setWidth(max(box.width(), 2))
        yield box


def _lane(box: QRectF, side: str) -> QRectF:
    top = box.bottom() - (_LANE_PX if side == DETECTED else 2 * _LANE_PX + 2)
    return QRectF(box.left(), top, box.width(), _LANE_PX)
