"""Which of two metrics follows a score more closely, with and without walking."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from annotation.study.analyses import drawing, picking
from annotation.study.analyses.correlation import LINE_NOTES, scatter
from annotation.study.analyses.interface import Analysis, Choice, Ink, Result
from annotation.study.analyses.wording import (
    coefficient,
    named,
    p_text,
    with_walking,
    without_walking,
)
from annotation.study.cohort import Cohort, Sample
from core.metrics.interface import LEUENBERGER
from core.statistics.columns import complete
from core.statistics.correlation import Steiger, pearson, steiger
from core.statistics.multiplicity import holm

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS = ["comparison", "n", "r_first", "r_second", "r_between", "z", "p", "p_holm"]


def _choices(cohort: Cohort) -> list[Choice]:
    side = picking.arms(cohort)[0]
    options = {key: named(key).title for key in cohort.metric_keys if key == with_walking(key)}
    return [
        picking.choice("metric", "First metric", options, f"{side}.activity_counts_per_min"),
        picking.choice("other", "Second metric", options, f"{side}.gross_movement_s"),
        picking.score_choice(cohort),
        *picking.visit_choices(cohort, lambda m: bool(m.summary.metrics.get("walking_s"))),
    ]


def _compared(sample: Sample, first: str | None, second: str | None, score: str) -> dict[str, Any]:
    """Over those who have all three, as the test assumes."""
    if first is None or second is None:
        return {"n": 0, "unavailable": "A metric has no variant without walking."}
    a, b, scores = complete(sample.metric(first), sample.metric(second), sample.score(score))
    found, between = pearson(np.column_stack((a, b)), scores), pearson(a[:, None], b).r[0]
    lacking = [why for why, r in zip(found.unavailable, found.r, strict=True) if np.isnan(r)]
    r1, r2 = found.r.tolist()
    test = Steiger(unavailable=lacking[0]) if lacking else steiger(r1, r2, between, len(a))
    return {"n": len(a), "r_first": r1, "r_second": r2, "r_between": between, **test._asdict()}


def _run(cohort: Cohort, picks: Mapping[str, str]) -> Result:
    first, second, score = picks["metric"], picks["other"], picks["score"]
    if not first or not score:
        return picking.NO_SCORES if first else picking.NO_REVIEWS
    sample = picking.sample_of(cohort, picks)
    first_still, second_still = without_walking(first), without_walking(second)
    pairs = {
        "First against second, with walking": (first, second),
        "First against second, without walking": (first_still, second_still),
        "First, with against without walking": (first, first_still),
        "Second, with against without walking": (second, second_still),
    }
    rows = [{"comparison": name, **_compared(sample, *pair, score)} for name, pair in pairs.items()]
    table = pd.DataFrame(rows, columns=[*_COLUMNS, "unavailable"])
    table["p_holm"] = holm(table.p.to_numpy(float))
    keys = [key for key in (first, first_still, second, second_still) if key]
    notes = picking.sample_notes(sample, keys, score)
    subject = f"{named(first).title} (first) against {named(second).title} (second), for {score}."
    findings = [
        f"{how}: {row['unavailable']}"
        if row["unavailable"]
        else f"{how}: r = {coefficient(row['r_first'])} against {coefficient(row['r_second'])}, "
        f"Z = {coefficient(row['z'])}, {p_text(row['p'])}, n = {row['n']:,}."
        for how, row in zip(("With walking", "Without"), rows, strict=False)
    ]
    if table.r_first.isna().all() and table.r_second.isna().all():
        return Result(f"{subject} {rows[0]['unavailable']}", table, notes)

    def draw(figure: "Figure", ink: Ink) -> None:
        grid = figure.subplots(2, 2, sharex=True, sharey="row")
        for row, key in zip(grid, (first, second), strict=True):
            row[0].set_ylabel(drawing.wrapped(named(key).label, figure, up=0.36, lines=3))
            panels = {"With walking": key, "Without walking": without_walking(key)}
            for axes, (how, shown) in zip(row, panels.items(), strict=True):
                values, scores = sample.metric(shown or ""), sample.score(score)
                fit = pearson(values[:, None], scores)
                line = fit.tls_slope[0], fit.tls_intercept[0]
                scatter(axes, scores, values, drawing.colour_of(key, ink), line)
                r = "no r" if np.isnan(fit.r[0]) else f"r = {coefficient(fit.r[0])}"
                drawing.title(axes, f"{how}: {r}")
        for axes in grid[1]:
            axes.set_xlabel(drawing.wrapped(score, figure, across=0.4))

    notes += [
        "Z is positive where the first r is the greater. It compares signed correlations, among "
        f"those who have both metrics and the score. Holm's p is over the {table.p.count()} "
        "comparisons with a result.",
        LINE_NOTES["tls"],
    ]
    return Result(" ".join([subject, *findings]), table, notes, drawing.styled(draw))


STEIGER = Analysis("steiger", "Two metrics compared", LEUENBERGER, _choices, _run)
