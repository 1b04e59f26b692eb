"""Learning from the rater's decisions which proposals they will want, and saving the model."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from annotation.assist.learning_kinds import KINDS, tracks_of
from annotation.assist.reviewing import MODEL_RATER, how_decided
from annotation.edits.draft import proposed_span
from annotation.live.live_review import LiveReview
from annotation.live.signals import Signals
from annotation.model.contents import Contents, Edit
from annotation.model.labels import DETECTED, EMPTY, IMPORTED, REJECTED, Label, LabelArray
from annotation.storage.database import BAD_VALUE
from annotation.storage.files import read_start, write_file
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.base.wording import counted
from core.learning.features import FEATURES, features
from core.learning.judging import RULE, Decisions, ModelVerdict, judge
from core.learning.model import Model, quantiles_of

FORMAT, VERSION = "reachmark-model", 1
LARGEST_BYTES = 1_000_000


@dataclass(frozen=True)
class LearningResult:
    """What was learned about one kind of movement, on both arms together."""

    verdict: ModelVerdict
    likelihoods: Mapping[int, float] = field(default_factory=dict)  # by an untouched label's id
    unlikely: LabelArray = EMPTY

    @property
    def status(self) -> str:
        verdict = self.verdict
        if verdict.model and verdict.is_saved:
            unchecked = " It is not yet checked against your decisions."
            is_checked = verdict.wanted + verdict.unwanted >= RULE.fewest
            return "The saved model is in use." + ("" if is_checked else unchecked)
        if verdict.model:
            return f"In use, learned from {verdict.wanted + verdict.unwanted:,} decisions."
        lacking = [
            f"{verb} {RULE.fewest - count} more"
            for verb, count in (("accept", verdict.wanted), ("reject", verdict.unwanted))
            if count < RULE.fewest
        ]
        if not lacking:
            return "Not in use: it does not do clearly better than the rule."
        saved = " The saved model does worse than the rule." if verdict.is_saved else ""
        return f"Not in use yet: {' and '.join(lacking)}.{saved}"


def learn(
    contents: Contents,
    signals: Signals,
    kind: str,
    saved: Model | None = None,
    progress: Progress = SILENT,
) -> LearningResult:
    """Train a model and rank the untouched proposals. Labels that touch a fault are left out."""
    rows = {
        track: LabelArray.joined([contents.labels[track].live, contents.labels[track].rejected])
        for track in tracks_of(contents, kind)
    }
    rows = {track: row.where(row.ends > row.starts) for track, row in rows.items()}  # no points
    rows = {track: row.where(np.argsort(row.starts, kind="stable")) for track, row in rows.items()}
    row = LabelArray.joined([EMPTY, *rows.values()])
    is_decided = np.fromiter(map(_is_decision, row), bool, len(row))
    counts = int((is_decided & row.accepted).sum()), int((is_decided & ~row.accepted).sum())
    if saved is None and min(counts) < RULE.fewest:
        # Counting needs no signals, so a Review that nobody works through costs nothing.
        table = np.zeros((len(row), len(FEATURES)))
    else:
        sensors, parts = signals.sensors(contents, progress=progress), []
        for track, own in rows.items():
            sensor = sensors[str(contents.track(track).placement)]
            stated = np.array([x.confidence if x.origin == DETECTED else None for x in own], float)
            rule = contents.settings.metrics.kinematics
            parts.append(features(sensor, own.spans, stated, rule, progress))
        table = np.vstack([np.empty((0, len(FEATURES))), *parts])
    is_measured = np.isfinite(table).any(axis=1)
    is_decided &= is_measured
    decided = row.where(is_decided)
    proposed = np.array([proposed_span(x) is not None for x in decided], bool)
    decisions = Decisions(table[is_decided], decided.accepted, proposed)
    verdict = judge(decisions, quantiles_of(table), saved, RULE, progress)
    if verdict.model is None:
        return LearningResult(verdict)
    is_open = is_measured & np.fromiter((x.is_untouched for x in row), bool, len(row))
    waiting, likelihoods = row.where(is_open), verdict.model.likelihoods(table[is_open])
    # As in detection, a proposal that a person has left standing in checked time stays.
    is_checked = np.zeros(len(waiting), bool)
    for track, own in rows.items():
        is_checked |= waiting.has(own.ids) & contents.checked(track).overlaps(*waiting.spans)
    return LearningResult(
        verdict,
        dict(zip(waiting.ids.tolist(), likelihoods.tolist(), strict=True)),
        waiting.where((likelihoods < RULE.drop_under) & ~is_checked),
    )


def drop(contents: Contents, unlikely: Iterable[Label]) -> Edit:
    """Reject unlikely proposals in the model's name, except any edited since they were ranked."""
    ranked = {label.id: label for label in unlikely}
    old = tuple(x for x in contents.labels.with_ids(ranked) if x == ranked[x.id] and x.is_untouched)
    new = tuple(label._replace(state=REJECTED, rater=MODEL_RATER) for label in old)
    return Edit(f"Dropped {unlikely_text(len(old))}", old, new)


