"""Two values of each participant compared, be they of two arms or of two visits."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from annotation.study.analyses import drawing
from annotation.study.analyses.interface import Ink, Result
from annotation.study.analyses.wording import Named, estimate, p_text
from core.base.arrays import FloatArray
from core.statistics.columns import complete
from core.statistics.differences import paired_d, wilcoxon

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOTE = (
    "d is the mean difference over the root of the two variances' mean, with Bonett's interval "
    "for pairs. P is of Wilcoxon's signed-rank test, and is not adjusted."
)


def paired_result(
    metric: Named,
    names: Sequence[str],
    values: Sequence[FloatArray],
    sides: Sequence[str],
    notes: Sequence[str],
) -> Result:
    """The first of `values` less the second. `sides` gives each its colour."""
    first, second = complete(*values)
    effect, test, n = paired_d(first, second), wilcoxon(first, second), len(first)
    row: dict[str, object] = {"first": names[0], "second": names[1], "n": n}
    for place, own in (("first", first), ("second", second)):
        row[f"mean_{place}"] = np.nan if effect.unavailable else own.mean()
        row[f"sd_{place}"] = np.nan if effect.unavailable else own.std(ddof=1)
    row |= {"d": effect.d, "d_low": effect.d_low, "d_high": effect.d_high, "p": test.p}
    table = pd.DataFrame([row | {"unavailable": effect.unavailable or test.unavailable}])
    subject = f"{metric.title}: {names[0]} less {names[1]}"
    if effect.unavailable:
        return Result(f"{subject} has no effect size. {effect.unavailable}", table, notes)
    p = "" if test.unavailable else f"{p_text(test.p)}, "
    finding = f"{estimate('d', effect.d, effect.d_low, effect.d_high)}, {p}n = {n:,}"

    def draw(figure: "Figure", ink: Ink) -> None:
        axes = figure.add_subplot(xlim=(-0.6, 1.6))
        pairs = np.stack((np.tile([0, 1], (n, 1)), np.column_stack((first, second))), axis=2)
        path = np.concatenate((pairs, np.full((n, 1, 2), np.nan)), axis=1).reshape(-1, 2)
        axes.plot(*path.T, color=ink.faint, linewidth=0.7 if n <= 60 else 0.15, alpha=0.6)
        for x, own, side in zip((0, 1), (first, second), sides, strict=True):
            colour = drawing.colour_of(side, ink)
            drawing.dots(axes, np.full(n, x), own, colour)
            at = x + (0.16 if x else -0.16)
            axes.errorbar(at, own.mean(), own.std(ddof=1), fmt="s", color=ink.text, ms=4, lw=1)
        axes.set_xticks([0, 1], [drawing.wrapped(name, figure, across=0.3) for name in names])
        axes.set_ylabel(drawing.wrapped(metric.label, figure, up=0.75))
        axes.set_xlabel("A line is a participant; a square is the mean ± SD")
        drawing.title(axes, finding)

    return Result(f"{subject}, {finding}.", table, [*notes, _NOTE], drawing.styled(draw))
