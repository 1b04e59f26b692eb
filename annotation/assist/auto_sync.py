"""Lining up a camera or a sensor with the sensors by their motion."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from annotation.edits import cameras, sync_edits
from annotation.edits.sync_edits import SyncTarget
from annotation.live.live_review import LiveReview
from annotation.model.contents import Contents, Edit
from annotation.model.recording import Clip, Recording
from core.base.errors import ReachmarkError
from core.base.folders import cache_folder
from core.base.progress import SILENT, Progress
from core.signals.cache import BlockStore, cache_key
from core.signals.motion_curve import (
    RATE_HZ,
    Curve,
    load_mps2,
    picture_curve,
    sensor_curve,
    speed_mps,
    total,
)
from core.signals.sync import Match, SyncRule, find, rhythm

SHOWN_S = 30
_DOUBTS = {
    "short": "There is too little time in common to match",
    "still": "Too little moves to match",
    "weak": "The motion does not match the sensors' anywhere",
    "ambiguous": "The motion fits in more than one place",
    "inconsistent": "Its parts fit in places that disagree, as after a pause or a cut",
}


@dataclass(frozen=True)
class SyncFinding:
    """The best match that a search found, with the curves that show it."""

    subject: SyncTarget
    recording: Recording  # as it was searched
    match: Match
    own: Curve  # a lively stretch of the target's motion,
    others: Curve  # and the sensors' over the time that it fits best

    @property
    def verdict(self) -> str:
        match, name = self.match, self.subject.name(self.recording)
        if match.doubt:
            return (
                f"No sure match for {name} (confidence {match.confidence:.2f}). "
                f"{_DOUBTS[match.doubt]}. Nothing was changed; sync it by hand."
            )
        drift = "No drift could be told." if match.drift_ppm is None else "Drift was found too."
        return f"Matched {name} with confidence {match.confidence:.2f}. {drift}"


def search(review: LiveReview, subject: SyncTarget, progress: Progress = SILENT) -> SyncFinding:
    """Match the target's motion: near its present sync with all sensors, then each, then far."""
    contents = review.contents
    rule: SyncRule = contents.settings.rules["sync"]
    parts = subject.parts(contents.recording)
    sensors = review.signals.sensors(contents, progress=progress.part(0, 0.1))
    others = [sensor for placement, sensor in sensors.items() if placement != subject.of]
    if not others:
        raise ReachmarkError("This Recording has one sensor, so there is none to line it up with.")
    reading = progress.part(0.1, 0.7, "Measuring the motion")
    if isinstance(subject.of, str):
        measure = load_mps2
        probe = sensor_curve(sensors[subject.of], measure, 0, round(rule.far_s * RATE_HZ), reading)
    else:
        measure = speed_mps
        clips = [part for part in parts if isinstance(part, Clip)]
        probe = total(reading.each(lambda clip, p: _clip_curve(review, clip, rule, p), clips))

    def around(reach_s: float, share: Progress) -> list[Curve]:
        first, last = probe.first - round(reach_s * RATE_HZ), probe.last + round(reach_s * RATE_HZ)
        return share.each(lambda sensor, p: sensor_curve(sensor, measure, first, last, p), others)

    progress = progress.part(0.7, 1, "Matching the motion")
    near = around(rule.near_s, progress.part(0, 0.1))
    tries = [(total(near), rule.near_s), *((c, rule.near_s) for c in near if len(near) > 1)]
    found = []
    for number, (reference, reach_s) in enumerate(tries):
        share = progress.part(0.1, 0.4).nth(number, len(tries))
        found.append((find(probe, reference, reach_s, rule, share), reference))
        if found[-1][0].doubt in (None, "inconsistent"):
            return _finding(subject, contents, probe, *found[-1], rule)
    end_s = contents.recording.duration_us / 1e6
    if max(probe.last / RATE_HZ, end_s - probe.first / RATE_HZ) > rule.near_s:
        far = total(around(rule.far_s, progress.part(0.4, 0.7)))
        found.append((find(probe, far, rule.far_s, rule, progress.part(0.7, 1)), far))
    best = max(found, key=lambda each: (each[0].confidence, each[0].doubt != "short"))
    return _finding(subject, contents, probe, *best, rule)


def adopt(contents: Contents, finding: SyncFinding, move_labels: bool = False) -> Edit:
    """Set the sync to a match that was found. A doubtful match changes nothing."""
    match, subject = finding.match, finding.subject
    if match.doubt:
        return Edit("")
    parts = subject.parts(finding.recording)
    if subject.parts(contents.recording) != parts:
        raise ReachmarkError("The sync was changed during the search. Search again.")
    more_ppm = (match.drift_ppm or 0) * (1 + parts[0].drift_ppm / 1e6)
    offset_s = round(match.corrected_s(parts[0].offset_s), 4)
    return sync_edits.set_sync(
        contents, subject, offset_s, parts[0].drift_ppm + round(more_ppm, 2), move_labels
    )


def sync(
    review: LiveReview,
    subject: SyncTarget,
    warn: Callable[[str], object],
    offset_s: float | None = None,
    drift_ppm: float | None = None,
    auto: bool = False,
    move_labels: bool = False,
    progress: Progress = SILENT,
) -> dict[str, Any]:
    """Set or find the sync if asked, and return it. `confidence` is None without `auto`."""
    is_given, confidence, edit = offset_s is not None or drift_ppm is not None, None, Edit("")
    if auto and is_given:
        raise ReachmarkError("Either give an offset or a drift, or have them found; not both.")
    before = review.refresh()
    if auto:
        review.require_editable()
        finding = search(review, subject, progress)
        confidence = finding.match.confidence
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
    return {"offset_s": first.offset_s, "drift_ppm": first.drift_ppm, "confidence": confidence}


def _clip_curve(review: LiveReview, clip: Clip, rule: SyncRule, progress: Progress) -> Curve:
    from core.video.motion import SMALL_PX, picture_change

    path = review.find(clip.source, progress.part(0, 0.05))
    index = cameras.index_of(path, clip.source, progress.part(0.05, 0.1))
    change = BlockStore(cache_folder() / "picture_motion").get(
        cache_key(clip.source.sha256, SMALL_PX, rule.noise_levels),
        lambda: picture_change(path, index, rule.noise_levels, progress.part(0.1, 1)),
    )
    return picture_curve(clip.offset_s + index.times_us / 1e6 * (1 + clip.drift_ppm / 1e6), change)


def _finding(
    subject: SyncTarget,
    contents: Contents,
    probe: Curve,
    match: Match,
    other: Curve,
    rule: SyncRule,
) -> SyncFinding:
    length = min(SHOWN_S * RATE_HZ, len(probe.values))
    energy = np.cumsum(np.append(0, np.nan_to_num(rhythm(probe, rule).values) ** 2))
    start = probe.first + int(np.argmax(energy[length:] - energy[: len(energy) - length]))
    there = round(match.corrected_s(start / RATE_HZ) * RATE_HZ)
    own = Curve(there, probe.window(start, start + length).values)
    return SyncFinding(subject, contents.recording, match, own, other.window(there, there + length))
