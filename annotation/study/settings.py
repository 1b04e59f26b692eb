"""Keeping a Study's Reviews on the same settings."""

import json
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from annotation.edits import recording_edits
from annotation.live.live_review import LiveReview
from annotation.storage.settings_file import read_settings
from annotation.study.cohort import Cohort
from annotation.study.running import LOCAL_WORKERS, TaskFailed, WorkerSetup, run_tasks
from annotation.study.summary import ReviewSummary
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.base.rules import written
from core.base.wording import listed
from core.detectors.catalogue import DETECTORS
from core.settings import THRESHOLDS


def usual(cohort: Cohort) -> ReviewSummary | None:
    """The summary of a Review that has the commonest settings."""
    summaries = [member.summary for member in cohort.members]
    kinds = [json.dumps([each.settings, _model(each)], sort_keys=True) for each in summaries]
    return summaries[kinds.index(Counter(kinds).most_common(1)[0][0])] if kinds else None


def differences(cohort: Cohort) -> dict[str, list[str]]:
    """For each file whose settings are not the commonest, how they differ."""
    common = usual(cohort)
    if common is None:
        return {}
    found = {member.file: _unlike(member.summary, common) for member in cohort.members}
    return {file: phrases for file, phrases in found.items() if phrases}


def apply_settings(
    files: Sequence[Path], settings_file: Path, progress: Progress = SILENT
) -> list[str]:
    """Load a settings file into each Review. Returns sentences on what was and was not done."""
    read_settings(settings_file)  # a bad file is refused before any Review is opened
    changed, stale, refusals = 0, [], []
    upgrades: list[str] = []
    for number, path in enumerate(files):
        progress.part(0, 1, "Applying the settings").report(number / len(files))
        try:
            with closing(LiveReview(path)) as review:
                upgrades += filter(None, [review.upgrade_note])
                before = review.contents.settings
                if before != (settings := read_settings(settings_file, before)):
                    changed += bool(review.change(recording_edits.change_settings, {}, settings))
                    if recording_edits.stale_detectors(review.contents, before):
                        stale.append(path.name)
        except ReachmarkError as error:
            refusals.append(f"Not changed: {error}")
    alike = len(files) - changed - len(refusals)
    notes = [
        f"`{settings_file.name}` was applied to {changed:,} of {len(files):,} Reviews"
        + f"; {alike:,} had these settings already" * bool(alike)
        + "."
    ]
    if stale:
        notes.append(f"The proposals of {listed(stale)} rest on other settings. Detect again.")
    return [*notes, *upgrades, *refusals]


def detect_again(
    files: Sequence[Path], where: WorkerSetup = LOCAL_WORKERS, progress: Progress = SILENT
) -> list[str]:
    """Detect again in each Review. Returns a sentence for each in which that failed."""
    tasks = [(str(path.absolute()),) for path in files]
    outcomes = run_tasks(_detect, tasks, where, progress.part(0, 1, "Detecting again"))
    return [
        f"Not detected in `{files[number].name}`: {outcome.reason}"
        for number, outcome in sorted(outcomes, key=lambda pair: pair[0])
        if isinstance(outcome, TaskFailed)
    ]


def _detect(path: str, progress: Progress) -> str:
    """Run only the detectors that ran before, so a track labelled from scratch stays as it is."""
    with closing(LiveReview(Path(path))) as review:
        names = [detector.name for detector in DETECTORS]
        if ran := recording_edits.detectors_run(review.contents, names):
            review.detect(ran, progress)
    return ""


def _model(summary: ReviewSummary) -> str:
    return summary.walking_model["sha256"] if summary.walking_model else ""


def _unlike(summary: ReviewSummary, common: ReviewSummary) -> list[str]:
    phrases = [
        f"{group}.{name} is {written(value)}, not {written(common.settings[group][name])}"
        for group, values in summary.settings.items()
        for name, value in values.items()
        if value != common.settings[group][name] and not THRESHOLDS[group][name].is_retired
    ]
    if _model(summary) != _model(common):
        own, other = (
            f"“{model['name']}” ({model['sha256'][:8]})" if model else "the shipped one"
            for model in (summary.walking_model, common.walking_model)
        )
        phrases.append(f"the walking model is {own}, not {other}")
    return phrases
