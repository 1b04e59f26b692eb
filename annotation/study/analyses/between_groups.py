"""Two or more groups compared: at one visit, and in their change between two."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from annotation.results.chart import Axis, Chart, Mark, Plot, categories
from annotation.study.analyses import drawing, outcomes, picking
from annotation.study.analyses.interface import Analysis, Caption, Choice, PaperTable, Result
from annotation.study.analyses.outcomes import Group, Outcome
from annotation.study.analyses.wording import cell_text, effect_text, estimate, p_text
from annotation.study.cohort import Cohort, Member
from core.base.arrays import FloatArray
from core.statistics.columns import FEWEST
from core.statistics.differences import kruskal_wallis, mann_whitney
from core.statistics.means import Estimate, adjusted_difference, hedges_g, welch, welch_anova
from core.statistics.multiplicity import holm

_NO_GROUPS = Result("There are no groups. Add a column such as `group` to the table of scores.")
_HOW_DRAWN = "A dot is a participant; squares are means with their 95 % CI."
_STATISTICS = {
    "difference": "Difference (95 % CI)",
    "g": "Hedges' g (95 % CI)",
    "p": "p, Welch",
    "p_holm": "p, Holm",
    "p_mann_whitney": "p, Mann–Whitney",
    "adjusted": "Adjusted difference (95 % CI)",
    "p_adjusted": "p, analysis of covariance",
}


class _Observed(NamedTuple):
    """One group's value of each participant, which is NaN for those who have none."""

    group: Group
    members: Sequence[Member]
    values: FloatArray
    earlier: FloatArray | None = None  # where the values are changes

    @property
    def n(self) -> int:
        return int(np.isfinite(self.values).sum())


def _at_choices(cohort: Cohort) -> list[Choice]:
    visits, last = outcomes.visit_options(cohort), outcomes.span_choices(cohort)[1].default
    return [
        outcomes.outcome_choice(cohort),
        outcomes.group_choice(cohort, is_optional=False),
        *[picking.choice("visit", "Visit", visits, last)] * bool(visits),
    ]


def _at_visit(cohort: Cohort, picks: Mapping[str, str]) -> Result:
    if not picks["metric"] or not picks["group"]:
        return _NO_GROUPS if picks["metric"] else picking.NO_REVIEWS
    outcome, visit = outcomes.outcome_of(cohort, picks["metric"]), picks.get("visit", "")
    observed = []
    for group in outcomes.groups_of(cohort, picks["group"]):
        members = group.drawn_at(cohort, visit)
        values = outcome.of(group.at(cohort, visit) if visit else members)
        observed.append(_Observed(group, members, values))
    notes = outcomes.left_out(cohort, outcome, picks["group"], [visit] * bool(visit))
    if not visit:
        notes += picking.left_out((m, outcome.why_none(m)) for x in observed for m in x.members)
    notes += outcomes.cautions(cohort, outcome)
    return _compared(outcome, observed, f", at {visit}" * bool(visit), notes)


def _change_choices(cohort: Cohort) -> list[Choice]:
    return [*_at_choices(cohort)[:2], *outcomes.span_choices(cohort)]


def _of_change(cohort: Cohort, picks: Mapping[str, str]) -> Result:
    if isinstance(visits := outcomes.span_of(cohort, picks), Result):
        return visits
    if not picks["group"]:
        return _NO_GROUPS
    outcome, observed = outcomes.outcome_of(cohort, picks["metric"]), []
    for group in outcomes.groups_of(cohort, picks["group"]):
        earlier, later = (outcome.of(group.at(cohort, visit)) for visit in visits)
        members = group.drawn_at(cohort, visits[1])
        observed.append(_Observed(group, members, later - earlier, earlier))
    notes = outcomes.left_out(cohort, outcome, picks["group"], visits)
    notes += outcomes.cautions(cohort, outcome)
    notes.append(
        f"Change is {visits[1]} less {visits[0]}. The adjusted difference is from an analysis of "
        f"covariance, with the value at {visits[0]} as the covariate."
    )
    return _compared(outcome, observed, f", change from {visits[0]} to {visits[1]}", notes)


def _compared(
    outcome: Outcome, observed: Sequence[_Observed], when: str, notes: list[str]
) -> Result:
    subject = outcome.name.title + when
    tested = [each for each in observed if each.n >= FEWEST]
    if len(tested) < 2:
        sizes = ", ".join(f"{each.n:,} in {each.group.name}" for each in observed)
        why = f"Too few participants: {sizes}, and it takes at least {FEWEST} in each of two."
        return Result(f"{subject}: the groups cannot be compared. {why}", notes=notes)
    notes += (
        f"{each.group.name} is drawn but not tested: it has {each.n}, and it takes {FEWEST}."
        for each in observed
        if each.n < FEWEST
    )
    rows = [_row(outcome, tested, b, a) for a, b in combinations(range(len(tested)), 2)]
    table = pd.DataFrame(rows)
    if table.p.isna().all():
        why = table.unavailable[0]
        return Result(f"{subject}: the groups cannot be compared. {why}", table, notes)
    notes += (f"{row['comparison']}: {row['unavailable']}" for row in rows if row["unavailable"])
    if len(tested) > 2:
        table.insert(list(table).index("p") + 1, "p_holm", holm(table.p.to_numpy(float)))
        finding = _overall(tested)
        notes.append(
            "P is of Welch's t-test. Holm's p is adjusted over these pairs of groups; the other "
            "p-values and the intervals are not."
        )
    else:
        finding = _pair(outcome, rows[0])
        notes.append("P is of Welch's t-test, and is not adjusted for other outcomes or visits.")
    return Result(
        f"{subject}: {finding}.",
        table,
        notes,
        _chart(outcome, observed),
        Caption(subject, _HOW_DRAWN),
        [_paper(outcome, tested, table, f"{outcome.name.label}{when}, compared between groups.")],
    )


