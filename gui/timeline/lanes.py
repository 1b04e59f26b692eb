"""Painting a track's labels: proposed is outlined, accepted is solid, rejected is a faint dash."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QPen

from annotation.model.faults import is_repair
from annotation.model.labels import ACCEPTED, Label, Lane
from annotation.model.tracks import REPAIRS, Track
from core.base.arrays import BoolArray
from gui.timeline.scale import GUTTER_PX, Scale
from gui.widgets import theme
from gui.widgets.basic import draw_text

# With more in view than this, labels are too narrow for shapes and are painted by column.
MOST_SHAPES = 90
CAPTION_FROM_PX = 34
PROPOSED_OPACITY = 0.42
REPAIRED = "#B4BCC8"  # a quiet grey: neither the vermilion of what is left out, nor a side's colour


def label_box(scale: Scale, start_us: int, end_us: int, top: float, height: float) -> QRectF:
    left, right = scale.near_x(start_us), scale.near_x(end_us)
    inset = 0.5 if right - left > 4 else 0  # keeps neighbours that touch apart
    return QRectF(left + inset, top + 2.5, max(right - left - 2 * inset, 1), height - 5)


def paint_lane(
    painter: QPainter, scale: Scale, lane: Lane, track: Track, shade: str, top: int, height: int
) -> None:
    if len(lane.rejected):
        middle = QRectF(GUTTER_PX, top + height // 2, scale.width, 1)
        paint_columns(painter, middle, theme.current().faint, scale.columns(lane.rejected.time))
    live = lane.live
    first = int(live.ends.searchsorted(scale.start_us, "right"))
    last = int(live.starts.searchsorted(scale.end_us))
    if last - first > MOST_SHAPES:
        box = QRectF(GUTTER_PX, top + 3, scale.width, height - 6)
        paint_columns(painter, box, shade, scale.columns(live.time), PROPOSED_OPACITY)
        paint_columns(painter, box, shade, scale.columns(lane.accepted.time))
        return
    for label in live.labels[first:last]:
        box = label_box(scale, label.start_us, label.end_us, top, height)
        colour = REPAIRED if is_repair(label) else shade
        caption = _caption(label, track) if box.width() > CAPTION_FROM_PX else ""
        paint_label(painter, box, colour, label.state == ACCEPTED, caption)


def paint_columns(
    painter: QPainter, box: QRectF, shade: str, columns: BoolArray, opacity: float = 1.0
) -> None:
    if columns.any():
        line = np.where(columns, np.uint32(theme.colour(shade, opacity).rgba()), np.uint32(0))
        painter.drawImage(box, QImage(line.data, len(line), 1, QImage.Format.Format_ARGB32))


def paint_label(painter: QPainter, box: QRectF, shade: str, solid: bool, caption: str = "") -> None:
    if box.width() < 5:
        painter.fillRect(box, theme.colour(shade, 1 if solid else PROPOSED_OPACITY))
        return
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(theme.colour(shade))
    painter.setBrush(theme.colour(shade, 1 if solid else 0.16))
    painter.drawRoundedRect(box.adjusted(0.5, 0, -0.5, 0), 3, 3)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    inner = box.adjusted(max(GUTTER_PX - box.left(), 0) + 6, 0, -3, 0)
    if caption and inner.width() > CAPTION_FROM_PX:
        draw_text(painter, inner, caption, theme.INK if solid else theme.current().text, size_px=11)


def paint_outline(painter: QPainter, box: QRectF, struck: bool = False) -> None:
    """Paint the outline of a selected label, struck through if it is rejected."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(theme.colour(theme.current().text), 1.6))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRoundedRect(box, 3, 3)
    if struck:
        painter.drawLine(QLineF(box.bottomLeft(), box.topRight()))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


def _caption(label: Label, track: Track) -> str:
    value = label.value.replace("_", " ") if track.is_built_in else label.value
    if is_repair(label):
        kind, about = REPAIRS[label.value]
        value = f"repaired: {kind}" + (f", turned about {about}" if about else "")
    note = "" if label.is_untouched else " ".join(label.note[:200].split())
    return " · ".join(part for part in ("" if value == "p2p" else value, note) if part)
