"""What lies over the timeline's picture: the cursor, the selection, and a label being dragged."""

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from annotation.model.faults import is_repair
from annotation.model.labels import ACCEPTED, REJECTED, Label, by_track
from core.base.clock import duration_text
from core.base.intervals import Intervals
from core.base.units import to_s
from gui.state.focus import Focus
from gui.timeline.lanes import (
    MOST_SHAPES,
    label_box,
    paint_columns,
    paint_diamond,
    paint_label,
    paint_outline,
)
from gui.timeline.rows import TimelineRow
from gui.timeline.scale import GUTTER_PX
from gui.timeline.scene import AXIS_PX, Scene
from gui.widgets import theme
from gui.widgets.basic import CENTRE, draw_text


def paint_overlay(painter: QPainter, scene: Scene, focus: Focus, drafts: Sequence[Label]) -> None:
    colours, scale = theme.current(), scene.scale
    lanes = {row.track: row for row in scene.rows if row.track}
    painter.setClipRect(0, AXIS_PX, GUTTER_PX + scale.width, scene.height)
    if active := lanes.get(focus.track):
        whole = QRectF(0, active.top + active.is_heading, GUTTER_PX + scale.width, active.height)
        painter.fillRect(whole, theme.colour(colours.text, 0.06))
    painter.setClipRect(GUTTER_PX, AXIS_PX, scale.width, scene.height)
    if focus.opened_us is not None and not drafts:
        start_us, end_us = sorted((focus.opened_us, focus.cursor_us))
        drafts = [Label(focus.track, start_us, max(end_us, start_us + 1))]
    for track, labels in by_track(drafts or focus.selected).items():
        if track in lanes:
            _paint_chosen(painter, scene, lanes[track], labels, is_draft=bool(drafts))
    painter.setClipRect(GUTTER_PX, 0, scale.width + 1, scene.height)
    if focus.range:
        _paint_range(painter, scene, focus.range.start_us, focus.range.end_us)
    x = scale.near_x(focus.cursor_us)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(theme.colour(colours.text, 0.9), 1.2))
    painter.drawLine(QLineF(x, 4, x, scene.height))
    if focus.edge and active:  # arrows either side of the edge that the keys move
        painter.setBrush(theme.colour(colours.text))
        y = active.bottom + 6
        for side in (-1, 1):
            tip = (11 * side, 0), (4 * side, -4), (4 * side, 4)
            painter.drawPolygon([QPointF(x + across, y + down) for across, down in tip])


def _paint_chosen(
    painter: QPainter, scene: Scene, row: TimelineRow, labels: list[Label], is_draft: bool
) -> None:
    scale, pad = scene.scale, 4 * row.is_heading
    seen = [x for x in labels if x.end_us >= scale.start_us and x.start_us <= scale.end_us]
    if len(seen) > MOST_SHAPES:
        columns = scale.columns(Intervals([x.start_us for x in seen], [x.end_us for x in seen]))
        box = QRectF(GUTTER_PX, row.bottom - 3, scale.width, 2)
        paint_columns(painter, box, theme.current().text, columns)
        return
    shade = theme.track_colour(str(row.track), scene.contents.recording.affected)
    extent = scene.extent(row.group) if row.group else (row.top, scene.height)
    for label in seen:
        if label.is_point:
            painter.setPen(QPen(theme.colour(theme.current().text), 1.6))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            paint_diamond(
                painter, QPointF(scale.x(label.start_us), row.top + (row.height + pad) / 2)
            )
            continue
        box = label_box(scale, label.start_us, label.end_us, row.top + pad, row.height - pad)
        if extent and len(labels) == 1:
            below = QRectF(box.left(), row.bottom, box.width(), extent[1] - row.bottom)
            painter.fillRect(
                below, theme.colour(theme.REPAIRED if is_repair(label) else shade, 0.12)
            )
        if is_draft:
            paint_label(
                painter, box, shade, label.state == ACCEPTED, duration_text(to_s(label.duration_us))
            )
        paint_outline(painter, box, struck=label.state == REJECTED)


def _paint_range(painter: QPainter, scene: Scene, start_us: int, end_us: int) -> None:
    colours, left, right = theme.current(), scene.scale.near_x(start_us), scene.scale.near_x(end_us)
    painter.fillRect(
        QRectF(left, AXIS_PX, right - left, scene.height), theme.colour(colours.text, 0.09)
    )
    head = QRectF(left, 3, max(right - left, 1), AXIS_PX - 3)
    painter.fillRect(head, theme.colour(colours.selection))
    if head.width() > 56:
        draw_text(painter, head, duration_text(to_s(end_us - start_us)), colours.text, CENTRE, 11)
