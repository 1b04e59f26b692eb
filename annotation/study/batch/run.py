"""Making and detecting the Reviews of a plan, a task each."""

import json
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from annotation.edits.recording_edits import change_settings
from annotation.edits.scheme_edits import set_scheme
from annotation.importing.creation import create
from annotation.live.live_review import LiveReview
from annotation.model.contents import Contents, Edit
from annotation.model.scheme import Scheme
from annotation.storage.files import explained
from annotation.storage.settings_file import write_scheme
from annotation.study.batch.entry import BatchEntry, ReadingOptions, plan_of
from annotation.study.batch.plan import (
    FAILED,
    KEPT,
    MADE,
    NEW,
    SCHEME_STEP,
    SETTINGS_STEP,
    PlannedReview,
    is_fresh,
)
from annotation.study.files import SCHEME_FILE
from annotation.study.running import TaskFailed, WorkerSetup, run_tasks
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.settings import Settings


def run_batch(
    rows: Sequence[PlannedReview],
    study: Path,
    reading: ReadingOptions,
    settings: Settings | None,
    where: WorkerSetup,
    progress: Progress = SILENT,
    scheme: Scheme | None = None,
) -> Iterator[tuple[int, PlannedReview]]:
    """Make the Reviews that are due. Yields each row's number and outcome as it finishes.

    A Study that has no scheme yet keeps `scheme` in its folder, for those that are added later.
    """
    due = [number for number, row in enumerate(rows) if row.is_due]
    if due:
        with explained(study):
            study.mkdir(parents=True, exist_ok=True)
        if scheme and not (study / SCHEME_FILE).exists():
            write_scheme(study / SCHEME_FILE, scheme)
    documents = [each and each.to_json() for each in (settings, scheme)]
    shared = json.dumps([reading.answers, reading.forearm_axes, *documents])
    tasks = [
        (
            str(study.absolute() / rows[n].file),
            rows[n].entry.to_json() if rows[n].status == NEW else "",
            shared,
        )
        for n in due
    ]
    for at, outcome in run_tasks(make_one, tasks, where, progress):
        row = rows[due[at]]
        if isinstance(outcome, TaskFailed):
            yield due[at], row._replace(status=FAILED, reason=outcome.reason)
        else:
            status, notes = json.loads(outcome)
            notes = tuple(dict.fromkeys([*row.notes, *notes]))
            yield due[at], row._replace(status=status, notes=notes)


def make_one(file: str, entry: str, shared: str, progress: Progress = SILENT) -> str:
    """Make and detect one Review; with no `entry`, only detect. It is safe to repeat."""
    path, notes = Path(file), []
    answers, forearm_axes, settings, scheme = json.loads(shared)
    wanted = BatchEntry.from_json(entry) if entry else None
    if wanted and not path.exists():
        plan, _ = plan_of(wanted, ReadingOptions(answers, forearm_axes), progress.part(0, 0.05))
        notes = create(path, plan, progress.part(0.05, 0.4))
    with closing(LiveReview(path)) as review:
        if wanted and review.contents.recording.participant != wanted.participant:
            raise ReachmarkError(
                f"`{path.name}` has meanwhile been made for somebody else. Run the batch again."
            )
        if not is_fresh(review):
            return json.dumps([KEPT, notes])
        if settings:
            review.change(_with_settings, Settings().changed(settings))
        if scheme:
            review.change(_with_scheme, Scheme.from_json(scheme))
        _, skipped = review.detect(progress=progress.part(0.4, 1))
    return json.dumps([MADE, [*notes, *skipped]])


def _with_scheme(contents: Contents, scheme: Scheme) -> Edit:
    return replace(set_scheme(contents, scheme), description=SCHEME_STEP)


def _with_settings(contents: Contents, settings: Settings) -> Edit:
    return replace(change_settings(contents, {}, settings), description=SETTINGS_STEP)
