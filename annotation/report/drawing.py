"""Draw a `Chart` with Matplotlib, for reports and files. It needs no display.

No global style is set, since two threads may draw at once.
"""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colors, text
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from annotation.exchange.spreadsheet import csv_lines
from annotation.results.chart import Bars, Chart, Colour, Dots, Line, Mark, Plot, Rule, Text
from annotation.storage.files import whole_file, write_lines
from core.base.errors import ReachmarkError

# The colours for paper. Those with a meaning are Okabe and Ito's, as in the window.
PAPER: dict[Colour, str] = {
    "affected": "#E69F00",
    "other": "#0072B2",
    "text": "#1f2328",
    "muted": "#6e7781",
    "grid": "#d0d7de",
    "warning": "#9a5b00",
    "green": "#009E73",
    "blue": "#4a66c0",
}
SUFFIXES = (".svg", ".png", ".pdf")
WIDTH_IN = 7.2  # of a journal's page
FONT_PT, PT_PER_PX, LETTERS_PER_IN = 9, 0.75, 14


def save_chart(
    chart: Chart, path: Path, keep: Iterable[Path] = (), doubts: Sequence[str] = ()
) -> Path:
    """Write the picture to `path` and its numbers beside it, and return the numbers' path.

    No file in `keep` is replaced. `doubts` are counted in the caption and listed in the table.
    """
    if path.suffix.lower() not in SUFFIXES:
        raise ReachmarkError(f"`{path.name}` names no kind of figure. Use {', '.join(SUFFIXES)}.")
    titles, rows = chart.table()
    if doubts:
        rows = [[*row, None] for row in rows] + [[None] * len(titles) + [x] for x in doubts]
        titles.append("To check")
        warning = f"To check in this Review: {len(doubts)}, listed with the numbers."
        chart = replace(chart, caption=f"{chart.caption} {warning}".strip())
    height_in = max(4.4, sum(chart.heights_px) / 80)
    figure, keep = figure_of(chart, WIDTH_IN, height_in, with_words=True), list(keep)
    numbers = path.with_name(f"{path.stem}-numbers.csv")
    with whole_file(path, keep) as picture, whole_file(numbers, keep) as table:
        figure.savefig(picture, dpi=300)
        write_lines(table, csv_lines(titles, rows))
    return numbers


def figure_of(chart: Chart, width_in: float, height_in: float, with_words: bool = False) -> Figure:
    """`with_words` adds the title and the caption, which a report sets in its own text."""
    figure = Figure((width_in, height_in), facecolor="white")
    figure.set_layout_engine("constrained", w_pad=0.08, h_pad=0.08)
    heights = chart.heights_px
    columns = int(np.lcm.reduce([len(row) for row in chart.rows]))
    grid = figure.add_gridspec(len(chart.rows), columns, height_ratios=heights)
    for number, row in enumerate(chart.rows):
        span, size_in = columns // len(row), height_in * heights[number] / sum(heights)
        for place, plot in enumerate(row):
            axes = figure.add_subplot(grid[number, place * span : (place + 1) * span])
            _draw_plot(axes, plot, width_in / len(row), size_in)
    if chart.legend:
        keys = [Patch(color=PAPER[colour], label=name) for name, colour in chart.legend.items()]
        corner: Any = "outside upper " + ("right" if with_words and chart.title else "center")
        figure.legend(handles=keys, loc=corner, ncols=len(keys), frameon=False, fontsize=FONT_PT)
    if with_words and chart.title:
        title = _wrapped(chart.title, (0.45 if chart.legend else 0.8) * width_in)
        figure.suptitle(title, x=0.015, ha="left", fontsize=FONT_PT + 1, fontweight="bold")
    if with_words and chart.caption:
        caption = _wrapped(chart.caption, 1.1 * width_in, lines=6)
        figure.supxlabel(caption, fontsize=FONT_PT - 1, color=PAPER["muted"])
    for words in figure.findobj(text.Text):
        words.set_parse_math(False)  # a dollar sign in a user's text stays one
    return figure


def _draw_plot(axes: Axes, plot: Plot, width_in: float, height_in: float) -> None:
    for order, mark in enumerate(plot.marks):
        _draw_mark(axes, mark, order)
    sides = (
        (plot.x, axes.xaxis, "bottom", 0.8 * width_in, 0.6 * width_in / len(plot.x.ticks or "x")),
        (plot.y, axes.yaxis, "left", 0.72 * height_in, 0.5 * width_in),
    )
    axes.spines[:].set(visible=False, color=PAPER["muted"])
    axes.tick_params(color=PAPER["muted"], labelcolor=PAPER["text"], labelsize=FONT_PT - 1)
    for axis, drawn, side, title_in, tick_in in sides:
        axes.spines[side].set_visible(axis.ticks != {})
        drawn.set_label_text(_wrapped(axis.title, title_in, 3), fontsize=FONT_PT)
        drawn.get_offset_text().set_fontsize(FONT_PT - 1)
        if axis.ticks is not None:
            lines = 2 if side == "bottom" or len(axis.ticks) < 3.2 * height_in else 1
            drawn.set_ticks(
                list(axis.ticks), [_wrapped(name, tick_in, lines) for name in axis.ticks.values()]
            )
        if not axis.is_numbered:
            drawn.set_tick_params(label1On=False)
    x_limits, y_limits = plot.limits
    axes.set(xlim=x_limits, ylim=y_limits, aspect="equal" if plot.is_to_scale else "auto")
    title = _wrapped(plot.title, 0.85 * width_in)
    axes.set_title(title, loc="left", fontsize=FONT_PT, color=PAPER[plot.title_colour])
    axes.set_title(plot.note, loc="right", fontsize=FONT_PT - 1, color=PAPER["muted"])


def _draw_mark(axes: Axes, mark: Mark, order: int) -> None:
    colour, (x, y) = PAPER[mark.colour], mark.points
    style: dict[str, Any] = {"color": colour, "alpha": mark.alpha, "zorder": order}
    match mark:
        case Dots():
            axes.plot(x, y, mark.symbol, ms=mark.size_px * PT_PER_PX, mew=0, **style)
        case Line():
            x, y = mark.path
            if mark.fill:
                known = np.isfinite(x + y)
                axes.fill(x[known], y[known], lw=0, color=colour, alpha=mark.fill, zorder=order)
            axes.plot(x, y, "--" if mark.dashed else "-", lw=mark.width_px * PT_PER_PX, **style)
        case Bars():
            (left, right), (bottom, top) = mark.extent
            corners = np.array([[left, right, right, left], [bottom, bottom, top, top]]).T
            alphas = np.broadcast_to(np.multiply(mark.strengths, mark.alpha), x.shape)
            faces = [colors.to_rgba(colour, float(alpha)) for alpha in alphas]
            axes.add_collection(PolyCollection(list(corners), fc=faces, lw=0, zorder=order))
        case Rule():
            draw, at = (axes.axhline, y[0]) if mark.is_level else (axes.axvline, x[0])
            draw(at, ls="--" if mark.dashed else "-", lw=0.8, **style)
        case Text():
            axes.text(x[0], y[0], mark.text, ha=mark.align, va="center", size=FONT_PT - 1, **style)


def _wrapped(words: str, room_in: float, lines: int = 2) -> str:
    letters = max(int(LETTERS_PER_IN * room_in), 10)
    return textwrap.fill(words, letters, max_lines=lines, placeholder="…")
