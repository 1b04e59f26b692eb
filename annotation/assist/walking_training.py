"""Training the walking classifiers from a lab's Reviews, and scoring them on Reviews left out."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from annotation.live.detection import evidence_of
from annotation.live.live_review import LiveReview
from annotation.storage.settings_file import write_walking_model
from core.base.arrays import FloatArray
from core.base.errors import ReachmarkError
from core.base.intervals import NEVER, Intervals
from core.base.progress import SILENT, Progress
from core.detectors.interface import Evidence
from core.detectors.walking.detector import WalkingRule, best_first, propose_walking
from core.detectors.walking.fitting import Example, train
from core.detectors.walking.lab_model import LabModel
from core.detectors.walking.model import Models

LEAST_S = 120  # of walking, and of other time, over all Reviews
LEAST_WINDOWS = 100  # of each class, for one classifier: about a minute, at five paces


@dataclass(frozen=True)
class _TrainingReview:
    """One Review's checked walking and other time, to train on and to test against."""

    name: str
    evidence: Evidence
    rule: WalkingRule
    walking: Intervals
    other: Intervals
    examples: list[Example]

    def tally(self, classifiers: Models, progress: Progress) -> FloatArray:
        """The seconds of walking that classifiers find, and the seconds that they get wrong."""
        found = propose_walking(self.evidence, self.rule, progress, classifiers)
        seen = Intervals.of(each[:2] for each in found.tracks["walking"])
        wrong = (seen & self.other) | (self.walking - seen)
        return np.array([(seen & self.walking).total_s, wrong.total_s])


def train_walking(
    out: Path, paths: Sequence[Path], warn: Callable[[str], object], progress: Progress = SILENT
) -> dict[str, Any]:
    """Train and write a model, and return its scores. No Review is changed."""
    if len(paths) < 2:
        raise ReachmarkError(
            "Training needs two Reviews or more, so that each can be tested on a model that "
            "never saw it. Give Reviews of several participants."
        )
    with ExitStack() as stack:
        reviews = [stack.enter_context(closing(LiveReview(p, read_only=True))) for p in paths]
        _check_apart(reviews, warn)
        reading = progress.part(0, 0.3, "Reading the Reviews")
        lessons = [_lesson(r, warn, reading.nth(n, len(paths))) for n, r in enumerate(reviews)]
        walking_s = sum(each.walking.total_s for each in lessons)
        other_s = sum(each.other.total_s for each in lessons)
        if min(walking_s, other_s) < LEAST_S:
            raise ReachmarkError(
                f"The checked time holds {walking_s:.0f} s of accepted walking and {other_s:.0f} s "
                f"of other time; training needs {LEAST_S} s of each. Check more time."
            )
        progress.part(0.3, 0.4, "Training").report(0)
        if not (classifiers := _trained(lessons)):
            raise ReachmarkError(
                "No Placement has enough to learn from: it takes about a minute each of walking "
                "and of other movement, in stretches of 10 s or more. Lying still teaches "
                "nothing. Check more time in which the participant is active."
            )
        scores = _scores(lessons, progress.part(0.4, 1, "Testing on each Review left out"))
        note = (
            f"Trained on the checked time of {len(paths)} Reviews: {walking_s / 60:.1f} min of "
            f"walking and {other_s / 60:.1f} min of other time."
        )
        if any(review.contents.recording.simulated for review in reviews):
            note += " Some or all of it is simulated."
        name = "".join(filter(str.isprintable, out.stem))
        sources = [path for review in reviews for path in review.source_paths()]
        write_walking_model(out, LabModel.of(name, note, classifiers), sources)
    if scores["f1"] is None:
        warn(f"The model is untested. {scores['why']}")
    elif scores["f1"] < (scores["shipped_f1"] or 0):
        warn("The shipped model does better on these Reviews. Keep it, or check more time.")
    return {"trained_on": note, "classifiers": sorted(classifiers), **scores}


def _check_apart(reviews: Sequence[LiveReview], warn: Callable[[str], object]) -> None:
    owners: dict[str, LiveReview] = {}
    for review in reviews:
        for sensor in review.contents.recording.sensors:
            if (first := owners.setdefault(sensor.source.sha256, review)) is not review:
                raise ReachmarkError(
                    f"`{first.path.name}` and `{review.path.name}` hold the same Recording, so "
                    "neither can test the other. Give one of them, or their consensus."
                )
    names = [name for review in reviews if (name := review.contents.recording.participant)]
    if len(set(names)) < len(names):
        warn("Some Reviews are of one participant, so the scores flatter the model on new people.")


def _lesson(
    review: LiveReview, warn: Callable[[str], object], progress: Progress
) -> _TrainingReview:
    contents, name = review.contents, review.path.name
    evidence = evidence_of(contents, review.signals, progress)
    sensors, usable = best_first(evidence), NEVER
    for sensor in sensors:
        usable |= sensor.usable
    if not (checked := contents.checked("walking") & usable):
        raise ReachmarkError(
            f"`{name}` has no checked time with a working sensor on a leg, a wrist or the trunk. "
            "Correct its walking and mark that time as checked there, or leave this Review out."
        )
    lane = contents.labels["walking"]
    walking = lane.accepted.time & checked
    other = checked - walking
    if undecided := lane.live.time & other:
        warn(
            f"`{name}` has {undecided.total_s:.0f} s of walking that is only proposed in its "
            "checked time. That counts as not walking: accept it if it is right."
        )
    examples = [Example(sensor, walking, other) for sensor in sensors]
    rule = contents.settings.with_walking_model(None).rules["walking"]
    return _TrainingReview(name, replace(evidence, labelled={}), rule, walking, other, examples)


def _trained(lessons: Sequence[_TrainingReview]) -> Models:
    return train((example for each in lessons for example in each.examples), LEAST_WINDOWS)


def _scores(lessons: Sequence[_TrainingReview], progress: Progress) -> dict[str, Any]:
    rows, total = [], np.zeros((2, 2))
    for number, lesson in enumerate(lessons):
        share = progress.nth(number, len(lessons))
        share.report(0)
        classifiers = _trained([each for each in lessons if each is not lesson])
        shipped = lesson.tally({}, share.part(0.4, 0.7))
        # Otherwise the shipped classifiers would be scored in the new ones' name.
        if any(name in classifiers for each in lesson.examples[:1] for name in each.tables):
            own = lesson.tally(classifiers, share.part(0.7, 1))
            total += own, shipped
            f1, why = _f1(own), "No walking was labelled or found."
        else:
            f1, why = None, "The other Reviews teach too little about its best Placement."
        times = {"walking_s": lesson.walking.total_s, "other_s": lesson.other.total_s}
        rows.append({"review": lesson.name, **times, **_pair(f1, _f1(shipped), why)})
    why = "No Review with walking could be scored from the others."
    return {**_pair(_f1(total[0]), _f1(total[1]), why), "reviews": rows}


def _pair(f1: float | None, shipped_f1: float | None, why: str) -> dict[str, Any]:
    return {"f1": f1, "shipped_f1": shipped_f1, "why": why if None in (f1, shipped_f1) else None}


def _f1(tally: FloatArray) -> float | None:
    found_s, wrong_s = tally
    return float(2 * found_s / (2 * found_s + wrong_s)) if tally.any() else None
