"""Painting a track's labels: proposed is outlined, accepted is solid, rejected is a faint dash."""

from functools import lru_cache
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QPen

from annotation.model.faults import is_repair
from annotation.model.labels import ACCEPTED, Label, LabelArray, Lane, attributes_in
from annotation.model.scheme import COME_BACK, NO, YES, number_in
from annotation.model.tracks import REPAIRS, Track
from core.base.arrays import BoolArray
from core.base.intervals import Intervals
from gui.timeline.scale import GUTTER_PX, Scale
from gui.widgets import theme
from gui.widgets.basic import draw_text

# With more in view than this, labels are too narrow for shapes and are painted by column.
MOST_SHAPES = 90
CAPTION_FROM_PX = 34
PROPOSED_OPACITY = 0.42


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
        if track.colours:
            _paint_value_columns(painter, box, scale, lane.accepted, track, shade)
        else:
            paint_columns(painter, box, shade, scale.columns(lane.accepted.time))
    else:
        for number, label in enumerate(live.labels[first:last], first + 1):
            box = label_box(scale, label.start_us, label.end_us, top, height)
            colour = theme.REPAIRED if is_repair(label) else track.colours.get(label.value, shade)
            next_us = live.starts[number] if number < len(live) else scale.end_us
            _paint_captioned(painter, box, colour, label, track, scale.near_x(next_us))
    if len(lane.points):
        _paint_points(painter, scale, lane.points, track, shade, top, height)


def paint_checked(painter: QPainter, scale: Scale, time: Intervals, bottom: int) -> None:
    """Underline the time that is checked on a lane."""
    if time:
        line = QRectF(GUTTER_PX, bottom - 2, scale.width, 2)
        paint_columns(painter, line, theme.GREEN, scale.columns(time), 0.8)


def _paint_captioned(
    painter: QPainter, box: QRectF, colour: str, label: Label, track: Track, next_x: float
) -> None:
    """A movement is often narrower than its value, which then goes into the gap after it."""
    gap = QRectF(box.right() + 4, box.top(), next_x - box.right() - 8, box.height())
    has_room = max(box.width(), gap.width()) > CAPTION_FROM_PX
    caption = _caption(label, track) if has_room else ""
    is_beside = not track.is_stretch and box.width() - 9 < min(gap.width(), 6 * len(caption))
    paint_label(painter, box, colour, label.state == ACCEPTED, "" if is_beside else caption)
    if is_beside and caption:
        draw_text(painter, gap, caption, theme.current().muted, size_px=11)
    if label.attributes and label.is_flagged:
        _paint_flag(painter, box.topRight())


def _paint_flag(painter: QPainter, corner: QPointF) -> None:
    painter.setPen(theme.colour(theme.current().canvas))
    painter.setBrush(theme.colour(theme.VERMILION))
    painter.drawPolygon([corner + QPointF(x, y) for x, y in ((-9, -2), (1, -2), (1, 8))])


def _paint_value_columns(
    painter: QPainter, box: QRectF, scale: Scale, labels: LabelArray, track: Track, shade: str
) -> None:
    """Give each pixel column the colour of the last label that starts before its right edge."""
    filled = scale.columns(labels.time)
    shown = labels.labels[labels.starts.searchsorted(scale.edges_us[1:][filled]) - 1]
    codes = {value: theme.colour(colour).rgba() for value, colour in track.colours.items()}
    usual, line = theme.colour(shade).rgba(), np.zeros(len(filled), np.uint32)
    line[filled] = [codes.get(label.value, usual) for label in shown]
    painter.drawImage(box, QImage(line.data, len(line), 1, QImage.Format.Format_ARGB32))


def _paint_points(
    painter: QPainter,
    scale: Scale,
    points: LabelArray,
    track: Track,
    shade: str,
    top: int,
    height: int,
) -> None:
    first = int(points.starts.searchsorted(scale.start_us))
    last = int(points.starts.searchsorted(scale.end_us, "right"))
    if last - first > MOST_SHAPES:
        columns = np.diff(points.starts.searchsorted(scale.edges_us)) > 0
        paint_columns(painter, QRectF(GUTTER_PX, top + 6, scale.width, height - 12), shade, columns)
        return
    xs = [*map(scale.x, points.starts[first:last].tolist()), GUTTER_PX + scale.width]
    for point, (x, next_x) in zip(points.labels[first:last], pairwise(xs), strict=True):
        colour = track.colours.get(point.value, shade)
        is_solid = point.state == ACCEPTED
        painter.setPen(theme.colour(theme.current().canvas if is_solid else colour))
        painter.setBrush(theme.colour(colour, 1 if is_solid else 0.16))
        paint_diamond(painter, QPointF(x, top + height / 2))
        if point.is_flagged:
            _paint_flag(painter, QPointF(x + 7, top + 3))
        if not track.is_built_in and next_x - x - 14 > CAPTION_FROM_PX:
            words = QRectF(x + 9, top, next_x - x - 16, height)
            draw_text(painter, words, _caption(point, track), theme.current().muted, size_px=11)


def paint_diamond(painter: QPainter, middle: QPointF) -> None:
    """The shape of a point, in the painter's pen and brush."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.drawPolygon([middle + QPointF(x, y) for x, y in ((0, -7), (6, 0), (0, 7), (-6, 0))])
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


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
    is_plain = (
        track.name.startswith(("p2p", "reach")) and label.value == track.name.partition("_")[0]
    )
    parts = "" if is_plain else value, _attributes_in_words(label.attributes), note
    return " · ".join(filter(None, parts))


@lru_cache(1024)
def _attributes_in_words(attributes: str | None) -> str:
    """A choice or a text stands alone. A yes shows as the attribute's name, and a no not at all."""
    words = (
        name if text == YES else f"{name} {text}" if number_in(text) is not None else text[:60]
        for name, text in attributes_in(attributes).items()
        if name != COME_BACK and text != NO
    )
    return " ".join(" · ".join(words).split())
