"""Running the detectors over a Review, each on what the earlier ones found."""

import itertools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from annotation.edits.detection_inputs import (
    detectors_run,
    present_record,
    renewed,
    searched_tracks,
    stored_record,
)
from annotation.edits.proposals import described, propose
from annotation.live.body import body_of
from annotation.live.signals import Signals
from annotation.model.contents import Contents, Edit
from annotation.model.detection_record import DetectionRecord, Records
from core.base.errors import ReachmarkError
from core.base.intervals import Intervals
from core.base.progress import Progress
from core.detectors.catalogue import DETECTORS
from core.detectors.interface import Detector, Evidence, Findings, Proposal
from core.detectors.posture import has_thigh
from core.metrics.reaching_space import has_arm

# What `posture` brings with it: the neutral pose that it rests on, and the arms' activity.
_WITH_POSTURE = ("calibration", "arm")
# These judge the files as they were recorded, and the Recording as a whole.
_OF_THE_WHOLE = ("fault", "calibration")
# Roughly each detector's share of the time, for an even progress bar. P2P makes the blocks.
_WEIGHTS = {"walking": 3, "p2p": 14}


def evidence_of(contents: Contents, signals: Signals, progress: Progress) -> Evidence:
    recording = contents.recording
    sensors = signals.sensors(contents, progress=progress)
    return Evidence(
        sensors,
        recording.duration_us,
        recording.affected,
        {track: lane.live.time for track, lane in contents.labels.lanes.items()},
        recording.clock.noons_us(recording.duration_us),
        body=body_of(contents, sensors),
        valued={t: contents.labels[t].live.by_value for t in ("posture", "calibration", "task")},
        marked_faulty={p: contents.faults(p, accepted_only=True) for p in recording.placements},
        marked_worn={p: _marked_worn(contents, p) for p in recording.placements},
    )


def _marked_worn(contents: Contents, placement: str) -> Intervals:
    rejected = contents.labels[f"fault_{placement}"].rejected
    return Intervals.of((x.start_us, x.end_us) for x in rejected if x.value == "not_worn")


@dataclass(frozen=True)
class Detected(Findings):
    """The findings of one run of detectors, and what they rest on."""

    records: Records = field(default_factory=dict)
    # By track, where only a part of the Recording was searched: that part.
    within: Mapping[str, Intervals] = field(default_factory=dict)


def detect(
    contents: Contents, signals: Signals, only: Collection[str] | None, progress: Progress
) -> Detected:
    """Changes nothing: the caller proposes the findings to the labels as they are by then."""
    return _run(_chosen(only, contents.recording.placements), contents, signals, None, progress)


def detect_within(
    contents: Contents, signals: Signals, time: Intervals, progress: Progress
) -> Detected:
    """Search some time again, with the detectors that have been run on this Review."""
    chosen = [each for each in detectors_run(contents) if each.name not in _OF_THE_WHOLE]
    return _run(chosen, contents, signals, time, progress)


def proposing(contents: Contents, detected: Detected) -> Edit:
    """The Edit that brings in the proposals, with the record of what they rest on."""
    parts = [propose(contents, {t: p}, detected.within.get(t)) for t, p in detected.tracks.items()]
    removed = tuple(label for part in parts for label in part.removed)
    added = tuple(label for part in parts for label in part.added)
    documents = contents.changes_to(
        searched=contents.searched | set(detected.tracks),
        detections={**contents.detections, **detected.records},
    )
    return Edit(described(removed, added), removed, added, documents)


def _run(
    chosen: Sequence[Detector[Any]],
    contents: Contents,
    signals: Signals,
    time: Intervals | None,
    progress: Progress,
) -> Detected:
    tracks: dict[str, list[Proposal]] = {}
    records: dict[str, DetectionRecord] = {}
    within: dict[str, Intervals] = {}
    skipped: list[str] = []
    spare_ids = itertools.count(-1, -1)
    total, done = sum(_WEIGHTS.get(detector.name, 1) for detector in chosen), 0
    for detector in chosen:
        weight = _WEIGHTS.get(detector.name, 1)
        share = progress.part(done / total, (done + weight) / total, f"Finding {detector.title}")
        evidence = replace(evidence_of(contents, signals, share.part(0, 0)), wanted=time)
        share.report(0)
        findings = detector.propose(evidence, contents.settings.rules[detector.name], share)
        known = searched_tracks(contents, detector)
        found = {t: p for t, p in findings.tracks.items() if time is None or t in known}
        stretches = {t: p for t, p in found.items() if contents.track(t).is_stretch}
        if time is not None:
            time = _with_whole_stretches(time, contents, stretches)
            within |= dict.fromkeys(found, time)
        # A track that the detector now declines has had its answer too.
        for track in dict.fromkeys([*known, *found]):
            records[track] = present_record(contents, detector, track)
            if time is not None:
                before = stored_record(contents, detector, track)
                records[track] = renewed(before, records[track], time)
        tracks |= found
        skipped += findings.skipped
        done += weight
        if stretches:
            # The body model tells its calibration labels apart by id, so these need their own.
            edit = propose(contents, stretches, time)
            added = tuple(label._replace(id=next(spare_ids)) for label in edit.added)
            contents = contents.after(replace(edit, added=added))
    progress.check()
    return Detected(tracks, tuple(dict.fromkeys(skipped)), records, within)


def _with_whole_stretches(
    time: Intervals, contents: Contents, found: Mapping[str, Sequence[Proposal]]
) -> Intervals:
    """`time`, and all of each walk or night that changes there, since it bars other proposals."""
    for track, proposals in found.items():
        old = {label[1:3] for label in contents.labels[track].live if label.is_untouched}
        changed = Intervals.of(old ^ {proposal[:2] for proposal in proposals})
        touches = time.overlaps(changed.starts, changed.ends)
        time |= Intervals(changed.starts[touches], changed.ends[touches])
    return time


def _chosen(only: Collection[str] | None, placements: Collection[str]) -> list[Detector[Any]]:
    names = [detector.name for detector in DETECTORS]
    for name in only or ():
        if name not in names:
            raise ReachmarkError(f"`{name}` is not a detector. Choose from: {', '.join(names)}.")
    wanted = set(names if only is None else only)
    # Those who wear no sensors for the activity monitor hear of it only if they ask.
    expected = {"posture": has_thigh(placements), "arm": has_arm(placements)}
    expected["calibration"] = any(expected.values())
    if only is None:
        wanted -= {name for name in ("posture", "arm") if not expected[name]}
    elif "posture" in only:
        wanted |= {name for name in _WITH_POSTURE if expected[name]}
    return [detector for detector in DETECTORS if detector.name in wanted]