def _row(outcome: Outcome, tested: Sequence[_Observed], first: int, second: int) -> dict[str, Any]:
    a, b = tested[first], tested[second]
    found, g = welch(a.values, b.values), hedges_g(a.values, b.values)
    ranks = mann_whitney(a.values, b.values)
    row = {
        "comparison": f"{a.group.name} less {b.group.name}",
        "n_first": a.n,
        "n_second": b.n,
        "mean_first": np.nanmean(a.values),
        "mean_second": np.nanmean(b.values),
        **_columns("difference", found),
        "unit": outcome.name.unit,
        "p": found.p,
        **_columns("g", g),
        "p_mann_whitney": ranks.p,
    }
    why = found.unavailable or ranks.unavailable
    if earlier := [each.earlier for each in tested if each.earlier is not None]:
        later = [own + each.values for own, each in zip(earlier, tested, strict=True)]
        adjusted = adjusted_difference(earlier, later, first, second)
        row |= {**_columns("adjusted", adjusted), "p_adjusted": adjusted.p}
        why = why or adjusted.unavailable
    return row | {"unavailable": why}


def _columns(name: str, found: Estimate) -> dict[str, float]:
    return {name: found.value, f"{name}_low": found.low, f"{name}_high": found.high}


def _estimate(name: str, row: Mapping[Any, Any]) -> Estimate:
    return Estimate(row[name], row[f"{name}_low"], row[f"{name}_high"])


def _pair(outcome: Outcome, row: Mapping[str, Any]) -> str:
    return (
        f"{row['comparison']} is {outcome.in_words(_estimate('difference', row))}, "
        f"{p_text(row['p'])}, {estimate('g', *_estimate('g', row)[:3])}, "
        f"n = {row['n_first']:,} and {row['n_second']:,}"
    )


def _overall(tested: Sequence[_Observed]) -> str:
    values = [each.values for each in tested]
    means, ranks = welch_anova(values), kruskal_wallis(values)
    of_means = (
        f"Welch's F({means.df_between}, {means.df_within:.1f}) = {means.f:.2f}, {p_text(means.p)}; "
    )
    return (
        f"across {len(tested)} groups, {of_means * (not means.unavailable)}Kruskal–Wallis "
        f"H = {ranks.statistic:.2f}, {p_text(ranks.p)}, n = {sum(each.n for each in tested):,}"
    )


def _paper(
    outcome: Outcome, tested: Sequence[_Observed], table: pd.DataFrame, title: str
) -> PaperTable:
    """A column for each pair of groups, and a row for each statistic."""
    pairs, rows = list(combinations(tested, 2)), table.to_dict("records")
    cells = [
        [
            f"{each.group.name} (n = {each.n:,}), mean (SD)",
            *(outcome.mean_and_sd(each.values) * any(x is each for x in pair) for pair in pairs),
        ]
        for each in reversed(tested)
    ]

    def interval(name: str, row: Mapping[Any, Any]) -> str:
        found = _estimate(name, row)
        return effect_text(*found[:3]) if name == "g" else outcome.interval(found)

    for name, head in _STATISTICS.items():
        if name in table:
            own = (cell_text(name, r[name]) if name[0] == "p" else interval(name, r) for r in rows)
            cells.append([head, *own])
    heads = [f"{b.group.name} against {a.group.name}" for a, b in pairs]
    return PaperTable(title, ["", *heads], cells)


def _chart(outcome: Outcome, observed: Sequence[_Observed]) -> Chart:
    is_change = observed[0].earlier is not None
    title = "Change in " * is_change + outcome.name.label
    marks: list[Mark] = [drawing.level(0, dashed=True)] if is_change else []
    for x, (group, members, values, _) in enumerate(observed):
        places, numbers = x - 0.08 + outcomes.spread(len(values)), {"Group": group.name}
        dots = drawing.member_dots(
            members, places, values, group.colour, {**numbers, title: values}
        )
        marks += [dots, *outcomes.mean_marks(x + 0.16, values, numbers)]
    names = [f"{each.group.name} (n = {each.n:,})" for each in observed]
    return Chart([[Plot(marks, categories(names), Axis(title))]])


GROUPS = Analysis("groups", "Between groups, at a visit", "", _at_choices, _at_visit)
GROUP_CHANGE = Analysis(
    "group_change", "Between groups, in change", "", _change_choices, _of_change
)
