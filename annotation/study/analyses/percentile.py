"""How the correlation with a score depends on the percentile taken of the segments' distance."""

from collections.abc import Mapping

import numpy as np

from annotation.results.chart import Axis, Chart, Dots, Line, Plot
from annotation.study.analyses import drawing, picking
from annotation.study.analyses.correlation import screened
from annotation.study.analyses.interface import Analysis, Caption, Choice, Result
from annotation.study.analyses.wording import SIDE_NAMES, coefficient, estimate
from annotation.study.cohort import Cohort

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

    colour, at = drawing.colour_of(side), np.array(_PERCENTILES)
    r, low, high = table[["r", "r_low", "r_high"]].to_numpy(float).T
    numbers = {"Percentile": at, "r": r, "95 % CI from": low, "95 % CI to": high}
    marks = [
        Line(np.r_[at, at[::-1]], np.r_[low, high[::-1]], colour, width_px=0, fill=0.18),
        drawing.level(0),
        drawing.upright(_PUBLISHED, dashed=True),
        Line(at, r, colour, width_px=2, numbers=numbers),
        Dots(_PUBLISHED, usual.r, colour, size_px=8),
    ]
    x = Axis(f"Percentile of segment distance, {side}", (0, 100), {p: str(p) for p in at[::10]})
    y = Axis(
        f"r with {score}, and 95 % CI", drawing.r_limits(table.r_low.min(), table.r_high.max())
    )
    title = f"P{_PUBLISHED}: r = {coefficient(usual.r)}, n = {usual.n:,}"
    chart = Chart([[Plot(marks, x, y, title)]])
    notes.append(
        f"P is adjusted over the {table.p.count()} percentiles with a result. One that is chosen "
        "for its r overstates that r."
    )
    return Result(
        f"{subject}: at P{_PUBLISHED}, {estimate('r', usual.r, usual.r_low, usual.r_high)}, "
        f"n = {usual.n:,}. It is strongest at P{best.percentile}, r = {coefficient(best.r)}.",
        table,
        notes,
        chart,
        Caption(f"{subject}, at each percentile", "The band is the 95 % CI."),
    )


PERCENTILE = Analysis("percentile", "The percentile of distance", "", _choices, _run)
