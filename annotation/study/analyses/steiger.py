"""Which of two metrics follows a score more closely, with and without walking."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from annotation.results.chart import Axis, Chart, Plot, fitted
from annotation.study.analyses import picking
from annotation.study.analyses.correlation import LINE_NOTES, scatter
from annotation.study.analyses.interface import Analysis, Caption, Choice, Result
from annotation.study.analyses.wording import (
    coefficient,
    named,
    p_text,
    with_walking,
    without_walking,
)
from annotation.study.cohort import Cohort, Sample
from annotation.study.columns import headline_columns
from core.metrics.interface import LEUENBERGER
from core.statistics.columns import complete
from core.statistics.correlation import Steiger, pearson, steiger
from core.statistics.multiplicity import holm

_COLUMNS = ["comparison", "n", "r_first", "r_second", "r_between", "z", "p", "p_holm"]


def _choices(cohort: Cohort) -> list[Choice]:
    side = picking.arms(cohort)[0]
    options = {key: named(key).title for key in cohort.metric_keys if key == with_walking(key)}
    keys = [f"{side}.activity_counts_per_min", f"{side}.gross_movement_s"]
    if len(picking.best_measured(cohort, keys)) < 2:  # gross movement needs a gyroscope
        others = picking.best_measured(cohort, [x.key for x in headline_columns(cohort)])
        keys = [*others, *keys]
    return [
        picking.choice("metric", "First metric", options, keys[0]),
        picking.choice("other", "Second metric", options, keys[1]),
        picking.score_choice(cohort),
        *picking.visit_choices(cohort, lambda m: bool(m.summary.metrics.get("walking_s"))),
    ]


def _compared(sample: Sample, first: str | None, second: str | None, score: str) -> dict[str, Any]:
    """Run Steiger's test over those who have both metrics and the score, as it assumes."""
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

    chart = _chart(sample, first, second, score)
    notes += [
        "Z is positive where the first r is the greater. It compares signed correlations, among "
        f"those who have both metrics and the score. Holm's p is over the {table.p.count()} "
        "comparisons with a result.",
        LINE_NOTES["tls"],
    ]
    return Result(
        " ".join([subject, *findings]), table, notes, chart, Caption(subject.rstrip(".:"))
    )


def _chart(sample: Sample, first: str, second: str, score: str) -> Chart:
    """A row for each metric, with walking and without. Neighbours share their axes."""

    def panel(key: str, how: str) -> Plot:
        fit = pearson(sample.metric(key)[:, None], sample.score(score))
        r = "no r" if np.isnan(fit.r[0]) else f"r = {coefficient(fit.r[0])}"
        return scatter(sample, score, key, (fit.tls_slope[0], fit.tls_intercept[0]), f"{how}: {r}")

    rows, x_limits = [], fitted(sample.score(score))
    for key, x in ((first, Axis("", x_limits, is_numbered=False)), (second, Axis(score, x_limits))):
        still = without_walking(key) or ""
        y = Axis(named(key).label, fitted(sample.metric(key), sample.metric(still)))
        beside, height_px = Axis("", y.limits, is_numbered=False), 180 if x.title else 150
        rows.append(
            [
                replace(panel(key, "With walking"), x=x, y=y, height_px=height_px),
                replace(panel(still, "Without walking"), x=x, y=beside, height_px=height_px),
            ]
        )
    return Chart(rows)


STEIGER = Analysis("steiger", "Two metrics compared", LEUENBERGER, _choices, _run)
