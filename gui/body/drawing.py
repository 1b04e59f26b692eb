"""Painting the stick figure. Far parts are painted first, thinner and paler than near ones."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from core.arrays import FloatArray
from gui import theme
from gui.body.skeleton import HEAD_M, Joints, Room, Viewpoint, bones_of, has_feet

EYE_RADII = 9  # the onlooker's distance, in radii of the room
PALEST = 0.5


class Lens:
    """From metres to the pixels of a box, in perspective."""

    def __init__(self, box: QRectF, room: Room, viewpoint: Viewpoint) -> None:
        above, tall_m = math.radians(viewpoint.above_deg), float(room.high[2] - room.low[2])
        high_m = tall_m * math.cos(above) + 2 * room.radius_m * math.sin(above)
        self.px_per_m = 0.96 * min(box.height() / high_m, box.width() / (2 * room.radius_m))
        self._centre, self._room, self._axes = box.center(), room, viewpoint.axes
        self._eye_m = EYE_RADII * max(room.radius_m, tall_m / 2)

    def depth_m(self, point: FloatArray) -> float:
        """Towards the onlooker, from the middle of the room."""
        return float(self._axes[2] @ (point - self._room.middle))

    def gain(self, point: FloatArray) -> float:
        """Pixels per metre at that point."""
        return self.px_per_m * self._eye_m / (self._eye_m - self.depth_m(point))

    def place(self, point: FloatArray) -> QPointF:
        right, up, _ = self._axes @ (point - self._room.middle) * self.gain(point)
        return self._centre + QPointF(right, -up)


def paint_figure(
    painter: QPainter,
    box: QRectF,
    joints: Joints,
    room: Room,
    viewpoint: Viewpoint,
    affected: str | None,
) -> None:
    colours, lens, bones = theme.current(), Lens(box, room, viewpoint), bones_of(joints)
    floor_m = 0.0 if has_feet(joints) else float(room.low[2])
    _paint_floor(painter, lens, room, floor_m)
    for bone in bones:
        start, end = (np.array([*joints[name][:2], floor_m]) for name in bone[:2])
        _stroke(painter, lens, start, end, bone.width_m, _mixed(colours.raised, colours.faint, 0.3))
    parts = [(joints[b.start], joints[b.end], b.width_m, b.side) for b in bones]
    if "head" in joints:
        parts.append((joints["head"], joints["head"], 2 * HEAD_M, None))
    for start, end, width_m, side in sorted(parts, key=lambda p: lens.depth_m(p[0] + p[1])):
        shade = theme.side_colour(side, affected, solid=True)
        far = min(max(0.3 - lens.depth_m((start + end) / 2) / room.radius_m, 0), 1)
        _stroke(painter, lens, start, end, width_m, _mixed(shade, colours.panel, PALEST * far))


def _paint_floor(painter: QPainter, lens: Lens, room: Room, floor_m: float) -> None:
    """A disc, with an arrowhead that points forwards."""
    middle, radius_m = np.array([*room.middle[:2], floor_m]), room.radius_m

    def polygon(points: list[tuple[float, float]], shade: str) -> None:
        painter.setBrush(QColor(shade))
        corners = [lens.place(middle + radius_m * np.array([x, y, 0])) for x, y in points]
        painter.drawPolygon(QPolygonF(corners))

    painter.setPen(Qt.PenStyle.NoPen)
    rim = [(math.cos(turn), math.sin(turn)) for turn in np.linspace(0, math.tau, 48)]
    polygon(rim, theme.current().raised)
    polygon([(0.96, 0), (0.74, 0.13), (0.74, -0.13)], theme.current().faint)


def _stroke(
    painter: QPainter, lens: Lens, start: FloatArray, end: FloatArray, width_m: float, shade: QColor
) -> None:
    width_px = max(width_m * lens.gain((start + end) / 2), 1.5)
    painter.setPen(QPen(shade, width_px, c=Qt.PenCapStyle.RoundCap))
    first, last = lens.place(start), lens.place(end)
    painter.drawPoint(first) if first == last else painter.drawLine(first, last)


def _mixed(shade: str, other: str, share: float) -> QColor:
    """Opaque, so that overlapping bones leave no darker knots."""
    a, b = QColor(shade), QColor(other)
    pairs = (a.red(), b.red()), (a.green(), b.green()), (a.blue(), b.blue())
    red, green, blue = (round(x + (y - x) * share) for x, y in pairs)
    return QColor(red, green, blue)
