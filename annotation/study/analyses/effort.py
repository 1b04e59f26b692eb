"""How closely each of Wang's metrics, at each placement, follows NGEC from label to label."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from annotation.results.chart import Axis, Bars, Chart, Dots, Plot, categories
from annotation.study.analyses import drawing, picking
from annotation.study.analyses.interface import Analysis, Choice, Result
from annotation.study.analyses.wording import SIDE_NAMES, coefficient
from annotation.study.cohort import NO_SIDE, Cohort, Member
from annotation.study.summary import EFFORT_PARTS, EFFORT_STEMS, EffortSums
from core.base.placements import other_side, spoken
from core.base.wording import counted
from core.metrics.interface import WANG
from core.metrics.variables import EFFORT as VARIABLES
from core.statistics.columns import FEWEST
from core.statistics.correlation import Sums, pooled, r_of_sums

_TITLES = {variable.stem: variable.title for variable in VARIABLES}
_METRICS, _STANDARDS = EFFORT_STEMS[:5], EFFORT_STEMS[5:]
# Reaches come first: like Wang's motions they go out and back, so NGEC's signed height cancels.
_KINDS = {"reach": "Reaches", "task": "Tasks", "p2p": "P2P movements"}


def _choices(cohort: Cohort) -> list[Choice]:
    present = {sums.kind for member in cohort.counted for sums in member.summary.effort}
    sides = {side: side.title() for side in SIDE_NAMES}

    def placements(member: Member) -> int:
        return len({sums.placement for sums in member.summary.effort})

    most = max(map(placements, cohort.counted), default=0)
    return [
        picking.choice("kind", "Labels", _KINDS, *(kind for kind in _KINDS if kind in present)),
        picking.choice("standard", "Against", {stem: _TITLES[stem] for stem in _STANDARDS}),
        picking.choice("side", "Arm", sides, *picking.arms(cohort)),
        *picking.visit_choices(cohort, lambda member: placements(member) == most),
    ]


def _of_arm(member: Member, side: str, kind: str) -> dict[str, EffortSums]:
    """The member's sums for that arm and kind of label, by the part of the arm."""
    if side.endswith("affected"):
        if not (affected := member.summary.affected):
            return {}
        side = affected if side == "affected" else other_side(affected)
    return {
        sums.placement.removeprefix(f"{side}_"): sums
        for sums in member.summary.effort
        if sums.kind == kind and sums.placement.startswith(f"{side}_")
    }


def _rows(part: str, members: Sequence[EffortSums], standard: str) -> Iterator[dict[str, Any]]:
    each = Sums(*(np.array(column) for column in list(zip(*members, strict=True))[2:]))
    whole, against = pooled(each), EFFORT_STEMS.index(standard)
    labels = int(whole.n[0])
    for column, stem in enumerate(_METRICS):
        r, own = r_of_sums(whole, column, against)[0], r_of_sums(each, column, against)
        own, why = own[~np.isnan(own)], ""
        if labels < FEWEST:
            why = f"Too few labels: {labels}, and it takes at least {FEWEST}."
        elif np.isnan(r):
            why = f"{_TITLES[stem]} or {_TITLES[standard]} is constant: the same for every label."
        elif not len(own):
            why = f"No participant has {FEWEST} labels that differ, for an r of their own."
        least, median, most = np.percentile(own, [0, 50, 100]) if len(own) else [np.nan] * 3
        yield {
            "placement": spoken(part).capitalize(),
            "variable": _TITLES[stem],
            "participants": len(members),
            "labels": labels,
            "r": r,
            "r_median": median,
            "r_least": least,
            "r_most": most,
            "unavailable": why,
        }


def _run(cohort: Cohort, picks: Mapping[str, str]) -> Result:
    if not cohort.members:
        return picking.NO_REVIEWS
    kind, standard, side = picks["kind"], picks["standard"], picks["side"]
    sample, by_part, reasons = picking.sample_of(cohort, picks), defaultdict(list), []
    none = f"{_KINDS[kind]}: none was measured on the {side} arm."
    for member in sample.members:
        own = _of_arm(member, side, kind)
        has_side = member.summary.affected or not side.endswith("affected")
        reasons.append((member, "" if own else none if has_side else NO_SIDE))
        for part, sums in own.items():
            by_part[part].append(sums)
    notes = picking.sample_notes(sample) + picking.left_out(reasons)
    parts = [part for part in dict.fromkeys((*EFFORT_PARTS, *by_part)) if part in by_part]
    if not parts:
        return Result(none, notes=notes)
    table = pd.DataFrame(row for part in parts for row in _rows(part, by_part[part], standard))
    subject = f"{_KINDS[kind]} of the {side} arm, against {_TITLES[standard]}"
    if table.r.isna().all():
        return Result(f"{subject}: there is no correlation. {table.unavailable[0]}", table, notes)
    best = table.iloc[int(table.r.argmax())]

    chart = _chart(table, side, f"r with {_TITLES[standard]}, {side} arm")
    if standard == "ngec":
        notes.append(
            "NGEC as published counts a descent as negative, so on a label that ends higher or "
            "lower than it began it mostly tells up from down. The variant with |Δh| does not."
        )
    notes.append(
        "r is over the labels of all participants pooled; the median, least and greatest are of "
        "each participant's own r. One person's labels are not independent, so there is no p. A "
        "metric and its standard come from the same sensor."
    )
    return Result(
        f"{subject}: of {counted(int(table.r.count()), 'correlation')}, the highest is that of "
        f"{best.variable} at the {best.placement.lower()}, r = {coefficient(best.r)} over "
        f"{best.labels:,} labels.",
        table,
        notes,
        chart,
    )


def _chart(table: pd.DataFrame, side: str, y_title: str) -> Chart:
    """A plot for each placement, and in it a bar and a dot for each metric."""
    plots: list[Plot] = []
    places, colour = np.arange(len(_METRICS)), drawing.colour_of(side)
    limits = min(0.0, table.r.min(), table.r_least.min()) - 0.03, 1.03
    for placement, rows in table.groupby("placement", sort=False):
        r, least, most = rows[["r", "r_least", "r_most"]].to_numpy(float).T
        names = list(rows.variable)
        numbers = {"Placement": placement, "Metric": names, "r, pooled": r}
        numbers |= {"Least own r": least, "Greatest own r": most}
        marks = [
            drawing.level(0),
            Bars(places - 0.14, least, colour, to_x=places + 0.14, to_y=most, alpha=0.25),
            Dots(places, r, colour, size_px=8, numbers=numbers),
        ]
        y = Axis("" if plots else y_title, limits, is_numbered=not plots)
        plots.append(Plot(marks, categories(names), y, str(placement)))
    key = "A dot is all labels pooled; a bar is the range of the participants' own r"
    return Chart([plots], legend={key: colour})


EFFORT = Analysis("effort", "Metrics and placements against NGEC", WANG, _choices, _run)
