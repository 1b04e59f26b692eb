"""The whole Recording at a glance, with the view's place in it."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QWidget

from annotation.model.tracks import CHECKED, checked_track
from annotation.results.days import activity_mps2
from core.base.arrays import BoolArray, FloatArray
from core.base.clock import duration_text
from core.base.intervals import NEVER, Intervals
from core.base.units import to_s
from core.signals.pyramid import Envelope
from gui.state.analysis import activity_grids
from gui.state.document import Document
from gui.state.focus import Focus
from gui.timeline.lanes import paint_columns
from gui.timeline.raster import Placing, draw_envelope
from gui.timeline.scale import GUTTER_PX, Scale
from gui.timeline.scene import Canvas
from gui.timeline.view import BAR_PX
from gui.widgets import theme
from gui.widgets.basic import draw_text

HEIGHT_PX, TOP_PX, BASE_PX = 56, 8, 34
TRACKS = ("walking", "sleep")


class Overview(QWidget):
    def __init__(self, document: Document, focus: Focus) -> None:
        super().__init__()
        self._document, self._focus = document, focus
        self._canvas: Canvas | None = None
        self._painted: object = None
        self._activity: tuple[object, FloatArray] = (None, np.empty(0))
        self._progress: tuple[object, BoolArray, BoolArray, str] | None = None
        self._grip_us = 0
        self.setFixedHeight(HEIGHT_PX)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip(
            "Click or drag to go there. The lowest strip is the active track: green where it is "
            "checked, and its own colour where proposals wait."
        )
        for signal in (
            document.changed,
            document.analysis.signals_changed,
            focus.view_changed,
            focus.selection_changed,
        ):
            signal.connect(self._refresh)

    @property
    def scale(self) -> Scale:
        return Scale(0, self._focus.duration_us, max(self.width() - GUTTER_PX - BAR_PX, 1))

    def paintEvent(self, event: QPaintEvent) -> None:
        size = (self.width(), self.height(), self.devicePixelRatioF())
        contents, sensors = self._document.contents, self._document.analysis.sensors
        lanes = [contents.labels[track] for track in TRACKS], contents.fault_state.labels
        state = (size, contents.recording, lanes, sensors, theme.current())
        if self._canvas is None or state != self._painted:
            self._canvas, self._painted = Canvas(*size), state
            self._paint_recording(self._canvas)
        scale, text = self.scale, theme.current().text
        left, right = scale.x(self._focus.start_us), scale.x(self._focus.end_us)
        spare = max(6 - (right - left), 0) / 2
        with QPainter(self) as painter:
            painter.drawImage(0, 0, self._canvas.image)
            self._paint_progress(painter, scale)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(theme.colour(text, 0.9), 1.2))
            painter.setBrush(theme.colour(text, 0.07))
            painter.drawRoundedRect(
                QRectF(left - spare, 4, right - left + 2 * spare, HEIGHT_PX - 8), 3, 3
            )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        time_us, focus = self.scale.time_us(event.position().x()), self._focus
        inside = focus.start_us <= time_us <= focus.end_us
        self._grip_us = time_us - focus.start_us if inside else focus.span_us // 2
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        time_us = self.scale.time_us(event.position().x())
        self._focus.scroll(time_us - self._grip_us - self._focus.start_us)
        self._focus.move_cursor(time_us)

    def wheelEvent(self, event: QWheelEvent) -> None:
        middle = self._focus.start_us + self._focus.span_us / 2
        self._focus.zoom(0.75 ** (event.angleDelta().y() / 120), middle)

    def _refresh(self) -> None:
        self.update()

    def _paint_progress(self, painter: QPainter, scale: Scale) -> None:
        """What is checked on the active track, and where its proposals still wait."""
        contents, track, colours = self._document.contents, self._focus.track, theme.current()
        lane, *checking = (contents.labels[x] for x in (track, checked_track(track), CHECKED))
        if not self._progress or self._progress[0] != (lane, checking, scale):
            checked = contents.checked(track).clipped(0, self._focus.duration_us)
            share = checked.total_s / to_s(self._focus.duration_us)
            done = (
                f"{share:.0%}"
                if share == 1 or 0.01 <= share <= 0.99
                else duration_text(checked.total_s)
            )
            text = f"Track: {done.replace('%', ' %')} checked" if checked else "Track: not checked"
            starts = lane.live.starts[~lane.live.accepted]
            waiting = np.diff(starts.searchsorted(scale.edges_us)) > 0
            self._progress = (lane, checking, scale), scale.columns(checked), waiting, text
        _, is_checked, waiting, text = self._progress
        strip = QRectF(GUTTER_PX, BASE_PX + 12, scale.width, 5)
        painter.fillRect(strip, theme.colour(colours.raised))
        paint_columns(painter, strip, theme.GREEN, is_checked)
        paint_columns(
            painter, strip, theme.track_colour(track, contents.recording.affected), waiting, 0.6
        )
        box = QRectF(20, 36, GUTTER_PX - 24, 16)
        draw_text(painter, box, text, colours.muted, size_px=10)

    def _paint_recording(self, canvas: Canvas) -> None:
        colours, scale, contents = theme.current(), self.scale, self._document.contents
        canvas.image.fill(theme.colour(colours.panel))
        ratio, heights = canvas.size[2], self._heights(scale)
        box = (
            round(GUTTER_PX * ratio),
            0,
            int((GUTTER_PX + scale.width) * ratio),
            int(BASE_PX * ratio),
        )
        placing = Placing(0, ratio, BASE_PX * ratio, (BASE_PX - TOP_PX) * ratio, 0.0)
        bars = Envelope(0, 2, np.zeros_like(heights), heights)
        draw_envelope(canvas.pixels, box, bars, placing, [int(colours.faint[1:], 16)])
        faults = NEVER
        for placement in contents.recording.placements:
            faults |= contents.faults(placement)
        clips = [clip for camera in contents.recording.cameras for clip in camera.clips]
        with QPainter(canvas.image) as painter:
            upper = QRectF(20, 5, GUTTER_PX - 24, 18)
            draw_text(painter, upper, "Whole Recording", colours.muted, size_px=12)
            length = duration_text(to_s(self._focus.duration_us))
            draw_text(painter, upper.translated(0, 15), length, colours.muted, size_px=10)
            strip = QRectF(GUTTER_PX, BASE_PX + 2, scale.width, 4)
            for track in TRACKS:
                columns = scale.columns(contents.labels[track].live.time)
                paint_columns(painter, strip, theme.track_colour(track, None), columns)
            paint_columns(painter, strip.translated(0, 4), theme.VERMILION, scale.columns(faults))
            filmed = scale.columns(Intervals.of((clip.start_us, clip.end_us) for clip in clips))
            paint_columns(painter, QRectF(GUTTER_PX, 1, scale.width, 2), colours.text, filmed, 0.8)

    def _heights(self, scale: Scale) -> FloatArray:
        """How much the wrists move in each column, from 0 to 1."""
        grids = activity_grids(self._document.analysis.sensors)
        if self._activity[0] != (grids, scale):
            total = sum((activity_mps2(g, scale.edges_us) for g in grids), np.zeros(scale.width))
            heights = np.minimum(total / max(float(np.percentile(total, 99)), 0.3), 1) ** 0.7
            self._activity = ((grids, scale), np.maximum(heights, 0.03)[:, None])
        return self._activity[1]
