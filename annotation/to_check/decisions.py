"""Checks for decisions that are a person's, and that nobody has made yet."""

from collections import Counter
from collections.abc import Iterator

from annotation.edits.coding import missing_attributes
from annotation.live.live_review import LiveReview
from annotation.live.scope import Scope, metric_inputs
from annotation.model.contents import Contents
from annotation.model.faults import time_of
from annotation.model.labels import PROPOSED, Label
from annotation.model.recording import Camera
from annotation.model.tracks import FAULT_KINDS, LEFT_OUT, fault_kind
from annotation.to_check.interface import Doubt, ReviewState
from core.base.clock import duration_text
from core.base.placements import spoken
from core.base.units import DAY_US
from core.base.wording import counted, enumerated
from core.metrics.valid_days import judged_days


def undecided_faults(subject: ReviewState) -> Iterator[Doubt]:
    labels = subject.contents.fault_state.labels.values()
    if waiting := [label for own in labels for label in own if label.state == PROPOSED]:
        kinds = Counter(map(_kind, waiting)).most_common()
        yield Doubt(
            "undecided_faults",
            f"{counted(len(waiting), 'fault')} undecided",
            f"Nobody has decided on {counted(len(waiting), 'proposed fault')} "
            f"({', '.join(f'{count:,} {kind}' for kind, count in kinds)}). Until then, "
            f"{duration_text(time_of(waiting).total_s)} of one or more sensors is left out.",
            "Accept, reject or repair each (`reachmark faults REVIEW`).",
            "Review",
            "faults",
        )


def _kind(fault: Label) -> str:
    """An imported fault can have any words for its value."""
    kind = fault_kind(fault.value)
    return spoken(kind if kind in FAULT_KINDS else "other")


def too_few_valid_days(subject: ReviewState) -> Iterator[Doubt]:
    """Of a Recording of a day or more, or of a shorter one whose days somebody cares about."""
    contents = subject.contents
    rule = contents.settings.rules["valid_day"]
    if (
        contents.recording.duration_us < DAY_US
        and not rule.only
        and LEFT_OUT not in contents.labels.lanes
    ):
        return
    days = list(judged_days(metric_inputs(contents, subject.sensors, Scope())))
    if (valid := sum(day.is_valid for day in days)) < rule.least_days:
        yield Doubt(
            "too_few_valid_days",
            "Too few valid days",
            f"{valid} of {counted(len(days), 'day')} can be used, with {rule.awake_h:g} h awake "
            f"and valid each, and the settings ask for {rule.least_days}. There are no results per "
            "valid day.",
            "See why in the view of the days (`reachmark days REVIEW`).",
            "Days",
            "days",
            can_be_noted=True,
        )


def unsynced_video(subject: ReviewState) -> Iterator[Doubt]:
    for number, camera in enumerate(subject.contents.recording.cameras, 1):
        clips = [n for n, clip in enumerate(camera.clips, 1) if not (clip.is_synced or clip.pairs)]
        if not clips or _synced_by_first_release(subject.review, camera):
            continue
        which = f"Camera {number}"
        if len(clips) < len(camera.clips):
            which += (
                f" ({'clip' if len(clips) == 1 else 'clips'} {enumerated(list(map(str, clips)))})"
            )
        yield Doubt(
            "video_not_synced",
            f"Camera {number} never synced",
            f"{which} has never been synced with the sensors, so labels that are judged from its "
            "video can lie at the wrong time.",
            f"Sync it by its motion (`reachmark sync REVIEW --camera {number} --auto`), or give or "
            f"confirm its offset (`reachmark sync REVIEW --camera {number} --offset S`).",
            "Sync…",
            "sync",
            str(number),
        )


def _synced_by_first_release(review: LiveReview, camera: Camera) -> bool:
    """Version 0.1.0 did not mark a synced clip, so only the history tells of one."""
    if any(clip.is_synced for clip in camera.clips):
        return False
    if any(clip.pairs or clip.drift_ppm for clip in camera.clips):
        return True
    words = f"“{camera.name}” to start at"
    return any(words in step.description and not step.undone for step in review.history())


def unfinished_labels(contents: Contents) -> tuple[list[Label], list[Label]]:
    """The labels that are flagged, and the accepted ones that lack a required attribute."""
    flagged: list[Label] = []
    incomplete: list[Label] = []
    for track, lane in contents.labels.lanes.items():
        scheme = contents.track(track).scheme
        for labels in (lane.live, lane.points):
            # Few labels differ in their attributes, so one of each kind is looked at first.
            kinds = labels.samples_of_attributes.values()
            if texts := {label.attributes for label in kinds if label.is_flagged}:
                flagged += [label for label in labels if label.attributes in texts]
            if texts := {
                x.attributes for x in kinds if scheme.attributes and missing_attributes(contents, x)
            }:
                incomplete += [x for x in labels.labels[labels.accepted] if x.attributes in texts]
    return flagged, incomplete


def unfinished_coding(subject: ReviewState) -> Iterator[Doubt]:
    flagged, incomplete = unfinished_labels(subject.contents)
    if flagged:
        yield Doubt(
            "flagged_labels",
            f"{counted(len(flagged), 'label')} to come back to",
            f"A rater has flagged {counted(len(flagged), 'label')} to come back to. A flagged "
            "label counts like any other.",
            "Look at each, and take its flag off.",
            "Go to the next",
            "unfinished",
            can_be_noted=True,
        )
    if incomplete:
        yield Doubt(
            "missing_attributes",
            f"{counted(len(incomplete), 'label')} incomplete",
            "An attribute that the scheme requires is missing from "
            f"{counted(len(incomplete), 'accepted label')}, so results by that attribute are "
            "incomplete.",
            "Set it on each.",
            "Go to the next",
            "unfinished",
            can_be_noted=True,
        )
