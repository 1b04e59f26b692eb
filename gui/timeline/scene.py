"""The timeline's picture: all that changes with scrolling, and nothing that follows the pointer."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetrics, QImage, QPainter

from annotation.model.contents import Contents
from annotation.model.tracks import CHECKED, checked_track
from core.base.intervals import Intervals
from core.base.placements import side_of
from core.base.units import SECOND_US
from core.signals.pyramid import Envelope
from core.signals.sensor import Sensor
from core.signals.traces import Trace
from gui.state.analysis import JOINTS, TraceKey, series_of
from gui.state.body_availability import BodyAvailability
from gui.timeline.lanes import paint_checked, paint_lane
from gui.timeline.raster import Placing, draw_envelope
from gui.timeline.rows import FOLD, SOUND, TimelineRow
from gui.timeline.scale import GUTTER_PX, Scale
from gui.timeline.styles import TRACES
from gui.timeline.waveform import Waveform
from gui.widgets import theme
from gui.widgets.basic import LEFT, RIGHT, draw_text, readable

AXIS_PX = 24
DOTS_FROM_PX = 12  # between samples
WORDS_FROM_PX = 120


@dataclass(frozen=True)
class Scene:
    contents: Contents
    sensors: Mapping[str, Sensor]
    traces: Mapping[TraceKey, Trace]
    rows: list[TimelineRow]  # those in view, placed in the widget
    scale: Scale
    height: int
    availability: BodyAvailability | None = None
    waveform: Waveform | None = None

    def limit(self, row: TimelineRow) -> float:
        """The value at the top of a signal's row."""
        style, part = TRACES[str(row.trace)], row.group.split("_", 1)[-1]
        # Left and right share a scale, or a weaker arm would look as strong as the other.
        peaks = [
            trace.usual_peak
            for (placement, name), trace in self.traces.items()
            if name == row.trace and placement.endswith(part)
        ]
        wanted = max([style.usual_scale, *peaks])
        return row.scale or next((s for s in style.scales if s >= wanted), style.scales[-1])

    def why_no_value(self, row: TimelineRow, time_us: int) -> str:
        """Why a row of the body model has no value at an instant. Otherwise an empty string."""
        if self.availability is None or row.group not in JOINTS:
            return ""
        return readable(
            self.availability.why_no_value(series_of((row.group, str(row.trace))), time_us)
        )

    def extent(self, group: str) -> tuple[int, int] | None:
        """The top and the bottom of a sensor's rows, less its heading."""
        rows = [row for row in self.rows if row.group == group and not row.is_heading]
        return (rows[0].top, rows[-1].bottom) if rows else None


class Canvas:
    """An image that both Qt and the raster kernels draw on."""

    def __init__(self, width: int, height: int, ratio: float) -> None:
        self.size = (width, height, ratio)
        self.pixels: NDArray[np.uint32] = np.empty(
            (math.ceil(height * ratio), math.ceil(width * ratio)), np.uint32
        )
        rows, columns = self.pixels.shape
        self.image = QImage(self.pixels.data, columns, rows, QImage.Format.Format_RGB32)
        self.image.setDevicePixelRatio(ratio)
        self.titles: object = None  # what the gutter was last painted from; scrolling keeps it
        self.limits: dict[str, float] = {}  # by row, as the gutter states them


def paint_scene(canvas: Canvas, scene: Scene) -> None:
    colours, scale = theme.current(), scene.scale
    titles = scene.rows, scene.traces, colours, scene.contents.recording.affected
    are_titles_new, canvas.titles = titles != canvas.titles, titles
    if are_titles_new:
        canvas.limits = {row.key: scene.limit(row) for row in scene.rows if row.trace}
    ticks = scale.ticks(scene.contents.recording.clock)
    with QPainter(canvas.image) as painter:
        width, left = canvas.size[0] + 1, 0 if are_titles_new else GUTTER_PX
        painter.fillRect(0, 0, width, AXIS_PX, QColor(colours.canvas))
        painter.fillRect(left, 0, width, scene.height + 1, QColor(colours.canvas))
        painter.setClipRect(GUTTER_PX, AXIS_PX, scale.width, scene.height)
        _paint_plot(painter, canvas, scene, ticks, scene.rows)
        painter.setClipRect(0, AXIS_PX, GUTTER_PX + scale.width, scene.height)
        for row in scene.rows:
            if row.is_heading:
                painter.fillRect(0, row.top, width, 1, QColor(colours.line))
            if are_titles_new:
                _paint_title(painter, scene, row)
        painter.setClipping(False)
        _paint_axis(painter, scene, ticks)


