"""Each kind of mark as pyqtgraph's items, and how far the mouse is from its elements."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPen
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem

from annotation.results.chart import Bars, Colour, Dots, Line, Mark, Rule, Text
from core.base.arrays import FloatArray
from gui.widgets import theme

# From data coordinates to pixels right of and below the mouse.
ToPixels = Callable[[FloatArray, FloatArray], tuple[FloatArray, FloatArray]]
_THEME_NAMES = {"grid": "hover", "green": "y", "blue": "z"}
_ANCHORS = {"left": 0, "center": 0.5, "right": 1}
_DOTS_FAVOUR_PX = 4  # a dot wins against a line or a bar beneath it


def colour_of(role: Colour, alpha: float = 1.0) -> QColor:
    return theme.colour(getattr(theme.current(), _THEME_NAMES.get(role, role)), alpha)


def pen_of(colour: QColor, width_px: float, pixel_ratio: float, dashed: bool = False) -> QPen:
    """A pen that keeps its width at any zoom. Qt measures such pens in device pixels."""
    pen = QPen(colour, width_px * pixel_ratio, c=Qt.PenCapStyle.FlatCap)
    pen.setCosmetic(True)
    if dashed:
        pen.setDashPattern([4, 3])
    return pen


def items_of(mark: Mark, pixel_ratio: float) -> list[QGraphicsItem]:
    colour, (x, y) = colour_of(mark.colour, mark.alpha), mark.points
    known = np.isfinite(x + y)
    match mark:
        case Dots():
            symbol = "t1" if mark.symbol == "^" else mark.symbol
            style = {"symbol": symbol, "size": mark.size_px, "pen": None, "brush": colour}
            return [pg.ScatterPlotItem(x[known], y[known], antialias=True, **style)]
        case Line():
            items: list[QGraphicsItem] = []
            if mark.fill:
                items.append(area := QGraphicsPathItem(pg.arrayToQPath(x[known], y[known])))
                area.setPen(Qt.PenStyle.NoPen)
                area.setBrush(colour_of(mark.colour, mark.fill))
            if mark.width_px and known.any():
                pen = pen_of(colour, mark.width_px, pixel_ratio, mark.dashed)
                items.append(
                    pg.PlotCurveItem(*mark.path, connect="finite", pen=pen, antialias=True)
                )
            return items
        case Bars() if known.any():
            (x0, x1), (y0, y1) = (np.sort(each[:, known], axis=0) for each in mark.extent)
            fill: dict[str, object] = {"brush": colour}
            if np.ndim(mark.strengths):
                alphas = np.multiply(mark.strengths, mark.alpha)[known]
                fill = {"brushes": [colour_of(mark.colour, alpha) for alpha in alphas.tolist()]}
            return [pg.BarGraphItem(x0=x0, x1=x1, y0=y0, y1=y1, pen=pg.mkPen(None), **fill)]
        case Rule():
            at, angle = (y[0], 0) if mark.is_level else (x[0], 90)
            return [pg.InfiniteLine(at, angle, pen_of(colour, 1, pixel_ratio, mark.dashed))]
        case Text():
            words = pg.TextItem(mark.text, colour, anchor=(_ANCHORS[mark.align], 0.5))
            words.textItem.document().setDocumentMargin(0)
            words.setFont(theme.font(11))
            words.setPos(x[0], y[0])
            return [words]
    return []


def distances_px(mark: Mark, to_pixels: ToPixels) -> FloatArray:
    """How far the mouse is from each element, in the order of their flat index. NaN if undrawn."""
    x, y = to_pixels(*mark.extent)
    match mark:
        case Bars():
            outside = [np.maximum(e.min(axis=0), 0) - np.minimum(e.max(axis=0), 0) for e in (x, y)]
            return np.asarray(np.hypot(*outside))
        case Rule():
            return np.abs(y if mark.is_level else x) + 1  # a bar that it crosses wins
        case Line():
            return _to_line(np.atleast_2d(x + 1j * y)).ravel()
    return np.asarray(np.hypot(x, y).ravel() - _DOTS_FAVOUR_PX)


def _to_line(points: np.ndarray) -> FloatArray:
    """The origin's distance from each segment, credited to the nearer of the segment's ends."""
    starts, steps = points[:, :-1], np.diff(points)
    along = np.clip(-(starts * steps.conj()).real / np.maximum(np.abs(steps) ** 2, 1e-12), 0, 1)
    apart, found = np.abs(starts + along * steps), np.abs(points)
    found[:, :-1] = np.fmin(found[:, :-1], np.where(along <= 0.5, apart, np.nan))
    found[:, 1:] = np.fmin(found[:, 1:], np.where(along > 0.5, apart, np.nan))
    return np.asarray(found, float)
