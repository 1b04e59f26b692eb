"""Running the detectors over a Review, each on what the earlier ones found."""

from collections.abc import Collection
from typing import Any

from annotation.body import body_of
from annotation.contents import Contents
from annotation.proposals import propose
from annotation.signals import Signals
from core.detectors.catalogue import DETECTORS
from core.detectors.interface import Detector, Evidence, Findings, Proposal
from core.errors import ReachmarkError
from core.progress import Progress

# Named by the command line's contract, and not detected by this version.
NOT_DETECTED = {"posture": "Posture is not detected by this version; label it by hand."}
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
    )


def detect(
    contents: Contents, signals: Signals, only: Collection[str] | None, progress: Progress
) -> Findings:
    """Changes nothing: the caller proposes the findings to the labels as they are by then."""
    chosen = _chosen(only)
    tracks: dict[str, list[Proposal]] = {}
    skipped = [why for name, why in NOT_DETECTED.items() if only and name in only]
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
            contents = contents.after(propose(contents, stretches))
    progress.check()
    return Findings(tracks, tuple(dict.fromkeys(skipped)))


def _chosen(only: Collection[str] | None) -> list[Detector[Any]]:
    names = [detector.name for detector in DETECTORS]
    for name in only or ():
        if name not in names and name not in NOT_DETECTED:
            raise ReachmarkError(f"`{name}` is not a detector. Choose from: {', '.join(names)}.")
    return [detector for detector in DETECTORS if only is None or detector.name in only]
