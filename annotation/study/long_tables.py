"""Tidy tables for mixed models in R: a row per participant and visit, or per day.

Their headings need no quotes in a formula, and a gap is written as `NA`.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from annotation.study.cohort import Cohort, Member
from annotation.study.columns import headline_columns
from annotation.study.groups import groupings
from annotation.study.tables import write_csv
from core.base.placements import SIDES, other_side
from core.metrics.valid_days import FLOW

_WHO = ("participant", "visit", "visit_number", "days_from_first_visit", "affected_side")
_OF_DAY = ("day_number", "day", "weekday")
_LAST = ("simulated", "to_check")
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def visit_table(cohort: Cohort) -> pd.DataFrame:
    """The scores and every metric that has a value, the headlines first."""
    leading = [column.key for column in headline_columns(cohort)]
    keys = [k for k in dict.fromkeys([*leading, *cohort.metric_keys]) if k in cohort.measured_keys]
    if all(member.summary.affected for member in cohort.counted):
        keys = [key for key in keys if key.partition(".")[0] not in SIDES]
    rows = [
        facts | {key: member.summary.metrics.get(key) for key in keys}
        for member, facts in _visits(cohort, keys)
    ]
    return _table(rows)


def day_table(cohort: Cohort) -> pd.DataFrame:
    """The headline metrics of each calendar day, beside its visit's scores."""
    taken = {key for m in cohort.counted for day in m.summary.days[:1] for key in _by_role(m, day)}
    rows = [
        facts | {"day_number": number, "day": day["day"], "weekday": _weekday(day["day"])} | own
        for member, facts in _visits(cohort, [*taken])
        for number, day in enumerate(member.summary.days, 1)
        for own in [_by_role(member, day)]
    ]
    return _table(rows, _OF_DAY)


def flow_table(cohort: Cohort) -> pd.DataFrame:
    """The days and the time of each Recording that count, and those that were excluded."""
    keys = [metric.key() for metric in FLOW]
    rows = [
        {name: facts[name] for name in _WHO[:2]}
        | {key: member.summary.metrics.get(key) for key in keys}
        | {"why_not_valid": " | ".join(_reasons(member))}
        for member, facts in _visits(cohort, ())
        if cohort.has_whole_days and member.summary.metrics.get("day_count") is not None
    ]
    return pd.DataFrame(rows, columns=[*_WHO[:2], *keys, "why_not_valid"])


def _reasons(member: Member) -> Iterator[str]:
    days = enumerate(member.summary.days, 1)
    return (f"Day {number}: {why}" for number, day in days if (why := day["why_not_valid"]))


def write_for_r(path: Path, table: pd.DataFrame) -> None:
    cells = table.astype(object).where(table.notna(), "NA")
    write_csv(path, cells.map(lambda cell: str(cell).upper() if isinstance(cell, bool) else cell))


def _table(rows: Sequence[Mapping[str, Any]], of_day: Sequence[str] = ()) -> pd.DataFrame:
    first = [*_WHO, *of_day]
    filled = {name for row in rows for name, value in row.items() if value is not None}
    names = dict.fromkeys(name for row in rows for name in row if name in filled)
    middle = [name for name in names if name not in (*first, *_LAST)]
    return pd.DataFrame(rows, columns=[*first, *middle, *_LAST])


def _visits(cohort: Cohort, taken: Sequence[str]) -> Iterator[tuple[Member, dict[str, Any]]]:
    """Each counted Review in the visits' order, with who it is of and their scores."""
    given, found = (*cohort.text_names, *cohort.score_names), groupings(cohort)
    headings = _headings(given, {*_WHO, *_OF_DAY, *_LAST, *taken})
    for participant, own in cohort.courses.items():
        first_s = next(own[visit].start_s for visit in cohort.visits.names if visit in own)
        for number, visit in enumerate(cohort.visits.names, 1):
            if (member := own.get(visit)) is None:
                continue
            values: dict[str, Any] = {**member.texts, **member.scores}
            for name in found.keys() & set(cohort.score_names) - values.keys():
                level = found[name].of.get(participant)  # a group's code holds for every visit
                values[name] = level and float(level)
            start_s, summary = member.start_s, member.summary
            days = None if start_s is None or first_s is None else (start_s - first_s) / 86400
            who = participant, visit, number, days and round(days, 2), summary.affected
            codes = " ".join(dict.fromkeys(entry.code for entry in summary.entries()))
            yield (
                member,
                dict(zip(_WHO, who, strict=True))
                | {headings[name]: values.get(name) for name in given}
                | {"simulated": summary.simulated, "to_check": codes},
            )


def _headings(names: Sequence[str], taken: set[str]) -> dict[str, str]:
    """A heading for each of the user's columns that R takes as it is: `FMA-UE` is `FMA_UE`."""
    headings = {}
    for name in names:
        heading = re.sub(r"\W+", "_", name).strip("_")
        heading = heading if heading[:1].isalpha() else f"score_{heading}"
        while heading in taken:
            heading += "_2"
        taken.add(heading)
        headings[name] = heading
    return headings


def _by_role(member: Member, day: Mapping[str, Any]) -> dict[str, Any]:
    """A day's values, with each side's also under `affected.` and `unaffected.`."""
    side = member.summary.affected
    roles = {side: "affected", other_side(side): "unaffected"} if side else {}
    own = {key: value for key, value in day.items() if key not in ("start_s", "end_s")}
    parts = ((*key.partition(".")[::2], value) for key, value in own.items())
    return own | {f"{roles[side]}.{rest}": value for side, rest, value in parts if side in roles}


def _weekday(day: str) -> str | None:
    """None for a Recording with no date, whose days are only numbered."""
    try:
        return _WEEKDAYS[date.fromisoformat(day).weekday()]
    except ValueError:
        return None
