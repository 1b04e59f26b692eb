"""One diary for all of a Study's Reviews."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from annotation.exchange.dates import Unsettled
from annotation.live.live_review import LiveReview
from annotation.model.contents import Contents
from annotation.study.diary.importing import DiaryPlan, plan_diary
from annotation.study.diary.reading import Diary, Entry, read_diary
from annotation.study.diary.timing import OUTSIDE, DiaryAnswers
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.base.wording import counted, listed

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


def find_diary(folder: Path) -> Path:
    """The table named `diary` in a Study's folder."""
    found = [
        path
        for path in sorted(folder.iterdir())
        if path.stem.lower() in ("diary", "diaries") and path.suffix.lower() in _SUFFIXES
    ]
    if len(found) != 1:
        has = f"several diaries, {listed(x.name for x in found)}" if found else "no `diary.csv`"
        raise ReachmarkError(f"`{folder}` has {has}. Name the file to import.")
    return found[0]


def import_into_all(
    files: Sequence[Path],
    path: Path,
    answers: DiaryAnswers | None = None,
    preview: bool = False,
    progress: Progress = SILENT,
) -> list[str]:
    """Give each Review its rows, as one undo step. Returns sentences on all that was left out.

    If the diary can be read in several ways, it raises `Unsettled` before any Review is changed.
    """
    diary = read_diary(path)
    if not any(entry.participant or entry.sheet for entry in diary.entries):
        raise ReachmarkError(
            f"`{diary.name}` does not say whose rows are whose. Add a `participant` column."
        )
    people, plans, refusals = {}, {}, []
    for file in files:
        progress.check()
        try:
            recording = _contents(file).recording
            people[file] = recording.participant, recording.visit
        except ReachmarkError as error:
            refusals.append(f"Not changed: {error}")
    study = list(people.values())

    def planned(contents: Contents) -> DiaryPlan:
        return plan_diary(contents, diary, answers, study=study)

    for number, file in enumerate(people):
        progress.part(0, 0.5, "Reading the diary").report(number / len(people))
        try:
            plans[file] = planned(_contents(file))
        except Unsettled:
            raise
        except ReachmarkError as error:
            refusals.append(f"`{file.name}` is not changed: {error}")
    changing = [file for file, plan in plans.items() if plan.edit]
    for number, file in enumerate([] if preview else list(changing)):
        progress.part(0.5, 1, "Importing the diary").report(number / len(plans))
        try:
            with closing(LiveReview(file)) as review:
                review.change(lambda contents: planned(contents).edit)
                refusals += filter(None, [review.upgrade_note])
        except ReachmarkError as error:
            changing.remove(file)
            refusals.append(f"`{file.name}` is not changed: {error}")
    changed = [plans[file] for file in changing]
    labels = counted(sum(plan.edit.subjects for plan in changed), "label")
    verb = "would add" if preview else "added"
    summary = (
        f"`{diary.name}` {verb} {labels} to {len(changed):,} of {counted(len(files), 'Review')}."
    )
    return [summary, *diary.notes, *refusals, *_left_out(diary, plans)]


def _contents(file: Path) -> Contents:
    with closing(LiveReview(file, read_only=True)) as review:
        return review.contents


def _left_out(diary: Diary, plans: dict[Path, DiaryPlan]) -> list[str]:
    """What each Review left out, and the rows that no Review took."""

    def key(entry: Entry) -> Entry:
        return entry._replace(participant="")  # which may have come from the name of its sheet

    outcomes = [outcome for plan in plans.values() for outcome in plan.outcomes]
    met = {key(each.stretch.entry) for each in outcomes}
    inside = {key(x.stretch.entry) for x in outcomes if not x.stretch.problem.startswith(OUTSIDE)}
    said = []
    for file, plan in plans.items():
        # A row that lies in another visit's Recording is no concern of this one.
        own = [
            each
            for each in plan.outcomes
            if not (each.stretch.problem.startswith(OUTSIDE) and key(each.stretch.entry) in inside)
        ]
        notes = [note for note in plan.notes if note not in diary.notes]
        warnings = replace(plan, outcomes=own, notes=notes).warnings
        said += [f"`{file.name}`: {warning}" for warning in warnings]
    if without := [file.name for file, plan in plans.items() if not plan.outcomes]:
        said.append(f"The diary has no rows for {listed(without)}.")
    unmatched = defaultdict(list)
    for entry in (entry for entry in diary.entries if key(entry) not in met):
        who = ", ".join(filter(None, (entry.participant or entry.sheet, entry.visit)))
        unmatched[who or "no participant"].append(str(entry.row))
    for who, rows in unmatched.items():
        said.append(f"No Review took the rows of `{who}`: {', '.join(dict.fromkeys(rows))}.")
    return said
