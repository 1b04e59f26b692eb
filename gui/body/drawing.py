"""Painting the stick figure. Far parts are painted first, thinner and paler than near ones."""

import math
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from core.base.arrays import FloatArray
from gui.body.skeleton import HEAD_M, Bounds, Joints, Viewpoint, bones_of, has_feet
from gui.widgets import theme

EYE_RADII = 9  # the onlooker's distance, in radii of the bounds
PALEST = 0.4


class Spot(NamedTuple):
    at: QPointF
    depth_m: float  # towards the onlooker, from the middle of the bounds
    px_per_m: float


class Projection:
    """Projects metres onto the pixels of a box, in perspective."""

    def __init__(self, box: QRectF, bounds: Bounds, viewpoint: Viewpoint) -> None:
        above, tall_m = math.radians(viewpoint.above_deg), float(bounds.high[2] - bounds.low[2])
        high_m = tall_m * math.cos(above) + 2 * bounds.radius_m * math.sin(above)
        self._px_per_m = 0.96 * min(box.height() / high_m, box.width() / (2 * bounds.radius_m))
        self._centre, self._middle, self._axes = box.center(), bounds.middle, viewpoint.axes
        self._eye_m = EYE_RADII * max(bounds.radius_m, tall_m / 2)

    def seen(self, points: FloatArray) -> list[Spot]:
        right, up, depth_m = self._axes @ (points - self._middle).T
        gain = self._px_per_m * self._eye_m / (self._eye_m - depth_m)
        table = np.array(
            [self._centre.x() + right * gain, self._centre.y() - up * gain, depth_m, gain]
        )
        return [Spot(QPointF(x, y), *rest) for x, y, *rest in table.T.tolist()]


def paint_figure(
    painter: QPainter,
    box: QRectF,
    joints: Joints,
    bounds: Bounds,
    viewpoint: Viewpoint,
    affected: str | None,
) -> None:
    colours, projection, bones = (
        theme.current(),
        Projection(box, bounds, viewpoint),
        bones_of(joints),
    )
    floor_m = 0.0 if has_feet(joints) else float(bounds.low[2])
    _paint_floor(painter, projection, bounds, floor_m)
    points = np.array(list(joints.values()))
    spots = dict(zip(joints, projection.seen(points), strict=True))
    points[:, 2] = floor_m
    shadows = dict(zip(joints, projection.seen(points), strict=True))
    shadow = _mixed(colours.raised, colours.faint, 0.3)
    for bone in bones:
        _stroke(painter, shadows[bone.start], shadows[bone.end], bone.width_m, shadow)
    parts = [(spots[bone.start], spots[bone.end], bone.width_m, bone.side) for bone in bones]
    if "head" in spots:
        parts.append((spots["head"], spots["head"], 2 * HEAD_M, None))
    radius_m = bounds.radius_m
    for start, end, width_m, side in sorted(parts, key=lambda p: p[0].depth_m + p[1].depth_m):
        shade = theme.side_colour(side, affected, solid=True)
        far = min(max(0.3 - (start.depth_m + end.depth_m) / 2 / radius_m, 0), 1)
        _stroke(painter, start, end, width_m, _mixed(shade, colours.panel, PALEST * far))


def _paint_floor(painter: QPainter, projection: Projection, bounds: Bounds, floor_m: float) -> None:
    """A disc, with an arrowhead that points forwards."""
    middle, radius_m = np.array([*bounds.middle[:2], floor_m]), bounds.radius_m

    def polygon(points: list[tuple[float, float]], shade: str) -> None:
        painter.setBrush(QColor(shade))
        corners = projection.seen(middle + radius_m * np.array([(x, y, 0) for x, y in points]))
        painter.drawPolygon(QPolygonF([corner.at for corner in corners]))

    painter.setPen(Qt.PenStyle.NoPen)
    rim = [(math.cos(turn), math.sin(turn)) for turn in np.linspace(0, math.tau, 48)]
    polygon(rim, theme.current().raised)
    polygon([(0.96, 0), (0.74, 0.13), (0.74, -0.13)], theme.current().faint)


def _stroke(painter: QPainter, start: Spot, end: Spot, width_m: float, shade: QColor) -> None:
    width_px = max(width_m * (start.px_per_m + end.px_per_m) / 2, 1.5)
    painter.setPen(QPen(shade, width_px, c=Qt.PenCapStyle.RoundCap))
    painter.drawPoint(start.at) if start.at == end.at else painter.drawLine(start.at, end.at)


def _mixed(shade: str, other: str, share: float) -> QColor:
    """Blend two colours into an opaque one, so that overlapping bones leave no dark spots."""
    a, b = QColor(shade), QColor(other)
    pairs = (a.red(), b.red()), (a.green(), b.green()), (a.blue(), b.blue())
    red, green, blue = (round(x + (y - x) * share) for x, y in pairs)
    return QColor(red, green, blue)
