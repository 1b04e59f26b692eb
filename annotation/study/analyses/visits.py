"""Two visits compared, such as clinic and home: of one participant, and across the cohort."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from annotation.results.chart import Axis, Chart, Line, Mark, Plot, categories, fitted
from annotation.study.analyses import drawing, picking
from annotation.study.analyses.interface import Analysis, Caption, Choice, Result
from annotation.study.analyses.outcomes import NO_PAIRS, SAME_VISIT
from annotation.study.analyses.paired import paired_result
from annotation.study.analyses.wording import cell_text, named, of_either_arm
from annotation.study.cohort import UNNAMED_VISIT, Cohort, Member, Sample
from annotation.study.columns import study_headlines
from annotation.study.names import name_key
from core.metrics import catalogue
from core.metrics.headlines import OF_GYROSCOPES

_BLANK = Plot([], Axis(ticks={}), Axis(ticks={}))
_VAN_MEULEN = "van Meulen et al. 2016"
_OF_BODY = ("hand_pelvis_max_m", "work_area_m2", "arm_moving_share", "stride_length_m")
_OF_WHOLE = ("valid_s", "walking_s", "walking_speed_mps")
_DRAWN = (
    picking.P90,
    "actigraph_use_s",
    "activity_counts_per_min",
    "elevation_com_deg",
    "hand_pelvis_max_m",
    "work_area_m2",
    "p2p_speed_peak_median_mps",
    "gross_movement_s",
    "reach_count",
    "gmac_s",
    "stride_length_m",
)


def _at(members: Sequence[Member], visit: str) -> Member | None:
    return next((m for m in members if name_key(m.visit or UNNAMED_VISIT) == name_key(visit)), None)


def _visit_choices(cohort: Cohort) -> list[Choice]:
    """The defaults are the two visits that the most participants have both of."""
    visits = {visit: visit for visit in cohort.samples if visit}
    spelt = {name_key(visit): visit for visit in visits}
    pairs: Counter[tuple[str, ...]] = Counter()
    for members in cohort.by_participant.values() if visits else ():
        own = [spelt[key] for key in sorted(name_key(m.visit or UNNAMED_VISIT) for m in members)]
        pairs.update((a, b) for place, a in enumerate(own) for b in own[place + 1 :])
    first, second = pairs.most_common(1)[0][0] if pairs else ("", "")
    return [
        picking.choice("first_visit", "First visit", visits, first),
        picking.choice("second_visit", "Second visit", visits, second),
    ]


def _own_choices(cohort: Cohort) -> list[Choice]:
    visits = _visit_choices(cohort)
    people = {name: own for name, own in cohort.by_participant.items() if len(own) > 1}
    fitting = (n for n, own in people.items() if all(_at(own, v.default) for v in visits))
    return [
        picking.choice("participant", "Participant", {n: n for n in people}, next(fitting, "")),
        *visits,
        picking.choice("show", "Table", {"headlines": "Headline metrics", "all": "All metrics"}),
    ]


def _headline_keys(cohort: Cohort, sides: Sequence[str]) -> list[str]:
    keys = list(_OF_WHOLE)
    for metric, *_ in (*study_headlines(cohort), *OF_GYROSCOPES):
        has_sides = metric in catalogue.OF_ARM
        keys += [f"{side}.{metric.key()}" for side in sides] if has_sides else [metric.key()]
    keys += (f"{side}.{key}" for key in _OF_BODY for side in sides)
    return list(dict.fromkeys(keys))


def _row(key: str, pair: Mapping[str, Member], is_forward: bool) -> dict[str, Any]:
    first, second = np.array([m.summary.metrics.get(key) for m in pair.values()], float)
    reasons = (f"{visit}: {why}" for visit, m in pair.items() if (why := picking.why_none(m, key)))
    values = {"first": first, "second": second, "difference": first - second}
    values["change"] = second - first if is_forward else first - second
    return {"metric": key, **values, "unavailable": " ".join(reasons)}


def _own(cohort: Cohort, picks: Mapping[str, str]) -> Result:
    who, visits = picks["participant"], (picks["first_visit"], picks["second_visit"])
    if not who or visits[0] == visits[1]:
        return SAME_VISIT if who else NO_PAIRS
    members = cohort.by_participant[who]
    pair = {visit: member for visit in visits if (member := _at(members, visit))}
    if len(pair) < 2:
        known = ", ".join(m.visit or UNNAMED_VISIT for m in members)
        return Result(f"{who} lacks one of those visits. Pick two of these: {known}.")
    has_side = all(m.summary.affected for m in pair.values())
    sides = ("affected", "unaffected") if has_side else ("left", "right")
    both = Sample("", tuple(pair.values()))
    keys = cohort.metric_keys if picks["show"] == "all" else _headline_keys(cohort, sides)
    order = [name_key(visit) for visit in cohort.visits.names]
    earlier, later = sorted(visits, key=lambda visit: order.index(name_key(visit)))
    rows = [
        _row(key, pair, earlier == visits[0]) for key in keys if np.isfinite(both.metric(key)).any()
    ]
    if not rows:
        return Result(f"{who} has none of these metrics in either visit.")
    series = {key: [both.metric(f"{side}.{key}") for side in sides] for key in _DRAWN}
    shown = [key for key, arms in series.items() if np.isfinite(arms).all(axis=1).any()][:6]

    plots = [_visit_plot(both, visits, key, sides) for key in shown]
    across = 2 if len(plots) == 4 else 3
    grid = [plots[:across], plots[across:] + [_BLANK] * (2 * across - len(plots))]
    legend = {side.title(): drawing.colour_of(side) for side in sides}
    chart = Chart(grid[: 1 + (len(plots) > across)], legend=legend)
    headline = f"{who}: {visits[0]} (first) against {visits[1]} (second)."
    for key in shown[:1]:
        side = next(s for s, v in zip(sides, series[key], strict=True) if np.isfinite(v).all())
        first, second = (cell_text("", value) for value in both.metric(f"{side}.{key}"))
        title, unit = named(f"{side}.{key}")
        headline += f" {title}: {first} against {second} {unit}".rstrip() + "."
    notes = [
        f"The difference is first less second, and the change is {later} less {earlier}. Counts "
        "and times grow with a visit's length: compare them with its valid time."
    ]
    caption = Caption(f"{who}, at {visits[0]} (first) and {visits[1]} (second)")
    return Result(headline, pd.DataFrame(rows), notes, chart if shown else None, caption)


def _visit_plot(both: Sample, visits: Sequence[str], key: str, sides: Sequence[str]) -> Plot:
    marks: list[Mark] = []
    title = of_either_arm(key).label
    for side in sides:
        values, colour = both.metric(f"{side}.{key}"), drawing.colour_of(side)
        numbers = {"Metric": title, "Arm": side.title(), "Value": values}
        marks.append(Line([0, 1], values, colour, width_px=1.5))
        marks.append(drawing.member_dots(both.members, [0, 1], values, colour, numbers))
    limits = fitted(0, *(mark.y for mark in marks))  # from zero, so that a small change looks small
    return Plot(marks, categories(visits), Axis(limits=limits), title)


def _cohort_choices(cohort: Cohort) -> list[Choice]:
    return [picking.metric_choice(cohort), *_visit_choices(cohort)]


def _across(cohort: Cohort, picks: Mapping[str, str]) -> Result:
    key, visits = picks["metric"], (picks["first_visit"], picks["second_visit"])
    if not visits[0] or visits[0] == visits[1]:
        return SAME_VISIT if visits[0] else NO_PAIRS
    pairs, reasons, reviews = [], [], []
    for members in cohort.by_participant.values():
        own = [_at(members, visit) for visit in visits]
        pairs.append([m.summary.metrics.get(key) if m else None for m in own])
        reviews.append([m or members[0] for m in own])  # one who lacks a visit is not drawn
        lacks = [
            picking.why_none(m, key) if m else f"There is no visit {visit}."
            for m, visit in zip(own, visits, strict=True)
        ]
        reasons.append((members[0], lacks[0] or lacks[1]))
    values = list(np.array(pairs, float).T)
    by_visit, notes = list(zip(*reviews, strict=True)), picking.left_out(reasons)
    return paired_result(named(key), visits, values, (key, key), by_visit, notes)


TWO_VISITS = Analysis("two_visits", "One participant's two visits", _VAN_MEULEN, _own_choices, _own)
VISITS = Analysis("visits", "Two visits, first less second", "", _cohort_choices, _across)
