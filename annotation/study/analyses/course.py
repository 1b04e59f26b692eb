"""Each participant's course over all visits, and the change between two of them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from annotation.results.chart import Axis, Chart, Line, Mark, Plot, categories, fitted
from annotation.study.analyses import drawing, outcomes
from annotation.study.analyses.interface import Analysis, Caption, Choice, PaperTable, Result
from annotation.study.analyses.outcomes import Group, Outcome
from annotation.study.analyses.wording import cell_text, effect_text, p_text
from annotation.study.cohort import Cohort
from core.base.arrays import FloatArray
from core.base.wording import counted
from core.statistics.columns import complete
from core.statistics.differences import paired_d, wilcoxon
from core.statistics.means import mean_of

_HOW_DRAWN = "A thin line is a participant; squares are means with their 95 % CI."
_MOST_ACROSS = 4


def _values(cohort: Cohort, outcome: Outcome, group: Group, visits: Sequence[str]) -> FloatArray:
    """A row for each visit, and a column for each participant."""
    return np.array([outcome.of(group.at(cohort, visit)) for visit in visits])


def _chart(
    cohort: Cohort,
    outcome: Outcome,
    groups: Sequence[Group],
    visits: Sequence[str],
    values: Sequence[FloatArray],
) -> Chart:
    """A plot for each group, all on one scale."""
    every: list[list[Mark]] = []
    for group, own in zip(groups, values, strict=True):
        places, is_few = np.arange(len(visits)), own.shape[1] <= drawing.MANY
        # The visits that someone has come first, so that their line bridges one that they missed.
        order = np.argsort(np.isnan(own), axis=0, kind="stable")
        path = order.T, np.take_along_axis(own, order, axis=0).T
        marks: list[Mark] = [Line(*path, group.colour, width_px=1 if is_few else 0.3, alpha=0.45)]
        for x, visit in enumerate(visits):
            numbers = {"Group": group.name, outcome.name.label: own[x]}
            members = group.drawn_at(cohort, visit)
            marks.append(drawing.member_dots(members, x, own[x], group.colour, numbers, 5.5))
        marks.append(Line(places + 0.1, [mean_of(row).value for row in own], "text", width_px=2))
        for x, visit in enumerate(visits):
            marks += outcomes.mean_marks(x + 0.1, own[x], {"Group": group.name, "Visit": visit})
        every.append(marks)
    limits = fitted(*(mark.y for marks in every for mark in marks))
    plots = [
        Plot(
            marks,
            categories(visits),
            Axis(outcome.name.label * (at % _MOST_ACROSS == 0), limits),
            f"{group.name} (n = {np.isfinite(own).any(axis=0).sum():,})",
        )
        for at, (group, own, marks) in enumerate(zip(groups, values, every, strict=True))
    ]
    return Chart([plots[at : at + _MOST_ACROSS] for at in range(0, len(plots), _MOST_ACROSS)])


def _course_choices(cohort: Cohort) -> list[Choice]:
    return [outcomes.outcome_choice(cohort), outcomes.group_choice(cohort)]


def _course(cohort: Cohort, picks: Mapping[str, str]) -> Result:
    if not cohort.has_repeated_visits:
        return outcomes.NO_PAIRS
    outcome, visits = outcomes.outcome_of(cohort, picks["metric"]), cohort.visits.names
    groups = outcomes.groups_of(cohort, picks["group"])
    values = [_values(cohort, outcome, group, visits) for group in groups]
    rows = [
        _course_row(cohort, outcome, group, participant, column)
        for group, own in zip(groups, values, strict=True)
        for participant, column in zip(group.participants, own.T, strict=True)
    ]
    table, every = pd.DataFrame(rows), np.hstack(values)
    notes = outcomes.left_out(cohort, outcome, picks["group"], ())
    notes += outcomes.cautions(cohort, outcome)
    if not (followed := int((np.isfinite(every).sum(axis=0) > 1).sum())):
        why = f"Nobody has {outcome.name.title} at two visits. {table.unavailable[0]}"
        return Result(why.strip(), table, notes)
    if np.isnan(every).any():
        notes.append("A mean is over those who have a value at that visit, so its n can differ.")
    cells = [
        [
            visit,
            *(f"{outcome.mean_and_sd(v[at])}, n = {np.isfinite(v[at]).sum():,}" for v in values),
        ]
        for at, visit in enumerate(visits)
    ]
    heads = ["Visit", *(group.name for group in groups)]
    return Result(
        f"{outcome.name.title}, over {counted(len(visits), 'visit')} from {visits[0]} to "
        f"{visits[-1]}. Of {counted(every.shape[1], 'participant')}, {followed:,} have two or more "
        f"values, and {np.isfinite(every).all(axis=0).sum():,} have all.",
        table,
        notes,
        _chart(cohort, outcome, groups, visits, values),
        Caption(f"{outcome.name.title}, at each visit", _HOW_DRAWN),
        [PaperTable(f"{outcome.name.label} at each visit, as mean (SD).", heads, cells)],
    )


def _course_row(
    cohort: Cohort, outcome: Outcome, group: Group, participant: str, values: FloatArray
) -> dict[str, object]:
    own, visits = cohort.courses[participant], cohort.visits.names
    lacks = ((v, outcome.why_none(own[v]) if v in own else "There is no Review.") for v in visits)
    return {
        "participant": participant,
        "group": group.name,
        **{f"at {visit}": value for visit, value in zip(visits, values, strict=True)},
        "change": values[-1] - values[0],
        "unit": outcome.name.unit,
        "unavailable": " ".join(f"{visit}: {why}" for visit, why in lacks if why),
    }


def _change_choices(cohort: Cohort) -> list[Choice]:
    metric, group = _course_choices(cohort)
    return [metric, *outcomes.span_choices(cohort), group]


def _change(cohort: Cohort, picks: Mapping[str, str]) -> Result:
    if isinstance(visits := outcomes.span_of(cohort, picks), Result):
        return visits
    outcome = outcomes.outcome_of(cohort, picks["metric"])
    groups = outcomes.groups_of(cohort, picks["group"])
    values = [_values(cohort, outcome, group, visits) for group in groups]
    values = [np.where(np.isfinite(own).all(axis=0), own, np.nan) for own in values]
    rows, cells, findings = [], [], []
    for group, own in zip(groups, values, strict=True):
        earlier, later = complete(*own)
        change, n = mean_of(later - earlier), len(later)
        effect, test = paired_d(later, earlier), wilcoxon(later, earlier)
        rows.append(
            {
                "group": group.name,
                "n": n,
                "mean_earlier": mean_of(earlier).value,
                "mean_later": mean_of(later).value,
                "change": change.value,
                "change_low": change.low,
                "change_high": change.high,
                "unit": outcome.name.unit,
                "p": change.p,
                "p_wilcoxon": test.p,
                **effect._asdict(),
                "unavailable": change.unavailable or effect.unavailable or test.unavailable,
            }
        )
        cells.append(
            [
                group.name,
                f"{n:,}",
                *map(outcome.mean_and_sd, (earlier, later)),
                outcome.interval(change),
                effect_text(*effect[:3]),
                *(cell_text("p", p) for p in (change.p, test.p)),
            ]
        )
        if not change.unavailable:
            who = f"{group.name} " * (len(groups) > 1)
            findings.append(f"{who}{outcome.in_words(change)}, {p_text(change.p)}, n = {n:,}")
    table = pd.DataFrame(rows)
    notes = outcomes.left_out(cohort, outcome, picks["group"], visits)
    notes += outcomes.cautions(cohort, outcome)
    subject = f"{outcome.name.title}, change from {visits[0]} to {visits[1]}"
    if not findings:
        return Result(f"{subject}, cannot be tested. {table.unavailable[0]}", table, notes)
    notes += (f"{row['group']}: {row['unavailable']}" for row in rows if row["unavailable"])
    notes.append(
        f"Change is {visits[1]} less {visits[0]}. P is of the paired t-test, and is not adjusted."
        + " A change in one group and none in another does not show that the groups differ."
        * (len(groups) > 1)
    )
    heads = ["Group", "n", *visits, "Change (95 % CI)", "d (95 % CI)", "p", "p, Wilcoxon"]
    title = f"{outcome.name.label} at {visits[0]} and {visits[1]}, as mean (SD), and its change."
    return Result(
        f"{subject}: {'; '.join(findings)}.",
        table,
        notes,
        _chart(cohort, outcome, groups, visits, values),
        Caption(subject, _HOW_DRAWN),
        [PaperTable(title, heads, cells)],
    )


COURSE = Analysis("course", "Each one's course over the visits", "", _course_choices, _course)
CHANGE = Analysis("change", "Change, later less earlier", "", _change_choices, _change)