def unlikely_text(count: int) -> str:
    return counted(count, "unlikely proposal")


def models_in_use(lessons: Mapping[str, LearningResult]) -> dict[str, Model]:
    return {kind: x.verdict.model for kind, x in lessons.items() if x.verdict.model}


def learn_review(
    review: LiveReview,
    save: Path | None = None,
    use: Path | None = None,
    drop_unlikely: bool = False,
    progress: Progress = SILENT,
) -> dict[str, dict[str, Any]]:
    """Learn, then save and drop if asked. Returns a summary for each kind, ready for JSON."""
    if drop_unlikely:
        review.require_editable()
    saved, contents = read_models(use) if use else {}, review.refresh()
    lessons = {k: learn(contents, review.signals, k, saved.get(k), progress) for k in KINDS}
    if save:
        write_models(save, models_in_use(lessons), review.source_paths())
    gone: tuple[Label, ...] = ()
    if drop_unlikely:
        gone = review.change(drop, [x for each in lessons.values() for x in each.unlikely]).removed
    return {
        kind: {
            "status": lesson.status,
            "in_use": lesson.verdict.model is not None,
            "accepted": lesson.verdict.wanted,
            "rejected": lesson.verdict.unwanted,
            "precision": lesson.verdict.score and lesson.verdict.score.precision,
            "recall": lesson.verdict.score and lesson.verdict.score.recall,
            "rule_precision": lesson.verdict.rule_score.precision,
            "rule_recall": lesson.verdict.rule_score.recall,
            "unlikely": len(lesson.unlikely),
            "dropped": sum(label.track in tracks_of(contents, kind) for label in gone),
        }
        for kind, lesson in lessons.items()
    }


def write_models(path: Path, models: Mapping[str, Model], keep: Iterable[Path] = ()) -> None:
    """Write models as JSON. The file holds only numbers, and nothing that names a person."""
    if not models:
        raise ReachmarkError(
            f"`{path.name}` was not written: no model is in use. "
            "Accept and reject more proposals first."
        )
    held = {kind: model.to_json() for kind, model in models.items()}
    text = json.dumps({"format": FORMAT, "version": VERSION, "models": held}, allow_nan=False)
    write_file(path, [text, "\n"], keep)


def read_models(path: Path) -> dict[str, Model]:
    try:
        text = read_start(path, LARGEST_BYTES)
    except OSError as error:
        raise ReachmarkError(
            f"`{path}` cannot be read: {error.strerror}. Choose a saved model."
        ) from error
    try:
        data = json.loads(text)
        if data["format"] != FORMAT or not data["models"] or set(data["models"]) - set(KINDS):
            raise ValueError("not a model")
        if data["version"] != VERSION:
            raise ReachmarkError(
                f"`{path.name}` was saved by another version of Reachmark. "
                "Open the Review that it was learned from, and save the model again."
            )
        return {kind: Model.from_json(data["models"][kind]) for kind in data["models"]}
    except BAD_VALUE as error:
        raise ReachmarkError(
            f"`{path.name}` is not a model saved by Reachmark, or it is damaged. "
            "Choose another file, or save the model again."
        ) from error


def _is_decision(label: Label) -> bool:
    """Whether the rater looked at a label. Imported and bulk-accepted ones teach nothing."""
    return label.origin != IMPORTED and how_decided(label) == "looked_at"
