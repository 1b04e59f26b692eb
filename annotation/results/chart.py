"""A description of a chart, which the window draws with pyqtgraph and a report with Matplotlib.

A `Chart` is rows of `Plot`s, and a plot is a list of marks in data coordinates. A mark carries the
numbers behind it, which are shown on hovering and saved beside the picture, and may carry a link
that says where a click leads.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from core.base.arrays import FloatArray

# Roles, which the window's theme or the palette for paper turns into colours.
Colour = Literal["affected", "other", "text", "muted", "grid", "warning", "green", "blue"]
Limits = tuple[float, float]
MARGIN = 0.06  # of an axis's span, left free at each end


@dataclass(frozen=True, eq=False)
class Mark:
    """Something to draw. Its elements are the entries of `x` and `y`, broadcast together."""

    x: ArrayLike
    y: ArrayLike
    colour: Colour
    _: KW_ONLY
    alpha: float = 1.0
    # A title with its unit, and a value for each element or one that broadcasts to them.
    numbers: Mapping[str, object] = field(default_factory=dict)
    # From an element's flat index to what a click on it opens.
    link: Callable[[int], object] | None = None

    @property
    def points(self) -> tuple[FloatArray, FloatArray]:
        x, y = np.broadcast_arrays(np.atleast_1d(self.x), np.atleast_1d(self.y))
        return x.astype(float), y.astype(float)

    @property
    def extent(self) -> tuple[FloatArray, FloatArray]:
        """The coordinates that automatic limits must include."""
        return self.points

    def numbers_of(self, index: int) -> dict[str, object]:
        shape = self.points[0].shape
        return {
            title: _broadcast(values, shape).flat[index] for title, values in self.numbers.items()
        }

    def rows(self) -> Iterator[dict[str, object]]:
        """The numbers of each element that is drawn."""
        x, y = self.points
        drawn = np.isfinite(x + y) | isinstance(self, Rule)
        columns = (_broadcast(values, x.shape) for values in self.numbers.values())
        for values in zip(*(column[drawn] for column in columns), strict=True):
            yield dict(zip(self.numbers, values, strict=True))


@dataclass(frozen=True, eq=False, kw_only=True)
class Dots(Mark):
    size_px: float = 7.0
    symbol: Literal["o", "s", "^"] = "o"


@dataclass(frozen=True, eq=False, kw_only=True)
class Line(Mark):
    """A line that breaks at NaN. Two-dimensional coordinates give a line for each row."""

    width_px: float = 1.3
    dashed: bool = False
    fill: float = 0.0  # the opacity of the area that the line and a straight way back enclose

    @property
    def path(self) -> tuple[FloatArray, FloatArray]:
        """All rows end to end, with a NaN after each."""
        x, y = (np.atleast_2d(each) for each in self.points)
        gap = np.full((len(x), 1), np.nan)
        return np.hstack((x, gap)).ravel(), np.hstack((y, gap)).ravel()


@dataclass(frozen=True, eq=False, kw_only=True)
class Bars(Mark):
    """Rectangles from (`x`, `y`) to (`to_x`, `to_y`). `x` or `y` has an entry for each."""

    to_x: ArrayLike
    to_y: ArrayLike
    strengths: ArrayLike = 1.0  # each bar's share of `alpha`

    @property
    def extent(self) -> tuple[FloatArray, FloatArray]:
        x, y, to_x, to_y = np.broadcast_arrays(*self.points, self.to_x, self.to_y)
        return np.array([x, to_x], float), np.array([y, to_y], float)


@dataclass(frozen=True, eq=False, kw_only=True)
class Rule(Mark):
    """A thin line right across the plot: level at `y` if `x` is NaN, and else upright at `x`."""

    dashed: bool = False

    @property
    def is_level(self) -> bool:
        return bool(np.isnan(self.points[0][0]))


@dataclass(frozen=True, eq=False, kw_only=True)
class Text(Mark):
    text: str
    align: Literal["left", "center", "right"] = "left"


@dataclass(frozen=True)
class Axis:
    title: str = ""  # the small charts of the side panel leave it out
    limits: Limits | None = None  # None fits the marks; the first may be the greater
    ticks: Mapping[float, str] | None = None  # None chooses round numbers; empty hides the axis
    is_optional: bool = False  # whether the small charts leave out the ticks too
    is_numbered: bool = True  # False where a neighbouring plot's ticks apply


@dataclass(frozen=True, eq=False)
class Plot:
    marks: Sequence[Mark]  # the later ones lie on top
    x: Axis = Axis()
    y: Axis = Axis()
    title: str = ""
    note: str = ""  # at the right of the title
    title_colour: Colour = "text"
    height_px: int = 150  # in the side panel; elsewhere the rows share the room in this proportion
    is_to_scale: bool = False  # whether a unit is equally long on both axes

    @property
    def limits(self) -> tuple[Limits, Limits]:
        x, y = (
            axis.limits or fitted(*(mark.extent[place] for mark in self.marks))
            for place, axis in enumerate((self.x, self.y))
        )
        return x, y


@dataclass(frozen=True, eq=False)
class Chart:
    rows: Sequence[Sequence[Plot]]
    title: str = ""
    caption: str = ""  # how to read it
    legend: Mapping[str, Colour] = field(default_factory=dict)

    @property
    def plots(self) -> list[Plot]:
        return [plot for row in self.rows for plot in row]

    @property
    def heights_px(self) -> list[int]:
        return [max(plot.height_px for plot in row) for row in self.rows]

    def table(self) -> tuple[list[str], list[list[object]]]:
        """The titles of all marks' numbers, and a row for each element. None where it has none."""
        rows = [row for plot in self.plots for mark in plot.marks for row in mark.rows()]
        titles = list(dict.fromkeys(title for row in rows for title in row))
        return titles, [[row.get(title) for title in titles] for row in rows]


class Times(NamedTuple):
    """A link to stretches of a Recording, which are labels if `track` names their track."""

    starts_us: ArrayLike
    ends_us: ArrayLike
    track: str = ""


def fitted(*values: ArrayLike) -> Limits:
    """Limits that hold all finite values, with a margin."""
    known = np.concatenate([np.empty(0), *(np.ravel(each) for each in values)])
    known = known[np.isfinite(known)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
    size = max(abs(low), abs(high))
    margin = MARGIN * (high - low if high - low > 1e-9 * size else size or 1)
    return low - margin, high + margin


def categories(names: Sequence[str], downwards: bool = False, title: str = "") -> Axis:
    """An axis that has the names at 0, 1, 2 and so on."""
    ends = -0.6, len(names) - 0.4
    return Axis(title, ends[::-1] if downwards else ends, dict(enumerate(names)))


def _broadcast(values: object, shape: tuple[int, ...]) -> NDArray[Any]:
    """The values as Python's own numbers and strings, repeated to that shape."""
    return np.broadcast_to(np.asarray(values).astype(object), shape)
