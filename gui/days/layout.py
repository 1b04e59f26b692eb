"""Where each instant lies in the chart of the days, and the chart's picture."""

from bisect import bisect_right
from collections.abc import Mapping

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from annotation.model.contents import Contents
from annotation.model.faults import is_repair, time_of
from annotation.model.labels import ACCEPTED
from annotation.model.recording import Recording
from annotation.model.tracks import faulted_placement
from annotation.results.days import Period, activity_mps2, hours_of, whole_days
from core.base.arrays import FloatArray
from core.base.intervals import NEVER, Intervals
from core.base.placements import shown_sides
from core.base.units import DAY_US, HOUR_US
from core.signals.sensor import Sensor
from gui.timeline.lanes import paint_label
from gui.timeline.scale import Scale
from gui.widgets import theme
from gui.widgets.basic import draw_text

LEFT_PX, RIGHT_PX, AXIS_PX = 100, 12, 18
LEAST_ROW_PX, USUAL_ROW_PX = 32, 76
# A Recording shorter than this, within one day, would be a sliver of a whole day's row.
SHORT_US = 6 * HOUR_US
_FULL_MPS2 = 0.5  # at least this fills a row, so that a still Recording looks still


class DaysLayout:
    """Maps time to a row per day. Hours are equally wide, so a day of 25 has a longer row."""

    def __init__(self, recording: Recording, width: int, height: int) -> None:
        self.clock, self.duration_us = recording.clock, recording.duration_us
        self.days = whole_days(self.clock, self.duration_us)
        self.is_cropped = len(self.days) == 1 and self.duration_us < SHORT_US
        if self.is_cropped:
            self.days = [self.days[0].within(self.duration_us)]
        self.width = max(width - LEFT_PX - RIGHT_PX, 1)
        self.span_us = max(day.end_us - day.start_us for day in self.days)
        self.row_px = max((height - AXIS_PX - 4) // len(self.days), LEAST_ROW_PX)

    def number_at(self, time_us: int) -> int:
        return max(bisect_right([day.start_us for day in self.days], time_us) - 1, 0)

    def box(self, number: int, start_us: int, end_us: int) -> QRectF:
        """The part of that day's row that this stretch takes."""
        day = self.days[number]
        left, right = (
            (min(max(t, day.start_us), day.end_us) - day.start_us) / self.span_us * self.width
            for t in (start_us, end_us)
        )
        gap = 6 if self.row_px > 40 else 2
        return QRectF(
            LEFT_PX + left, AXIS_PX + number * self.row_px, right - left, self.row_px - gap
        )

    def time_us(self, x: float, y: float) -> int:
        """The nearest instant of the Recording in that row."""
        day = self.days[min(max(int(y - AXIS_PX) // self.row_px, 0), len(self.days) - 1)]
        time_us = day.start_us + round((x - LEFT_PX) / self.width * self.span_us)
        return min(max(time_us, day.start_us, 0), day.end_us - 1, self.duration_us)

    def marks(self, day: Period) -> list[tuple[int, str]]:
        if self.is_cropped:
            ticks = Scale(day.start_us, day.end_us, self.width).ticks(self.clock, 70)
            return [tick for tick in ticks if tick[0] >= 0]
        step = next((n for n in (1, 2, 3) if n * HOUR_US / self.span_us * self.width >= 50), 6)
        return [
            (hour.start_us, hour.hour)
            for hour in hours_of(day, self.clock)
            if int(hour.hour[:2]) % step == 0 and "again" not in hour.hour
        ]

    def changes_clocks(self, day: Period) -> bool:
        """Whether the clocks change on that day."""
        return not self.is_cropped and day.end_us - day.start_us != DAY_US


def arm_heights(
    calendar: DaysLayout, sensors: Mapping[str, Sensor], ratio: float
) -> dict[str, list[FloatArray]]:
    """Each arm's activity by day and pixel column, from 0 to 1 on one scale for both arms."""
    step_us = calendar.span_us / (calendar.width * ratio)
    edges = [
        np.linspace(start, end, max(round((end - start) / step_us), 1) + 1)[:-1]
        for _, _, start, end in calendar.days
    ]
    joined = np.concatenate([*edges, [calendar.days[-1].end_us]]).astype(np.int64)
    arms = {
        name.partition("_")[0]: activity_mps2(sensor.grid, joined)
        for name, sensor in sensors.items()
        if name.endswith("_wrist")
    }
    full = max([_FULL_MPS2, *(float(np.percentile(arm, 99.5)) for arm in arms.values())])
    cuts = np.cumsum([len(part) for part in edges])[:-1]
    return {side: np.split(np.minimum(arm / full, 1) ** 0.85, cuts) for side, arm in arms.items()}


def paint_days(
    painter: QPainter,
    calendar: DaysLayout,
    contents: Contents,
    heights: Mapping[str, list[FloatArray]],
) -> None:
    colours, affected = theme.current(), contents.recording.affected
    lanes = contents.labels.lanes
    faults = [x for track, lane in lanes.items() if faulted_placement(track) for x in lane.live]
    excluded = [label for label in faults if not is_repair(label)]
    # Each kind's proposed and accepted time. A fault on one sensor covers a repair on another.
    labelled = {
        kind: (lane.live.time - lane.accepted.time, lane.accepted.time)
        for kind in ("sleep", "walking")
        for lane in [contents.labels[kind]]
    }
    labelled["repair"] = NEVER, time_of([label for label in faults if is_repair(label)])
    decided = time_of([label for label in excluded if label.state == ACCEPTED])
    labelled["fault"] = time_of(excluded) - decided, decided
    usual = next((n for n, day in enumerate(calendar.days) if not calendar.changes_clocks(day)), 0)
    _paint_marks(painter, calendar, usual, 0)
    for number, day in enumerate(calendar.days):
        whole = calendar.box(number, day.start_us, day.end_us)
        recorded = calendar.box(number, 0, calendar.duration_us)
        painter.fillRect(whole, theme.colour(colours.panel, 0.35))
        painter.fillRect(recorded, theme.colour(colours.panel))
        for time_us, _ in calendar.marks(day):
            line = calendar.box(number, time_us, time_us).adjusted(0, 0, 1, 0)
            painter.fillRect(line, theme.colour(colours.line, 0.6))
        _paint_title(painter, calendar, day, whole)
        strip_px = min(max(round(whole.height() / 8), 4), 10)
        arms = whole.adjusted(0, 1, 0, -2 * strip_px - 2)
        for side, upwards in zip(shown_sides(affected), (True, False), strict=True):
            if side in heights:
                shade = theme.side_colour(side, affected, solid=True)
                _paint_arm(painter, arms, heights[side][number], shade, upwards)
        middle = QRectF(recorded.left(), arms.center().y() - 0.5, recorded.width(), 1)
        painter.fillRect(middle, theme.colour(colours.faint))
        for kind, both in labelled.items():
            top = whole.bottom() - (strip_px if kind in ("fault", "repair") else 2 * strip_px + 1)
            shade = theme.REPAIRED if kind == "repair" else theme.track_colour(kind, affected)
            for time, solid in zip(both, (False, True), strict=True):
                for box in _boxes(calendar, number, time):
                    strip = QRectF(box.left(), top, max(box.width(), 1.5), strip_px)
                    paint_label(painter, strip, shade, solid)
        if calendar.changes_clocks(day) and number != usual and calendar.row_px > 40:
            _paint_marks(painter, calendar, number, whole.top())


def _boxes(calendar: DaysLayout, number: int, time: Intervals) -> list[QRectF]:
    """The rectangles of some time in a day's row, joined where less than a pixel apart."""
    part = time.clipped(*calendar.days[number][2:]).bridged(calendar.span_us // calendar.width)
    return [calendar.box(number, start_us, end_us) for start_us, end_us in part]


def _paint_marks(painter: QPainter, calendar: DaysLayout, number: int, top: float) -> None:
    for time_us, text in calendar.marks(calendar.days[number]):
        left = calendar.box(number, time_us, time_us).left() + 2
        if left < LEFT_PX + calendar.width - 24:
            box = QRectF(left, top, 70, AXIS_PX - 2)
            draw_text(painter, box, text, theme.current().muted, size_px=11)


def _paint_title(painter: QPainter, calendar: DaysLayout, day: Period, row: QRectF) -> None:
    colours, box = theme.current(), QRectF(20, row.top(), LEFT_PX - 22, row.height())
    if calendar.changes_clocks(day):
        box.translate(0, -6)
        length = f"{(day.end_us - day.start_us) / HOUR_US:g}-hour day"
        draw_text(painter, box.translated(0, 12), length, colours.warning, size_px=10)
    draw_text(painter, box, short_title(day.day), colours.muted, size_px=12)


def short_title(title: str) -> str:
    """A day's title without the year."""
    return " ".join(title.split()[:3])


def _paint_arm(
    painter: QPainter, box: QRectF, heights: FloatArray, shade: str, upwards: bool
) -> None:
    half = box.height() / 2
    rows = max(round(half * painter.device().devicePixelRatioF()), 1)
    levels = np.arange(rows)[:: -1 if upwards else 1, None]
    alpha = (255 * np.clip(heights * rows - levels, 0, 1)).astype(np.uint32)
    pixels = np.ascontiguousarray(alpha << 24 | np.uint32(int(shade[1:], 16)))
    image = QImage(pixels.data, len(heights), rows, QImage.Format.Format_ARGB32)
    target = QRectF(box.left(), box.top() + (0 if upwards else half), box.width(), half)
    painter.drawImage(target, image)
