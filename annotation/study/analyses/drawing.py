"""What the figures share. They set no global style, as the window and a report may draw at once."""

import textwrap
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, cast

import numpy as np

from annotation.study.analyses.interface import Ink
from core.base.arrays import FloatArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Draw = Callable[["Figure", Ink], None]
FONT_PT = 9


def styled(draw: Draw) -> Draw:
    """Draws on a cleared figure, in the ink's colours, and keeps users' text from being TeX."""

    def draw_styled(figure: "Figure", ink: Ink) -> None:
        from matplotlib.text import Text

        figure.clear()
        figure.set_layout_engine("constrained", w_pad=0.08, h_pad=0.08)
        figure.set_facecolor(ink.paper)
        draw(figure, ink)
        scale = _scale(figure)
        for text in figure.findobj(Text):
            text.set(color=ink.text, parse_math=False, fontsize=scale * FONT_PT)
        small_pt = scale * (FONT_PT - 1)
        for axes in figure.axes:
            axes.set_facecolor(ink.paper)
            axes.spines[["top", "right"]].set_visible(False)
            axes.spines[:].set_color(ink.faint)
            axes.tick_params(color=ink.faint, labelcolor=ink.text, labelsize=small_pt, length=3)
            for axis in (axes.xaxis, axes.yaxis):
                axis.get_offset_text().set_fontsize(small_pt)

    return draw_styled


def _scale(figure: "Figure") -> float:
    """Text and dots grow a little in a large figure."""
    return float(np.clip(min(figure.get_figwidth() / 7.5, figure.get_figheight() / 4.5), 1, 1.25))


def r_limits(least: float, most: float) -> tuple[float, float]:
    """For an axis of correlations: from zero to ±1 on each side that is used."""
    return -1.03 if least < 0 else -0.03, 1.03 if most > 0 else 0.03


def colour_of(key: str, ink: Ink) -> str:
    """Of a side, or of a key that starts with one. Left stands in for affected, as elsewhere."""
    side = key.partition(".")[0]
    if side in ("affected", "left"):
        return ink.affected
    return ink.unaffected if side in ("unaffected", "right") else ink.text


def wrapped(text: str, figure: "Figure", across: float = 0, up: float = 0, lines: int = 2) -> str:
    """To fit that share of the figure's width, or of its height."""
    inches = across * figure.get_figwidth() + up * figure.get_figheight()
    letters = max(int(14 * inches / _scale(figure)), 10)
    return textwrap.fill(text, letters, max_lines=lines, placeholder="…")


def dots(axes: "Axes", x: FloatArray, y: FloatArray, colour: str, label: str = "") -> None:
    size, alpha = (5.5, 0.9) if len(x) <= 60 else (3, 0.55)
    size *= _scale(cast("Figure", axes.figure))
    axes.plot(x, y, "o", color=colour, ms=size, alpha=alpha, mew=0, label=label, zorder=3)


def rule(axes: "Axes", ink: Ink, x: float | None = None, y: float = 0, style: str = "-") -> None:
    """A faint line for reference."""
    if x is None:
        axes.axhline(y, color=ink.faint, linewidth=0.8, linestyle=style, zorder=1)
    else:
        axes.axvline(x, color=ink.faint, linewidth=0.8, linestyle=style, zorder=1)


def title(axes: "Axes", text: str) -> None:
    axes.set_title(text, loc="left")


def legend(figure: "Figure") -> None:
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(
        entries.values(),
        entries.keys(),
        loc="outside upper center",
        ncols=len(entries) if sum(map(len, entries)) < 50 or figure.get_figwidth() > 7 else 2,
        frameon=False,
        fontsize=FONT_PT,
    )


def forest(
    axes: "Axes", names: Sequence[str], intervals: FloatArray, colours: Sequence[str], ink: Ink
) -> None:
    """A row for each name, from its value, low end and high end."""
    rows, is_dense = np.arange(len(intervals)), len(intervals) > 60
    width = min(60 / len(rows), 1.2)  # many lines make a pale band, on which the values show
    axes.hlines(rows, intervals[:, 1], intervals[:, 2], colors=colours, linewidth=width)
    axes.scatter(intervals[:, 0], rows, c=colours, s=4 if is_dense else 26, linewidths=0, zorder=3)
    axes.set_yticks(rows[: len(names)], names)
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.tick_params(axis="y", left=False)
    axes.spines["left"].set_visible(False)
    rule(axes, ink, x=0)