def repaint_lanes(canvas: Canvas, before: Scene, scene: Scene) -> bool:
    """Bring the picture of `before` up to date, unless more than labels on lanes have changed."""
    if _beneath_lanes(before) != _beneath_lanes(scene):
        return False
    ticks = scene.scale.ticks(scene.contents.recording.clock)
    with QPainter(canvas.image) as painter:
        for row in scene.rows:
            if row.track and _on_lane(before, row.track) != _on_lane(scene, row.track):
                top = max(row.top + row.is_heading, AXIS_PX)  # a heading's top line stays
                band = QRect(GUTTER_PX, top, scene.scale.width, row.bottom - top)
                painter.setClipRect(band)
                painter.fillRect(band, QColor(theme.current().canvas))
                _paint_plot(painter, canvas, scene, ticks, [row])
    return True


def _on_lane(scene: Scene, track: str) -> object:
    return [scene.contents.labels[name] for name in (track, checked_track(track), CHECKED)]


def _beneath_lanes(scene: Scene) -> object:
    contents = scene.contents
    excluded = contents.fault_state.labels, contents.labels["sleep"]
    drawn = scene.sensors, scene.traces, scene.rows, scene.scale, scene.height, scene.availability
    return contents.recording, contents.own_values, contents.scheme, excluded, drawn, scene.waveform


def _paint_plot(
    painter: QPainter,
    canvas: Canvas,
    scene: Scene,
    ticks: list[tuple[int, str]],
    rows: list[TimelineRow],
) -> None:
    grid = QColor(theme.current().grid)
    for time_us, _ in ticks:
        painter.fillRect(int(scene.scale.x(time_us)), AXIS_PX, 1, scene.height, grid)
    for row in rows:
        if row.trace:
            _paint_trace(painter, canvas, scene, row)
        elif row.key == SOUND and scene.waveform:
            _paint_sound(painter, canvas, scene, row, scene.waveform)
        if row.trace and row.group in JOINTS:
            _paint_unusable(painter, scene, row)
    for placement in scene.sensors.keys() & {row.group for row in rows}:
        _paint_exclusions(painter, scene, placement)
    for row in rows:
        if row.track:
            _paint_track(painter, scene, row, row.track)
        elif row.extra:
            _paint_track(painter, scene, row, row.extra.beneath)


def _paint_track(painter: QPainter, scene: Scene, row: TimelineRow, name: str) -> None:
    contents, pad = scene.contents, 4 * row.is_heading
    shade = theme.track_colour(name, contents.recording.affected)
    lane, track = contents.labels[name], contents.track(name)
    if row.extra:
        lane, shade = row.extra.lane, row.extra.colour or shade
    paint_lane(painter, scene.scale, lane, track, shade, row.top + pad, row.height - pad)
    if not row.extra and name != CHECKED:
        for checked in (checked_track(name), CHECKED):
            paint_checked(painter, scene.scale, contents.labels[checked].live.time, row.bottom)


