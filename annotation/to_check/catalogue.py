"""Every check, the gravest first, and taking note of what they find."""

from collections.abc import Sequence
from dataclasses import replace

from annotation.live.live_review import LiveReview
from annotation.model.contents import Contents, Edit
from annotation.to_check.consensus import unfinished_consensus
from annotation.to_check.decisions import (
    too_few_valid_days,
    undecided_faults,
    unfinished_coding,
    unsynced_video,
)
from annotation.to_check.detection import earlier_method, outdated_detection
from annotation.to_check.distances import doubtful_distances, drift
from annotation.to_check.interface import Check, Doubt, ReviewState
from annotation.to_check.plugins import unusable_plugins
from annotation.to_check.readings import misread_files
from annotation.to_check.sensors import forearm_axes, gyroscope_bias, lost_samples
from annotation.to_check.upgrade import kept_end_speed, moved_samples
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.base.wording import enumerated, listed

CHECKS: tuple[Check, ...] = (
    misread_files,
    forearm_axes,
    gyroscope_bias,
    drift,
    kept_end_speed,
    earlier_method,
    outdated_detection,
    unusable_plugins,
    undecided_faults,
    too_few_valid_days,
    unfinished_consensus,
    unsynced_video,
    lost_samples,
    moved_samples,
    doubtful_distances,
    unfinished_coding,
)


def to_check(review: LiveReview, contents: Contents, progress: Progress = SILENT) -> list[Doubt]:
    """Those that have been noted are among them. Raises `SourceError`, as the metrics do."""
    sensors = review.signals.sensors(contents, progress=progress.part(0, 0.2))
    found: list[Doubt] = []
    for number, check in enumerate(CHECKS):
        progress.check()
        found += check(
            ReviewState(review, contents, sensors, progress.part(0.2, 1).nth(number, len(CHECKS)))
        )
    return [replace(x, is_noted=x.can_be_noted and x.key in contents.noted) for x in found]


def with_codes(doubts: Sequence[Doubt], codes: Sequence[str]) -> list[Doubt]:
    """The entries that a user has named, to take note of or to open again."""
    for code in codes:
        named = [doubt for doubt in doubts if doubt.code == code]
        if not named:
            known = listed(dict.fromkeys(doubt.code for doubt in doubts)) or "nothing"
            raise ReachmarkError(f"To check has no entry `{code}`. It lists {known}.")
        if not named[0].can_be_noted:
            raise ReachmarkError(f"`{code}` can be mended, so it cannot be noted. {named[0].text}")
    return [doubt for doubt in doubts if doubt.code in codes]


def take_note(contents: Contents, doubts: Sequence[Doubt], noted: bool = True) -> Edit:
    """A noted entry asks for nothing more, but stays in every export and report."""
    keys = {doubt.key for doubt in doubts}
    titles = enumerated([f"“{doubt.title}”" for doubt in doubts])
    return Edit(
        f"Took note of {titles}" if noted else f"Put {titles} back under To check",
        documents=contents.changes_to(
            noted=contents.noted | keys if noted else contents.noted - keys
        ),
    )
