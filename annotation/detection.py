"""Running the detectors over a Review, each on what the earlier ones found."""

import itertools
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from annotation.body import body_of
from annotation.contents import Contents
from annotation.proposals import propose
from annotation.signals import Signals
from core.detectors.catalogue import DETECTORS
from core.detectors.interface import Detector, Evidence, Findings, Proposal
from core.detectors.posture import has_thigh
from core.errors import ReachmarkError
from core.intervals import Intervals
from core.metrics.reaching_space import has_arm
from core.progress import Progress

# What `posture` brings with it: the neutral pose that it rests on, and the arms' activity.
_WITH_POSTURE = ("calibration", "arm")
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


def detect(
    contents: Contents, signals: Signals, only: Collection[str] | None, progress: Progress
) -> Findings:
    """Changes nothing: the caller proposes the findings to the labels as they are by then."""
    chosen = _chosen(only, contents.recording.placements)
    tracks: dict[str, list[Proposal]] = {}
    skipped: list[str] = []
    spare_ids = itertools.count(-1, -1)
    total, done = sum(_WEIGHTS.get(detector.name, 1) for detector in chosen), 0
    for detector in chosen:
        weight = _WEIGHTS.get(detector.name, 1)
        share = progress.part(done / total, (done + weight) / total, f"Finding {detector.title}")
        evidence = evidence_of(contents, signals, share.part(0, 0))
        share.report(0)
        findings = detector.propose(evidence, contents.settings.rules[detector.name], share)
        tracks |= findings.tracks
        skipped += findings.skipped
        done += weight
        if stretches := {t: p for t, p in findings.tracks.items() if contents.track(t).is_stretch}:
            # The body model tells its calibration labels apart by id, so these need their own.
            edit = propose(contents, stretches)
            added = tuple(label._replace(id=next(spare_ids)) for label in edit.added)
            contents = contents.after(replace(edit, added=added))
    progress.check()
    return Findings(tracks, tuple(dict.fromkeys(skipped)))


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
