"""The Study's long tables for R, made from a cohort that holds only what is published."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from annotation.study import long_tables
from annotation.study.cohort import Cohort, Member
from annotation.study.publishing.columns import value_of
from annotation.study.publishing.plan import Plan
from annotation.study.publishing.session import Row
from annotation.study.publishing.tables import Part

LONG_TABLES = {"long_visits.csv": long_tables.visit_table, "long_days.csv": long_tables.day_table}


def write_long_tables(folder: Path, plan: Plan, parts: Sequence[Part]) -> None:
    cohort = Cohort(
        members=tuple(_member(plan, part) for part in parts),
        score_names=tuple(x.published_name for x in plan.kept_columns if not x.is_text),
        text_names=tuple(x.published_name for x in plan.kept_columns if x.is_text),
    )
    for name, make in LONG_TABLES.items():
        long_tables.write_for_r(folder / name, make(cohort))


def _member(plan: Plan, part: Part) -> Member:
    true, start = part.session.member, part.session.start
    shift = timedelta(plan.key[true.participant].shift_days or 0)
    summary = replace(
        true.summary,
        participant=part.subject,
        visit=part.session.name,
        rater="",
        start=(start + shift).isoformat() if start else None,
        days=[_day(row) for row in part.written.days],
    )
    cells = {x.published_name: value_of(true, x, plan.survey.redact) for x in plan.kept_columns}
    return Member(
        f"{part.subject}/{part.session.name}",
        summary,
        scores={name: x for name, x in cells.items() if isinstance(x, int | float)},
        texts={name: x for name, x in cells.items() if isinstance(x, str)},
    )


def _day(row: Row) -> Row:
    own = {k: v for k, v in row.items() if k not in ("day_number", "date", "unavailable")}
    return {"day": row["date"] or f"Day {row['day_number']}", "why_not_valid": "", **own}
