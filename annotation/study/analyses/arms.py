"""Cohen's d between the arms: across the cohort, and within each participant as Lee does."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from annotation.results.chart import Axis, Chart
from annotation.study.analyses import drawing, picking
from annotation.study.analyses.interface import Analysis, Caption, Choice, Result
from annotation.study.analyses.paired import paired_result
from annotation.study.analyses.wording import coefficient, first_of, of_either_arm
from annotation.study.cohort import Cohort, Member, Sample
from core.base.wording import counted
from core.metrics.interface import LEE
from core.statistics.differences import Effect, Moments, cohens_d

_OF_SEGMENTS = ("p2p_distance_mean_m", "p2p_distance_sd_m")


def _choices(cohort: Cohort) -> list[Choice]:
    options = {key: of_either_arm(key).title for key in picking.sideless_keys(cohort)}
    usual = (key.partition(".")[2] for key in picking.leading_keys(cohort))
    return [picking.choice("metric", "Metric", options, *usual), *picking.visit_choices(cohort)]


def _across(cohort: Cohort, picks: Mapping[str, str]) -> Result:
    if not picks["metric"]:
        return picking.NO_REVIEWS
    sample, sides = picking.sample_of(cohort, picks), picking.arms(cohort)
    keys = [f"{side}.{picks['metric']}" for side in sides]
    members = (replace(m, summary=m.summary.over_shared_time()) for m in sample.members)
    shared = Sample(sample.visit, tuple(members))
    values, notes = [shared.metric(key) for key in keys], picking.sample_notes(shared, keys)
    notes.append("Both sides are taken over shared time: only the time valid for both counts.")
    if differing := [m.participant for m in sample.members if m.summary.shared.keys() & keys]:
        notes.append(f"So the values of {first_of(differing)} are not those of the metrics table.")
    return paired_result(
        of_either_arm(picks["metric"]), sides, values, sides, [shared.members] * 2, notes
    )


def _row(member: Member, sides: tuple[str, str]) -> dict[str, Any]:
    row: dict[str, Any] = {"participant": member.participant}
    moments = []
    for side in sides:
        keys = [f"{side}.{key}" for key in _OF_SEGMENTS]
        if why := picking.why_none(member, *keys):
            return row | Effect(unavailable=why)._asdict()
        mean, sd = (member.summary.metrics[key] or 0.0 for key in keys)
        moments.append(Moments(member.summary.segments[side], mean, sd))
        row |= {f"n_{side}": moments[-1].n, f"mean_{side}_m": mean}
    return row | cohens_d(*moments)._asdict()


def _within(cohort: Cohort, picks: Mapping[str, str]) -> Result:
    if not cohort.members:
        return picking.NO_REVIEWS
    sample, sides = picking.sample_of(cohort, picks), picking.arms(cohort)
    counts = [f"n_{side}" for side in sides]
    columns = ["participant", *counts, *(f"mean_{side}_m" for side in sides), *Effect._fields]
    table = pd.DataFrame([_row(member, sides) for member in sample.members], columns=columns)
    table = table.astype(dict.fromkeys(counts, "Int64"))
    notes = picking.sample_notes(sample)
    notes += picking.left_out(zip(sample.members, table.unavailable, strict=True))
    known = table[table.d.notna()].sort_values("d", kind="stable")
    subject = f"Segment distance, {sides[0]} less {sides[1]}"
    if known.empty:
        return Result(f"{subject}, has no effect size. {table.unavailable[0]}", table, notes)

    members = [sample.members[row] for row in known.index]
    d, low, high = known[["d", "d_low", "d_high"]].to_numpy(float).T
    numbers = {"Cohen's d": d, "95 % CI from": low, "95 % CI to": high}
    dots = drawing.member_dots(members, d, np.arange(len(d)), "affected", numbers)
    x, many = Axis("Cohen's d, and 95 % CI"), f"{len(known):,} participants, by d"
    plot = drawing.forest(
        drawing.intervals(dots, low, high), [*known.participant], x, subject, many
    )
    chart = Chart([[plot]])
    notes.append(
        "d is the difference of the arms' mean segment distances over their pooled SD. Its "
        "interval takes a participant's segments as independent."
    )
    return Result(
        f"{subject}: the median d is {coefficient(float(np.median(known.d)))}. The 95 % CI is "
        f"wholly below zero for {(known.d_high < 0).sum():,} of "
        f"{counted(len(known), 'participant')}, and above it for {(known.d_low > 0).sum():,}.",
        table,
        notes,
        chart,
        Caption(f"{subject}, in each participant", "Lines span the 95 % CI."),
    )


ARMS = Analysis("arms", "Between the arms, across the cohort", "", _choices, _across)
ARMS_WITHIN = Analysis(
    "arms_within", "Between the arms, in each participant", LEE, picking.visit_choices, _within
)
