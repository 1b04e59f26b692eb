"""A simulated cohort and a simulated trial, taken through the real readers and detectors."""

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cache
from pathlib import Path

from annotation.edits.recording_edits import change_settings
from annotation.importing.creation import create
from annotation.importing.demo import ALIGNED_AXES, label_once, simulated_plan
from annotation.importing.planning import REVIEW_SUFFIX, ReviewPlan
from annotation.live.live_review import LiveReview
from annotation.storage.files import write_file
from annotation.study.files import review_files
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.simulation import clinic, cohort, trial
from core.simulation.actor import AFFECTED
from core.simulation.cohort import Person
from core.simulation.life import TIMEZONE
from core.simulation.participant import FOREARM_AXES, MOUNTINGS
from core.simulation.trial import TrialVisit

SCORES_NAME, DIARY_NAME = "scores.csv", "diary.csv"
CLINIC, HOME, ITEMS = "clinic", "home", "items"
SHORTEST_MINUTES = 0.5
_TITLE = "Simulated scores: they describe no real person"
_TRIAL_DAY_H = 2.0  # its days are only an evening and a morning
_WRISTS = ("left_wrist", "right_wrist")


def make_study_demo(
    folder: Path,
    progress: Progress = SILENT,
    participants: int = 17,
    minutes: float = 3.0,
    *,
    at_home: int = 12,
    with_items: int = 8,
) -> Path:
    """Simulate a Study and return its folder. Existing Reviews are kept with their edits.

    Everybody works at a table for `minutes` in the clinic. The first `at_home` do so at home too,
    after a walk, and the first `with_items` do Fugl-Meyer items with the arms' sensors.
    """
    if participants < 1 or not minutes >= SHORTEST_MINUTES:
        raise ReachmarkError(
            f"A simulated Study cannot have {participants} participants for {minutes:g} minutes. "
            f"Choose at least 1, for {SHORTEST_MINUTES:g} minutes or more."
        )
    people = [cohort.person(number) for number in range(1, participants + 1)]
    counts = {CLINIC: participants, HOME: at_home, ITEMS: with_items}
    visits = [(who, visit) for who in people for visit in counts if who.number <= counts[visit]]
    _require_no_real_review(folder)
    rows = [{"participant": who.name, "visit": visit, **who.scores()} for who, visit in visits]
    _write_table(folder / SCORES_NAME, _TITLE, rows)
    for number, (who, visit) in enumerate(visits):
        share = progress.nth(number, len(visits))
        _make(folder, who, visit, 60 * minutes, _under("Simulating a Study", share))
    progress.report(1)
    return folder


def make_trial_demo(folder: Path, progress: Progress = SILENT, participants: int = 10) -> Path:
    """Simulate a trial and return its folder. Its diary is written, and left for the user to take.

    Existing Reviews are kept with their edits.
    """
    visits = [TrialVisit(n, visit) for n in range(1, participants + 1) for visit in trial.WEEKS]
    _require_no_real_review(folder)
    rows = [{"participant": x.participant, "visit": x.visit, **x.scores()} for x in visits]
    _write_table(folder / SCORES_NAME, _TITLE, rows)
    quiet = Progress(None, progress.cancelled)
    progress.part(0, 1, "Simulating a trial").map(lambda x: _make_visit(folder, x, quiet), visits)
    entries = [
        {
            "participant": visit.participant,
            "visit": visit.visit,
            "date": f"{entry.start:%Y-%m-%d}",
            "event": entry.event,
            "start": f"{entry.start:%H:%M}",
            "end": f"{entry.end:%H:%M}",
            "sensor": entry.sensor,
            "note": entry.note,
        }
        for visit in visits
        for entry in visit.diary()
    ]
    _write_table(folder / DIARY_NAME, "Simulated diaries: they describe no real person", entries)
    progress.report(1)
    return folder


def _make_visit(folder: Path, visit: TrialVisit, progress: Progress) -> None:
    path = folder / f"{visit.participant}_{visit.visit}{REVIEW_SUFFIX}"
    if not path.exists():
        files = visit.write(folder / "simulated" / visit.participant / visit.visit)
        plan = simulated_plan(files, visit.affected, TIMEZONE, visit.forearm_axes)
        create(path, replace(plan, participant=visit.participant, visit=visit.visit), progress)
    try:
        review = LiveReview(path)
    except ReachmarkError:  # the Study reports it
        return
    with closing(review):
        if not review.why_read_only and len(review.history(limit=2)) < 2:
            review.change(change_settings, {"valid_day": {"awake_h": _TRIAL_DAY_H}})
            review.detect(progress=progress)


def _under(text: str, progress: Progress) -> Progress:
    """Report progress under one caption, in place of a Review's many short stages."""
    share = progress.part(0, 1, text)
    return Progress(lambda fraction, _: share.report(fraction), progress.cancelled)


def _require_no_real_review(folder: Path) -> None:
    for path in review_files(folder) if folder.is_dir() else ():
        try:
            review = LiveReview(path, read_only=True)
        except ReachmarkError:  # the Study reports it
            continue
        review.close()
        if not review.contents.recording.simulated:
            raise ReachmarkError(
                f"`{folder}` holds `{path.name}`, which is not simulated, and the two would make "
                "one Study. Choose another folder with `--out`."
            )


def _write_table(path: Path, title: str, rows: Sequence[Mapping[str, object]]) -> None:
    if path.exists():
        return
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerows([[title], rows[0].keys(), *(row.values() for row in rows)])
    write_file(path, [text.getvalue()])


def _make(folder: Path, who: Person, visit: str, work_s: float, progress: Progress) -> None:
    progress.report(0)
    path = folder / f"{who.name}_{visit}{REVIEW_SUFFIX}"
    items = cache(lambda: _item_visit(who))
    if not path.exists():
        plan = _plan(folder / "simulated" / who.name / visit, who, visit, work_s, items)
        create(path, plan, progress.part(0.2, 0.4))
    try:
        review = LiveReview(path)
    except ReachmarkError:  # the Study reports it
        return
    with closing(review):
        label_once(review, items if visit == ITEMS else None, progress.part(0.4, 1))


def _item_visit(who: Person) -> clinic.Visit:
    return clinic.item_visit(
        repetitions=1,
        affected=AFFECTED,
        impairment=who.impairment,
        seed=who.number,
        wrists_aligned=True,
    )


def _plan(
    folder: Path, who: Person, visit: str, work_s: float, items: Callable[[], clinic.Visit]
) -> ReviewPlan:
    if visit == ITEMS:
        files, axes = items().write(folder), ALIGNED_AXES
    else:
        placements = tuple(MOUNTINGS) if visit == HOME else _WRISTS
        files = cohort.write_visit(folder, who, placements, work_s, visit == HOME)
        axes = FOREARM_AXES
    plan = simulated_plan(files, AFFECTED, TIMEZONE, axes)
    return replace(plan, participant=who.name, visit=visit)
