"""Test–retest reliability between two visits, with the minimal detectable change."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from annotation.results.chart import Axis, Chart, Line, Plot, fitted
from annotation.study.analyses import drawing, outcomes, picking
from annotation.study.analyses.interface import Analysis, Caption, Choice, PaperTable, Result
from annotation.study.analyses.outcomes import Group
from annotation.study.analyses.wording import coefficient, effect_text, estimate, p_text
from annotation.study.cohort import Cohort
from annotation.study.groups import groupings
from core.statistics.columns import complete
from core.statistics.means import mean_of
from core.statistics.reliability import bland_altman, icc_3_1, retest

_ALL, _ADVISED = "all", 30  # Koo and Li (2016) advise at least 30 participants
_HOW_DRAWN = (
    "Left: both values, with the line of identity. Right: the Bland–Altman plot, with the bias "
    "and the limits of agreement."
)


def _subsets(cohort: Cohort) -> dict[str, Group]:
    subsets = {_ALL: outcomes.groups_of(cohort, "")[0]}
    for name, grouping in groupings(cohort).items():
        for level, group in zip(grouping.levels, outcomes.groups_of(cohort, name), strict=True):
            subsets[f"{name}: {level}"] = group
    return subsets


def _choices(cohort: Cohort) -> list[Choice]:
    among = {name: name for name in _subsets(cohort)} | {_ALL: "All participants"}
    return [
        outcomes.outcome_choice(cohort),
        *outcomes.span_choices(cohort, is_widest=False),
        picking.choice("among", "Among", among),
    ]


def _run(cohort: Cohort, picks: Mapping[str, str]) -> Result:
    if isinstance(visits := outcomes.span_of(cohort, picks), Result):
        return visits
    outcome, group = outcomes.outcome_of(cohort, picks["metric"]), _subsets(cohort)[picks["among"]]
    earlier, later = (outcome.of(group.at(cohort, visit)) for visit in visits)
    found, change, n = (
        retest(earlier, later),
        mean_of(later - earlier),
        len(complete(earlier, later)[0]),
    )
    consistency = icc_3_1(np.array([earlier, later])[:, :, None])
    bias, low, high = (float(each[0]) for each in bland_altman(later[:, None], earlier[:, None]))
    row = {"n": n, **found._asdict(), "bias": bias, "limit_low": low, "limit_high": high}
    row |= {"unit": outcome.name.unit, "icc_consistency": consistency.icc[0]}
    row["unavailable"] = row.pop("unavailable")  # the last column, as in every table
    table = pd.DataFrame([row])
    notes = outcomes.left_out(cohort, outcome, "", visits, group.participants)
    notes += outcomes.cautions(cohort, outcome)
    when = f"{visits[0]} against {visits[1]}" + f", in {group.name}" * (picks["among"] != _ALL)
    subject = f"{outcome.name.title}, {when}"
    if found.unavailable:
        return Result(f"{subject}: no ICC can be given. {found.unavailable}", table, notes)
    if change.p < 0.05:
        notes.append(
            f"The values changed between these visits, by {outcome.in_words(change)}, "
            f"{p_text(change.p)}. That counts as error here, so the ICC is too low and the MDC too "
            "large for participants who are stable."
        )
    notes.append(
        "ICC(2,1) is of absolute agreement, and the SEM includes any shift between the visits. "
        "MDC95 is 1.96 × √2 × SEM. They hold only if the participants did not truly change."
        + f" With fewer than {_ADVISED} participants they are rough."
        * (n < _ADVISED)
    )

    members, unit = group.drawn_at(cohort, visits[1]), outcome.name.unit
    first, second, middle, apart = (
        title + f" ({unit})" * bool(unit)
        for title in (*visits, "Mean of both", f"{visits[1]} − {visits[0]}")
    )
    ends, means, changes = fitted(earlier, later), (earlier + later) / 2, later - earlier
    dots = drawing.member_dots(members, earlier, later, "blue", {first: earlier, second: later})
    identity = Line(ends, ends, "muted", width_px=1, alpha=0.7)
    title = f"ICC(2,1) = {coefficient(found.icc)}, n = {n:,}"
    both = Plot([identity, dots], Axis(first, ends), Axis(second, ends), title)
    marks = [
        drawing.level(bias, name="Bias"),
        drawing.level(low, dashed=True, name="Lower limit"),
        drawing.level(high, dashed=True, name="Upper limit"),
        drawing.member_dots(members, means, changes, "blue", {middle: means, apart: changes}),
    ]
    cells = {
        "n": f"{n:,}",
        "ICC(2,1) (95 % CI)": effect_text(*found[:3]),
        "ICC(3,1)": coefficient(consistency.icc[0]),
        "SEM": outcome.text(found.sem),
        "MDC95": outcome.text(found.mdc95),
        "Bias (limits of agreement)": outcome.interval(change._replace(low=low, high=high)),
    }
    paper = f"Test–retest reliability of {outcome.name.label}, {when}."
    return Result(
        f"{subject}: {estimate('ICC(2,1)', *found[:3])}, SEM = {outcome.text(found.sem)}, minimal "
        f"detectable change (MDC95) = {f'{outcome.text(found.mdc95)} {unit}'.rstrip()}, n = {n:,}.",
        table,
        notes,
        Chart([[both, Plot(marks, Axis(middle), Axis(apart), "Bias ± 1.96 SD")]]),
        Caption(subject, _HOW_DRAWN),
        [PaperTable(paper, list(cells), [list(cells.values())], text_columns=0)],
    )


RETEST = Analysis("retest", "Test–retest reliability", "", _choices, _run)