def _paint_trace(painter: QPainter, canvas: Canvas, scene: Scene, row: TimelineRow) -> None:
    trace, scale, colours = (
        scene.traces.get((row.group, str(row.trace))),
        scene.scale,
        theme.current(),
    )
    if trace is None:
        return
    ratio, step_us = canvas.size[2], SECOND_US / trace.rate_hz
    left, right = round(GUTTER_PX * ratio), int((GUTTER_PX + scale.width) * ratio)
    top, bottom = int(max(row.top, AXIS_PX) * ratio), int(min(row.bottom, scene.height) * ratio)
    first, last = int(scale.start_us // step_us) - 1, int(scale.end_us // step_us) + 3
    envelope = trace.envelope(first, last, right - left)
    below, inner = TRACES[str(row.trace)].below, row.height - 6
    placing = Placing(
        first_x=scale.x(envelope.first * step_us) * ratio - left,
        px_per_row=envelope.step * step_us / scale.us_per_px * ratio,
        zero_y=(row.top + 3 + inner / (1 + below)) * ratio,
        px_per_unit=inner / (1 + below) / canvas.limits[row.key] * ratio,
        pen_px=1.1 * ratio,
    )
    if envelope.low.shape[1] == 3:
        shades = [colours.x, colours.y, colours.z]
    else:
        shades = [theme.side_colour(side_of(row.group), scene.contents.recording.affected)]
    codes = [int(shade[1:], 16) for shade in shades]
    if below and row.group in JOINTS:
        painter.fillRect(
            GUTTER_PX, int(placing.zero_y / ratio), scale.width, 1, QColor(colours.line)
        )
    fill = 0.0 if below else 0.16
    draw_envelope(canvas.pixels, (left, top, right, bottom), envelope, placing, codes, fill)
    if envelope.step == 1 and placing.px_per_row >= DOTS_FROM_PX * ratio:
        _paint_dots(painter, row, envelope, placing, shades, ratio)


def _paint_sound(
    painter: QPainter, canvas: Canvas, scene: Scene, row: TimelineRow, waveform: Waveform
) -> None:
    ratio, colours = canvas.size[2], theme.current()
    left, right = round(GUTTER_PX * ratio), int((GUTTER_PX + scene.scale.width) * ratio)
    top, bottom = int(max(row.top, AXIS_PX) * ratio), int(min(row.bottom, scene.height) * ratio)
    reach = waveform.heights(scene.scale, right - left) * (row.height / 2 - 2) * ratio
    from_middle = np.abs(np.arange(top, bottom) - int((row.top + row.height / 2) * ratio))
    pixels = canvas.pixels[top:bottom, left:right]
    pixels[from_middle[:, None] <= reach[: pixels.shape[1]]] = QColor(colours.faint).rgb()
    box = QRectF(GUTTER_PX + 8, row.top, scene.scale.width - 8, row.height)
    draw_text(painter, box, readable(waveform.remark), colours.muted, size_px=11)


def _paint_dots(
    painter: QPainter,
    row: TimelineRow,
    envelope: Envelope,
    placing: Placing,
    shades: list[str],
    ratio: float,
) -> None:
    xs = GUTTER_PX + (placing.first_x + placing.px_per_row * np.arange(len(envelope.low))) / ratio
    for values, shade in zip(envelope.low.T, shades, strict=True):
        ys, colour = (placing.zero_y - values * placing.px_per_unit) / ratio, QColor(shade)
        for x, y in zip(xs.tolist(), ys.tolist(), strict=True):
            if row.top < y < row.bottom:
                painter.fillRect(QRectF(x - 1.5, y - 1.5, 3, 3), colour)


def _paint_exclusions(painter: QPainter, scene: Scene, placement: str) -> None:
    """Dim what no metric counts, and hatch the faults and gaps within it."""
    if (extent := scene.extent(placement)) is None:
        return
    scale, labels, (top, bottom) = scene.scale, scene.contents.labels, extent
    faulty: Intervals = scene.contents.faults(placement) | scene.sensors[placement].grid.gaps
    veil = theme.colour(theme.current().canvas, 0.6)
    for left, width in scale.strips(faulty | labels["sleep"].live.time):
        painter.fillRect(left, top, width, bottom - top, veil)
    _hatch(painter, scale, faulty, top, bottom, theme.VERMILION)


def _paint_unusable(painter: QPainter, scene: Scene, row: TimelineRow) -> None:
    """Hatch the time in which a series of the body's has no value, and say why."""
    scale, colours, series = scene.scale, theme.current(), series_of((row.group, str(row.trace)))
    if scene.availability is None or series not in scene.availability.usable:
        return
    span = scale.start_us, scale.end_us
    lost = Intervals.span(*span) - scene.availability.usable[series].clipped(*span)
    if not scene.availability.obstacles[series]:
        _hatch(painter, scale, lost, row.top, row.bottom, colours.faint)
    for start_us, end_us in lost.at_least(round(WORDS_FROM_PX * scale.us_per_px)):
        left = scale.x(start_us) + 8
        box = QRectF(left, row.top, scale.x(end_us) - left - 8, row.height)
        reason = scene.why_no_value(row, (start_us + end_us) // 2)
        draw_text(painter, box, reason, colours.muted, size_px=11)


def _hatch(
    painter: QPainter, scale: Scale, time: Intervals, top: int, bottom: int, shade: str
) -> None:
    if not time:
        return
    hatch = QBrush(theme.colour(shade, 0.5), Qt.BrushStyle.BDiagPattern)
    painter.setBrushOrigin(QPointF(scale.x(0) % 8, 0))  # so that it scrolls along
    for left, width in scale.strips(time):
        painter.fillRect(left, top, width, bottom - top, hatch)


def _paint_title(painter: QPainter, scene: Scene, row: TimelineRow) -> None:
    colours = theme.current()
    box = QRectF(20, row.top, GUTTER_PX - 24, row.height)
    if row.key == FOLD:
        draw_text(painter, box.adjusted(-11, 4, 4, 0), row.title, colours.muted, size_px=12)
    elif row.is_heading:
        side = theme.side_colour(side_of(row.group), scene.contents.recording.affected, solid=True)
        painter.fillRect(QRectF(9, box.center().y() - 4, 3, 12), QColor(side))
        box.adjust(0, 4, 4, 0)
        fits = QFontMetrics(theme.font(12, True)).horizontalAdvance(row.title) <= box.width()
        draw_text(painter, box, row.title, colours.text, size_px=12 if fits else 11, bold=True)
    elif row.trace is None or row.height < 32:
        draw_text(painter, box, row.title, colours.muted, size_px=12)
    else:
        style, limit = TRACES[row.trace], scene.limit(row)
        upper = QRectF(box.left(), box.center().y() - 15, box.width(), 16)
        lower = upper.translated(0, 15)
        draw_text(painter, upper, row.title, colours.muted, size_px=12)
        draw_text(painter, lower, style.span_text(limit), colours.muted, size_px=10)
        if row.trace in ("acc", "gyr"):
            for number, (name, shade) in enumerate(
                zip("zyx", (colours.z, colours.y, colours.x), strict=True)
            ):
                draw_text(
                    painter, lower.adjusted(0, 0, -6 - 10 * number, 0), name, shade, RIGHT, 10
                )


def _paint_axis(painter: QPainter, scene: Scene, ticks: list[tuple[int, str]]) -> None:
    colours, scale, clock = theme.current(), scene.scale, scene.contents.recording.clock
    moment = clock.local(scale.start_us)
    caption = f"{moment:%a} {moment.day} {moment:%b %Y}" if moment else clock.caption
    caption += ", UTC" if moment and not clock.knows_time_of_day else ""
    draw_text(painter, QRectF(20, 0, GUTTER_PX - 24, AXIS_PX), caption, colours.muted, size_px=11)
    line, flags = QColor(colours.line), LEFT | Qt.TextFlag.TextSingleLine
    for time_us, text in ticks:  # in the caption's font and colour
        x = int(scale.x(time_us))
        if x >= GUTTER_PX:
            painter.fillRect(x, AXIS_PX - 8, 1, 8, line)
            if x + 6.5 * len(text) + 4 < GUTTER_PX + scale.width:
                painter.drawText(QRectF(x + 4, 0, 100, AXIS_PX), flags, text)
