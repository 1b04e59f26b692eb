"""How the correlation with a score depends on the percentile taken of the segments' distance."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from annotation.study.analyses import drawing, picking
from annotation.study.analyses.correlation import screened
from annotation.study.analyses.interface import Analysis, Choice, Ink, Result
from annotation.study.analyses.wording import SIDE_NAMES, coefficient, estimate
from annotation.study.cohort import Cohort

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PERCENTILES, _PUBLISHED = range(101), 90


def _choices(cohort: Cohort) -> list[Choice]:
    sides = {side: side.title() for side in SIDE_NAMES}
    return [
        picking.choice("side", "Arm", sides, *picking.arms(cohort)),
        picking.score_choice(cohort),
        *picking.visit_choices(cohort, lambda m: bool(m.summary.distance_percentiles_m)),
    ]


def _run(cohort: Cohort, picks: Mapping[str, str]) -> Result:
    side, score = picks["side"], picks["score"]
    if not cohort.members or not score:
        return picking.NO_SCORES if cohort.members else picking.NO_REVIEWS
    sample = picking.sample_of(cohort, picks)
    values = np.full((len(sample.members), len(_PERCENTILES)), np.nan)
    for row, member in zip(values, sample.members, strict=True):
        row[:] = member.summary.distance_percentiles_m.get(side, np.nan)
    table = screened([""] * len(_PERCENTILES), values, sample, score)
    table = table[["n", "r", "r_low", "r_high", "p", "p_holm", "p_bh", "unavailable"]]
    table.insert(0, "percentile", _PERCENTILES)
    notes = picking.sample_notes(sample, [f"{side}.{picking.P90}"], score)
    subject, usual = f"Distance, {side}, against {score}", table.iloc[_PUBLISHED]
    if np.isnan(usual.r):
        return Result(f"{subject}: no correlation can be given. {usual.unavailable}", table, notes)
    best = table.iloc[int(table.r.abs().argmax())]

    def draw(figure: "Figure", ink: Ink) -> None:
        axes, colour = figure.add_subplot(), drawing.colour_of(side, ink)
        axes.fill_between(_PERCENTILES, table.r_low, table.r_high, color=colour, alpha=0.18, lw=0)
        axes.plot(_PERCENTILES, table.r, color=colour, linewidth=1.5)
        drawing.dots(axes, np.array([_PUBLISHED]), np.array([usual.r]), colour)
        drawing.rule(axes, ink)
        drawing.rule(axes, ink, x=_PUBLISHED, style="--")
        axes.set(xlim=(0, 100), xticks=_PERCENTILES[::10])
        axes.set(xlabel=f"Percentile of segment distance, {side}")
        axes.set_ylim(drawing.r_limits(table.r_low.min(), table.r_high.max()))
        axes.set_ylabel(drawing.wrapped(f"r with {score}, and 95 % CI", figure, up=0.75))
        drawing.title(axes, f"P{_PUBLISHED}: r = {coefficient(usual.r)}, n = {usual.n:,}")

    notes.append(
        f"P is adjusted over the {table.p.count()} percentiles with a result. One that is chosen "
        "for its r overstates that r."
    )
    return Result(
        f"{subject}: at P{_PUBLISHED}, {estimate('r', usual.r, usual.r_low, usual.r_high)}, "
        f"n = {usual.n:,}. It is strongest at P{best.percentile}, r = {coefficient(best.r)}.",
        table,
        notes,
        drawing.styled(draw),
    )


PERCENTILE = Analysis("percentile", "The percentile of distance", "", _choices, _run)
