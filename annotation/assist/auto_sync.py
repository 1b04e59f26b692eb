"""Setting the sync of a camera or a sensor, from given numbers or from a search."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from annotation.assist import sync_search
from annotation.assist.sync_finding import SyncFinding
from annotation.edits import sync_edits
from annotation.edits.sync_edits import SyncTarget
from annotation.live.live_review import LiveReview
from annotation.model.contents import Contents, Edit
from core.base.boxes import WHOLE
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.signals.motion_curve import checked_box


@dataclass(frozen=True)
class SearchOptions:
    """How to search, as the user gave it."""

    by: str = "motion"
    box: Iterable[float | str] | None = None  # around the participant
    to_camera: int | None = None  # whose sound to match


BY_MOTION = SearchOptions()


def search(
    review: LiveReview,
    subject: SyncTarget,
    progress: Progress = SILENT,
    options: SearchOptions = BY_MOTION,
) -> SyncFinding:
    """Look for where the target belongs, and change nothing."""
    by, box = options.by, options.box
    if by not in ("motion", "sound", "clap"):
        raise ReachmarkError(f"Sync is found by `motion`, `sound` or `clap`, not by `{by!s:.40}`.")
    if isinstance(subject.of, str) and (by != "motion" or box is not None):
        raise ReachmarkError("A sensor has no picture or sound. Match it by its motion alone.")
    if box is not None and by != "motion":
        raise ReachmarkError("A box is only for matching by motion. Leave it out.")
    if options.to_camera is not None and by != "sound":
        raise ReachmarkError("Another camera is only for matching by sound. Match by `sound`.")
    if by == "sound":
        return sync_search.by_sound(review, subject, options.to_camera, progress)
    if by == "clap":
        return sync_search.by_claps(review, subject, progress)
    return sync_search.by_motion(
        review, subject, WHOLE if box is None else checked_box(box), progress
    )


def adopt(
    contents: Contents, finding: SyncFinding, move_labels: bool = False, choice: int | None = None
) -> Edit:
    """Set the sync to a sure match, or to the candidate that the user chose, counted from 0."""
    subject = finding.subject
    if finding.match.doubt and choice is None:
        return Edit("")
    if subject.parts(contents.recording) != subject.parts(finding.recording):
        raise ReachmarkError("The sync was changed during the search. Search again.")
    match = finding.match if choice is None else finding.candidates[choice].match
    return sync_edits.set_sync(contents, subject, *finding.sync_of(match), move_labels)


def sync(
    review: LiveReview,
    subject: SyncTarget,
    warn: Callable[[str], object],
    offset_s: float | None = None,
    drift_ppm: float | None = None,
    auto: bool = False,
    move_labels: bool = False,
    progress: Progress = SILENT,
    options: SearchOptions = BY_MOTION,
) -> dict[str, Any]:
    """Set or find the sync if asked, and return it. Any option of a search asks for a search."""
    auto = (
        auto or options.by != "motion" or options.box is not None or options.to_camera is not None
    )
    is_given, edit = offset_s is not None or drift_ppm is not None, Edit("")
    facts: dict[str, Any] = {"confidence": None}
    if auto and is_given:
        raise ReachmarkError("Either give an offset or a drift, or have them found; not both.")
    before = review.refresh()
    if auto:
        review.require_editable()
        finding = search(review, subject, progress, options)
        facts = finding.facts()
        if finding.match.doubt:
            warn(finding.verdict)
        edit = review.change(adopt, finding, move_labels)
    elif is_given:
        edit = review.change(sync_edits.set_sync, subject, offset_s, drift_ppm, move_labels)
    has_moved = sync_edits.moves(before, subject, edit)
    if has_moved and not move_labels and (left := sync_edits.labels_from(before, subject)):
        warn(
            f"The labels made from {subject.name(before.recording)} ({len(left):,}) stayed where "
            "they were. To take them along, undo this and sync with `--move-labels`."
        )
    first = subject.parts(review.contents.recording)[0]
    if subject.clip:  # it may have passed another clip, and so have another number
        source = subject.parts(before.recording)[0].source
        clips = SyncTarget(subject.of).parts(review.contents.recording)
        first = next(clip for clip in clips if clip.source == source)
    return {"offset_s": first.offset_s, "drift_ppm": first.drift_ppm, **facts}
