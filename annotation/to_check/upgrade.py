"""Checks for a Review that an earlier version made, and taking this version's defaults."""

from collections.abc import Iterator

from annotation.live.live_review import LiveReview
from annotation.model.contents import Contents, Edit
from annotation.to_check.detection import change_and_detect
from annotation.to_check.interface import Doubt, ReviewState
from core.base.clock import duration_text
from core.base.placements import is_wrist, spoken
from core.base.progress import SILENT, Progress
from core.base.wording import enumerated
from core.settings import THRESHOLDS

_END_SPEED = THRESHOLDS["p2p"]["end_speed_share"]


def kept_end_speed(subject: ReviewState) -> Iterator[Doubt]:
    has_velocity = any(
        is_wrist(name) and not sensor.motion_obstacle for name, sensor in subject.sensors.items()
    )
    if has_velocity and _is_kept(subject.contents):
        yield Doubt(
            "earlier_default",
            "P2P rule of version 0.1",
            f"This Review keeps `{_END_SPEED.key}` at 1, as in version 0.1.0, so every piece of "
            "unbroken motion is proposed as a P2P movement. A new Review proposes only those that "
            "start and end slow, which can be far fewer.",
            "Take the new default and detect again (`reachmark status REVIEW --take-defaults`).",
            "Take the new one",
            "take_defaults",
            can_be_noted=True,
        )


def moved_samples(subject: ReviewState) -> Iterator[Doubt]:
    if not subject.contents.upgrade or not subject.contents.labels.lanes:
        return
    grids = subject.review.signals.grids(subject.contents)
    if bursts := {name: grid for name, grid in grids.items() if grid.burst_size}:
        moved_s = max(grid.burst_size / grid.source_rate_hz / 2 for grid in bursts.values())
        yield Doubt(
            "timestamps_refitted",
            "Samples have moved a little",
            f"The timestamps of the {enumerated(list(map(spoken, bursts)))} came in bursts, which "
            "version 0.1.0 took at face value. The samples are now evenly spaced, and have moved "
            f"by up to {duration_text(moved_s)} under the labels that were made with it.",
            "Look over the edges of the accepted movements.",
            can_be_noted=True,
        )


def take_defaults(review: LiveReview, progress: Progress = SILENT) -> tuple[Edit, tuple[str, ...]]:
    """Take the new default and bring detection up to date, as one undo step.

    Also gives a sentence for each thing that could not be searched.
    """
    review.require_editable()
    if not _is_kept(review.refresh()):
        return Edit(""), ()
    return change_and_detect(review, _new_default, progress)


def _is_kept(contents: Contents) -> bool:
    is_listed = _END_SPEED.key in contents.upgrade.get("kept_settings", ())
    return is_listed and contents.settings.value(_END_SPEED) == 1


def _new_default(contents: Contents) -> Edit:
    kept = [key for key in contents.upgrade.get("kept_settings", ()) if key != _END_SPEED.key]
    documents = contents.changes_to(
        settings=contents.settings.changed({"p2p": {_END_SPEED.name: _END_SPEED.default}}),
        upgrade={**contents.upgrade, "kept_settings": kept},
    )
    return Edit(f"Took the new default of {_END_SPEED.key}", documents=documents)
