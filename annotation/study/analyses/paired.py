"""Two values of each participant compared, be they of two arms or of two visits."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
import pandas as pd

from annotation.results.chart import Axis, Chart, Dots, Line, Mark, Plot, categories
from annotation.study.analyses import drawing
from annotation.study.analyses.interface import Caption, Result
from annotation.study.analyses.wording import Named, estimate, p_text
from annotation.study.cohort import Member
from core.base.arrays import FloatArray
from core.statistics.columns import complete
from core.statistics.differences import paired_d, wilcoxon

_NOTE = (
    "d is the mean difference over the root of the two variances' mean, with Bonett's interval "
    "for pairs. P is of Wilcoxon's signed-rank test, and is not adjusted."
)


def paired_result(
    metric: Named,
    names: Sequence[str],
    values: Sequence[FloatArray],
    sides: Sequence[str],
    members: Sequence[Sequence[Member]],
    notes: Sequence[str],
) -> Result:
    """Compare the first of `values` with the second.

    For each of the two, `names` has its title, `sides` its colour and `members` its Reviews.
    """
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

    is_pair = np.isfinite(values[0]) & np.isfinite(values[1])
    width_px = 1 if n <= drawing.MANY else 0.2
    marks: list[Mark] = [
        Line([0, 1], np.column_stack((first, second)), "muted", width_px=width_px, alpha=0.5)
    ]
    for x, own in enumerate((first, second)):
        who = list(compress(members[x], is_pair))
        at, mean, sd = x + (0.16 if x else -0.16), own.mean(), own.std(ddof=1)
        numbers = {"Group": names[x], metric.label: own}
        marks += [
            drawing.member_dots(who, x, own, drawing.colour_of(sides[x]), numbers),
            Line(at, [mean - sd, mean + sd], "text"),
            Dots(at, mean, "text", symbol="s", numbers={"Group": names[x], "Mean": mean, "SD": sd}),
        ]
    groups = categories(names, title="A line is a participant; a square is the mean ± SD")
    chart = Chart([[Plot(marks, groups, Axis(metric.label), finding)]])
    return Result(f"{subject}, {finding}.", table, [*notes, _NOTE], chart, Caption(subject))
