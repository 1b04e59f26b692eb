"""One headline metric of both arms, within each task."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from annotation.results.breakdown import BRIEF
from annotation.results.chart import Axis, Chart, Line, Mark, Plot, categories
from annotation.study.analyses import drawing, picking
from annotation.study.analyses.interface import Analysis, Caption, Choice, Result
from annotation.study.analyses.wording import of_either_arm
from annotation.study.cohort import NO_SIDE, Cohort, Member
from core.base.wording import counted
from core.metrics import catalogue

_METRICS = {m.key(): m for m in catalogue.OF_WRIST if m.stem in BRIEF and m.has_ratio}
NO_TASKS = Result("No Review has tasks. Label them on the track `task`, or import them.")


def _has_tasks(member: Member) -> bool:
    return bool(member.summary.tasks)


def _choices(cohort: Cohort) -> list[Choice]:
    options = {key: of_either_arm(key).title for key in _METRICS}
    side, keys = picking.arms(cohort)[0], (picking.P90, *options)
    measured = (key for key in keys if f"{side}.{key}" in cohort.measured_keys)
    return [
        picking.choice("metric", "Metric", options, *measured, picking.P90),
        *picking.visit_choices(cohort, _has_tasks),
    ]


def _run(cohort: Cohort, picks: Mapping[str, str]) -> Result:
    if not any(map(_has_tasks, cohort.counted)):
        return NO_TASKS if cohort.members else picking.NO_REVIEWS
    key, sides = picks["metric"], picking.arms(cohort)
    keys = {side: f"{side}.{key}" for side in sides} | {"ratio": _METRICS[key].ratio_key()}
    rows = [(member, row) for member in cohort.counted for row in member.summary.tasks]
    table = pd.DataFrame(
        {
            "participant": member.participant,
            "visit": member.visit,
            "task": row["value"] or "(not set)",
            "labels": row["label_count"],
            "seconds": row["awake_s"],
            **{name: row.get(own) for name, own in keys.items()},
            "unavailable": " ".join(
                dict.fromkeys(
                    row["unavailable"].get(own, NO_SIDE)
                    for own in ("awake_s", *keys.values())
                    if row.get(own) is None
                )
            ),
        }
        for member, row in rows
    ).astype(dict.fromkeys(("seconds", *keys), float))
    sample, title = picking.sample_of(cohort, picks), of_either_arm(key).label
    files = {member.file for member in sample.members}
    drawn = [member for member, _ in rows if member.file in files]
    chart = _chart(drawn, table[[member.file in files for member, _ in rows]], sides, title)
    notes = [
        "Each value is taken within the time of that task's labels, with walking. A line is the "
        "median. `tasks.csv` has all headline metrics.",
        *[f"The figure is of the visit {sample.visit} only."] * bool(sample.visit),
        *picking.sideless(sample, sides[0]),
        *picking.left_out((m, "It has no tasks.") for m in cohort.counted if not _has_tasks(m)),
    ]
    tasks, people = table.task.nunique(), table.participant.nunique()
    headline = f"{title}, in {counted(tasks, 'task')} of {counted(people, 'participant')}."
    return Result(headline, table, notes, chart, Caption(f"{title}, by task"))


def _chart(
    members: list[Member], table: pd.DataFrame, sides: tuple[str, str], title: str
) -> Chart | None:
    """A row for each task, with each arm's dots and their median."""
    tasks, marks = list(dict.fromkeys(table.task)), list[Mark]()
    places = np.array([tasks.index(task) for task in table.task], float)
    for shift, side in zip((-0.17, 0.17), sides, strict=True):
        values, colour = table[side].to_numpy(float), drawing.colour_of(side)
        if np.isnan(values).all():
            continue
        numbers = {"Task": table.task.tolist(), "Arm": side.title(), title: values}
        marks.append(drawing.member_dots(members, values, places + shift, colour, numbers))
        for place in np.unique(places[np.isfinite(values)]):
            median = np.nanmedian(values[places == place])
            marks.append(Line(median, [place + shift - 0.15, place + shift + 0.15], "text"))
    if not marks:
        return None
    y = categories(tasks, downwards=True)
    y = y if len(tasks) <= drawing.MOST_NAMES else Axis("Tasks", y.limits, {})
    legend = {side.title(): drawing.colour_of(side) for side in sides}
    return Chart([[Plot(marks, Axis(title), y)]], legend=legend)


TASKS = Analysis("tasks", "By task", "", _choices, _run)
