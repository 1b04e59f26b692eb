"""The pieces that the analyses' charts share."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from annotation.results.chart import Axis, Colour, Dots, Limits, Line, Mark, Plot, Rule, categories
from annotation.study.cohort import Member
from core.base.arrays import FloatArray

MANY = 60  # beyond this many points, they are drawn smaller and paler
MOST_NAMES = 24  # on the axis of a forest plot


class Participant(NamedTuple):
    """A link to one Review of the Study."""

    file: str


def r_limits(least: float, most: float) -> Limits:
    """For an axis of correlations: from zero to ±1 on each side that is used."""
    return -1.03 if least < 0 else -0.03, 1.03 if most > 0 else 0.03


def colour_of(key: str) -> Colour:
    """The colour of a side, or of a key that starts with one. Left stands in for affected."""
    side = key.partition(".")[0]
    if side in ("affected", "left"):
        return "affected"
    return "other" if side in ("unaffected", "right") else "text"


def member_dots(
    members: Sequence[Member],
    x: ArrayLike,
    y: ArrayLike,
    colour: Colour,
    numbers: Mapping[str, object],
    size_px: float = 8,
) -> Dots:
    """A dot for each member that has both coordinates, which names the member and links to it."""
    x = np.where(np.isnan(y), np.nan, x)  # half a point must not stretch the limits
    y = np.where(np.isnan(x), np.nan, y)
    who = {"Participant": [member.participant for member in members]}
    if any(member.visit for member in members):
        who["Visit"] = [member.visit for member in members]
    size_px, alpha = (size_px, 0.9) if np.isfinite(x).sum() <= MANY else (4.5, 0.55)
    return Dots(
        x,
        y,
        colour,
        size_px=size_px,
        alpha=alpha,
        numbers={**who, **numbers},
        link=lambda index: Participant(members[index].file),
    )


def level(y: float, dashed: bool = False, name: str = "") -> Rule:
    """A faint level line for reference. With a name, hovering gives its value."""
    return Rule(np.nan, y, "muted", alpha=0.7, dashed=dashed, numbers={name: y} if name else {})


def upright(x: float, dashed: bool = False) -> Rule:
    return Rule(x, np.nan, "muted", alpha=0.7, dashed=dashed)


def intervals(dots: Dots, low: FloatArray, high: FloatArray) -> list[Mark]:
    """The rows of a forest plot: the dots, each on a level line from `low` to `high`."""
    rows = dots.points[1][:, None]
    width_px = min(80 / len(rows), 1.5)  # many lines make a pale band, on which the dots show
    return [Line(np.column_stack((low, high)), rows, dots.colour, width_px=width_px), dots]


def forest(marks: Sequence[Mark], names: Sequence[str], x: Axis, title: str, many: str) -> Plot:
    """A row for each name, from the top. Where they are too many to list, `many` stands there."""
    y = categories(names, downwards=True)
    y = y if len(names) <= MOST_NAMES else Axis(many, y.limits, {})
    return Plot([upright(0), *marks], x, y, title)
