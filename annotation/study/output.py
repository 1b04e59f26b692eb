"""A Study's results as a folder, which a later run brings up to date."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pandas as pd

from annotation.storage.files import explained, write_file
from annotation.storage.lock import lock_for
from annotation.study import long_tables, tables
from annotation.study.cohort import Cohort
from annotation.study.concerns import concerns, headline
from annotation.study.dataset import FILES, SET_ASIDE, Dataset
from annotation.study.files import digest_of, review_files
from annotation.study.gathering import Gatherer
from annotation.study.record import (
    DATASET,
    FORMAT,
    LONG_TABLES,
    RECORD,
    REPORT,
    TABLES,
    inputs_key,
    outputs_key,
    read_record,
)
from annotation.study.scores.table import read_scores
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.base.version import VERSION

DATASETS = {
    "full": "Signals, labels and movements",
    "tables": "Labels and movements",
    "none": "No dataset",
}


def write_study(
    gatherer: Gatherer,
    out: Path,
    scores: Path | None = None,
    dataset: str = "full",
    progress: Progress = SILENT,
) -> Cohort:
    if dataset not in DATASETS:
        raise ReachmarkError(f"The dataset is one of {', '.join(DATASETS)}, not `{dataset}`.")
    folder = gatherer.folder
    files = [path.relative_to(folder).as_posix() for path in review_files(folder)]
    if not files:
        raise ReachmarkError(
            f"`{folder}` holds no Review. Make some with `reachmark batch` or `reachmark new`."
        )
    inputs = inputs_key(folder, scores, gatherer.counting, dataset)
    if scores:
        _require_apart(scores, out)
        read_scores(scores)  # a mistake in it should leave the last results as they are
    with explained(out), _claimed(out) as before:
        _record(out, complete=False)
        pooled = None if dataset == "none" else Dataset(out / DATASET, files, dataset == "full")
        cohort = gatherer.gather(scores, progress.part(0, 0.85), shares=pooled)
        if not cohort.members:
            reasons = " ".join(failure.reason for failure in cohort.failures[:3])
            raise ReachmarkError(f"No Review in `{folder}` could be used. {reasons}")
        scored = [(member.scores, member.texts) for member in cohort.members]
        facts = (cohort.name, cohort.failures, cohort.score_names, cohort.scores_file)
        kept = cohort.kept, cohort.kept_problem
        key = digest_of(gatherer.keys, scored, facts, kept, cohort.score_notes, dataset)
        if (before.get("results"), before.get("outputs")) != (key, outputs_key(out, dataset)):
            write_tables(cohort, out, progress.part(0.85, 0.9, "Writing the tables"))
            if pooled:
                pooled.pool(cohort, progress.part(0.9, 0.93, "Pooling the dataset"))
            write_report(cohort, out, progress.part(0.93, 1, "Writing the report"))
        _record(
            out,
            complete=True,
            headline=headline(cohort),
            notes=concerns(cohort),
            failed=[failure.file for failure in cohort.failures],
            inputs=inputs,
            results=key,
            outputs=outputs_key(out, dataset),
        )
    return cohort


def _require_apart(scores: Path, out: Path) -> None:
    ours = [
        *(out / name for name in (*TABLES, *LONG_TABLES)),
        *(out / DATASET / name for name in FILES),
    ]
    if scores.exists() and any(path.exists() and path.samefile(scores) for path in ours):
        raise ReachmarkError(
            f"The scores are in `{scores}`, which each run writes anew. Move it out of `{out}`, "
            "and give its new place."
        )


@contextmanager
def _claimed(out: Path) -> Iterator[dict[str, object]]:
    """Lock the results folder and yield its last record. Refuse to overwrite others' files."""
    record = read_record(out)
    new = [] if record else [*TABLES, REPORT, RECORD, DATASET, SET_ASIDE]
    new += [] if record.get("long_tables") else LONG_TABLES  # early versions wrote none
    if taken := [name for name in new if (out / name).exists()]:
        raise ReachmarkError(
            f"`{out}` has a `{taken[0]}` that is not from a run of this kind, and it would be "
            "overwritten. Choose another folder for the results."
        )
    out.mkdir(parents=True, exist_ok=True)
    lock = lock_for(out / RECORD)
    if lock is None:
        raise ReachmarkError(f"Another run is writing to `{out}`. Wait until it has finished.")
    try:
        yield record
    finally:
        del lock


def _record(out: Path, **facts: object) -> None:
    facts["long_tables"] = LONG_TABLES
    text = json.dumps({"format": FORMAT, "reachmark_version": VERSION, **facts}, indent=1)
    write_file(out / RECORD, [text, "\n"])


def write_tables(cohort: Cohort, out: Path, progress: Progress) -> None:
    from annotation.study.analyses.correlation import correlation_table
    from annotation.study.analyses.reliability import reliability_table

    makers = (tables.metric_table, correlation_table, reliability_table)
    further: tuple[Callable[[Cohort], pd.DataFrame], ...] = (
        partial(tables.review_table, with_texts=True),
        tables.unavailable_table,
        tables.task_table,
    )
    for number, (name, make) in enumerate(zip(TABLES, (*makers, *further), strict=True)):
        progress.report(number / len(TABLES))
        tables.write_csv(out / name, make(cohort))
    for_r = (long_tables.visit_table, long_tables.day_table, long_tables.flow_table)
    for name, make_long in zip(LONG_TABLES, for_r, strict=True):
        progress.check()
        long_tables.write_for_r(out / name, make_long(cohort))


def write_report(cohort: Cohort, out: Path, progress: Progress) -> None:
    from annotation.study import report  # Matplotlib is slow to load

    report.write_report(cohort, out / REPORT, progress)
