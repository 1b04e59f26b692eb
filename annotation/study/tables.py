"""A Study's tables of Reviews and metrics, and writing any table as CSV."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from annotation.exchange.spreadsheet import csv_lines
from annotation.results.breakdown import BRIEF_KEYS, brief_table
from annotation.storage.files import write_file
from annotation.study.cohort import NO_SIDE, Cohort, Member
from annotation.study.settings import differences
from annotation.study.summary import ToCheckEntry

_WHO = ["participant", "visit"]


def metric_table(cohort: Cohort) -> pd.DataFrame:
    """A row per Review: `participant`, `visit`, then the metric keys."""
    keys = cohort.metric_keys
    values = np.array([[m.summary.metrics.get(key) for key in keys] for m in cohort.members], float)
    numbers = pd.DataFrame(values.reshape(len(cohort.members), len(keys)), columns=list(keys))
    return pd.concat([pd.DataFrame(map(_who, cohort.members), columns=_WHO), numbers], axis=1)


def review_table(cohort: Cohort, with_texts: bool = False) -> pd.DataFrame:
    """The rows of `metric_table` in the same order, and after them the Reviews that failed.

    The scores' columns of words come only `with_texts`, since a remark can identify someone.
    """
    unlike, counted = differences(cohort), {member.file for member in cohort.counted}
    rows: list[dict[str, object]] = [
        {
            "participant": member.participant,
            "visit": member.visit,
            "review": member.file,
            "rater": summary.rater,
            "affected": summary.affected,
            "simulated": summary.simulated,
            "counted": member.file in counted,
            "valid_h": (summary.metrics.get("valid_s") or 0) / 3600,
            "proposals": summary.proposals,
            "reviewed_share": summary.reviewed_share,
            "other_settings": "; ".join(unlike.get(member.file, ())),
            "to_check": _texts(summary.entries()),
            "noted": _texts(summary.entries(noted=True)),
            **{f"score.{name}": value for name, value in member.scores.items()},
            **{f"text.{name}": text for name, text in member.texts.items()},
        }
        for member in cohort.members
        for summary in [member.summary]
    ]
    rows += [{"review": file, "counted": False, "problem": why} for file, why in cohort.failures]
    columns = [*_WHO, "review", "rater", "affected", "simulated", "counted", "valid_h"]
    columns += ["proposals", "reviewed_share", "other_settings", "problem"]
    columns += [*(f"score.{name}" for name in cohort.score_names), "to_check", "noted"]
    columns += [f"text.{name}" for name in cohort.text_names if with_texts]
    return pd.DataFrame(rows, columns=columns)


def unavailable_table(cohort: Cohort) -> pd.DataFrame:
    """Why each empty cell of `metric_table` is empty: a row per Review and reason."""
    rows = []
    for member in cohort.members:
        summary, keys = member.summary, defaultdict(list)
        for key in cohort.metric_keys:
            if summary.metrics.get(key) is None:
                keys[summary.unavailable.get(key, NO_SIDE)].append(key)
        rows += [(*_who(member), member.file, why, " ".join(own)) for why, own in keys.items()]
    return pd.DataFrame(rows, columns=[*_WHO, "review", "reason", "metrics"])


def task_table(cohort: Cohort) -> pd.DataFrame:
    """A row per participant, visit and task, from the Reviews that count in the analyses."""
    rows = [
        {"participant": member.participant, "visit": member.visit, "review": member.file}
        | _with_every_side(row)
        for member in cohort.counted
        for row in member.summary.tasks
    ]
    table = brief_table(rows, [*_WHO, "review"])
    return table.rename(columns={"value": "task"})


def _with_every_side(row: Mapping[str, Any]) -> dict[str, Any]:
    """Give a reason for the affected and unaffected arms' keys, which a Review may lack."""
    lacking = {key: NO_SIDE for key in BRIEF_KEYS if key not in row}
    return {**row, **dict.fromkeys(lacking), "unavailable": {**row["unavailable"], **lacking}}


def write_csv(path: Path, table: pd.DataFrame, keep: Iterable[Path] = ()) -> None:
    rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    write_file(path, csv_lines([str(name) for name in table.columns], rows), keep)


def _texts(entries: Iterable[ToCheckEntry]) -> str:
    return " | ".join(f"{entry.code}: {entry.text}" for entry in entries)


def _who(member: Member) -> tuple[str, str]:
    return member.participant, member.visit
