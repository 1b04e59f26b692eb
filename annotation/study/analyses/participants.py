"""The participants by group: the first table of a paper."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from annotation.study.analyses import outcomes, picking
from annotation.study.analyses.interface import Analysis, Caption, Choice, PaperTable, Result
from annotation.study.analyses.outcomes import SCORE, Group, Outcome
from annotation.study.cohort import Cohort, Member
from annotation.study.columns import headline_columns
from annotation.study.groups import Grouping, groupings, outcome_scores
from core.base.arrays import FloatArray
from core.base.wording import counted, enumerated

_SUMMARIES = {"mean": "Mean (SD)", "median": "Median (quartiles)"}
MOST_METRICS = 4


def _choices(cohort: Cohort) -> list[Choice]:
    visits = outcomes.visit_options(cohort)
    first = outcomes.span_choices(cohort)[0].default
    return [
        outcomes.group_choice(cohort),
        picking.choice("summary", "Numbers as", _SUMMARIES),
        *[picking.choice("visit", "Visit", visits, first)] * bool(visits),
    ]


def _run(cohort: Cohort, picks: Mapping[str, str]) -> Result:
    if not cohort.members:
        return picking.NO_REVIEWS
    visit, summary = picks.get("visit", ""), picks["summary"]
    groups, grouping = (
        outcomes.groups_of(cohort, picks["group"]),
        groupings(cohort).get(picks["group"]),
    )
    shown = [*groups, *outcomes.groups_of(cohort, "")] if grouping else groups
    is_outcome = set(outcome_scores(cohort))
    scores = [name for name in cohort.score_names if name not in groupings(cohort)]
    keys = [SCORE + name for name in scores if name in is_outcome]
    keys += ["valid_day_count"] * cohort.has_whole_days + ["valid_s"]
    keys += (column.key for column in headline_columns(cohort)[:MOST_METRICS])

    rows: list[list[str]] = []
    for key in (SCORE + name for name in scores if name not in is_outcome):
        rows += _number_row(cohort, key, shown, visit, summary, any_visit=True)
    for each in groupings(cohort).values():
        rows += _count_rows(each, shown) if each is not grouping else ()
    for key in dict.fromkeys(keys):
        rows += _number_row(cohort, key, shown, visit, summary)
    heads = ["Characteristic", *(f"{g.name} (n = {len(g.participants):,})" for g in shown)]

    sizes = enumerated([f"{len(group.participants):,} in {group.name}" for group in groups])
    headline = counted(len(cohort.courses), "participant") + f": {sizes}" * bool(grouping) + "."
    notes = [
        f"Values are {_SUMMARIES[summary].replace('M', 'm', 1)} or n (%). Where some have no "
        "value, n says how many do."
    ]
    if grouping:
        lacking = (name for name in cohort.courses if name not in grouping.of)
        notes += (f"{name} counts only under All. {grouping.why_none(name)}" for name in lacking)
    caption = (
        "Participants" + f" by {picks['group']}" * bool(grouping) + f", at {visit}" * bool(visit)
    )
    table = pd.DataFrame(rows, columns=heads).assign(unavailable="")
    return Result(
        headline, table, notes, None, Caption(caption), [PaperTable(f"{caption}.", heads, rows)]
    )


def _count_rows(grouping: Grouping, groups: Sequence[Group]) -> Iterator[list[str]]:
    own = [[grouping.of.get(name) for name in group.participants] for group in groups]
    for level in (*grouping.levels, None):
        counts = [levels.count(level) for levels in own]
        if any(counts):
            cells = (
                f"{n:,} ({100 * n / len(of):.0f} %)" for n, of in zip(counts, own, strict=True)
            )
            yield [f"{_capital(grouping.name)}: {level or 'not known'}", *cells]


def _number_row(
    cohort: Cohort,
    key: str,
    groups: Sequence[Group],
    visit: str,
    summary: str,
    any_visit: bool = False,
) -> Iterator[list[str]]:
    """`any_visit` is for facts such as age, which a table often gives at one visit only."""
    outcome = outcomes.outcome_of(cohort, key)

    def review_of(participant: str) -> Member | None:
        own = cohort.courses[participant]
        visits = [visit] * bool(visit) + [*cohort.visits.names] * (any_visit or not visit)
        return next((own[v] for v in visits if v in own and not outcome.why_none(own[v])), None)

    values = [outcome.of([review_of(name) for name in group.participants]) for group in groups]
    if np.isfinite(values[-1]).any():
        yield [_capital(outcome.name.label), *(_cell(outcome, own, summary) for own in values)]


def _cell(outcome: Outcome, values: FloatArray, summary: str) -> str:
    known = values[np.isfinite(values)]
    if summary == "median" and len(known):
        low, median, high = map(outcome.text, np.percentile(known, (25, 50, 75)))
        text = f"{median} ({low} to {high})"
    else:
        text = outcome.mean_and_sd(known)
    return text + f", n = {len(known):,}" * (len(known) < len(values))


def _capital(text: str) -> str:
    return text.capitalize() if text.islower() else text


PARTICIPANTS = Analysis("participants", "Participants by group", "", _choices, _run)
