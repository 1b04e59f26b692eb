"""The kinds of proposal that can be tuned, and what another sensitivity does to them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from annotation.contents import Contents, Edit
from annotation.detection import detect, evidence_of
from annotation.labels import Row
from annotation.live_review import LiveReview
from annotation.proposals import propose
from annotation.signals import Signals
from core.detectors.interface import Proposal
from core.detectors.p2p import preview_p2p
from core.detectors.reach import preview_reaches
from core.placements import SIDES
from core.progress import SILENT, Progress


class Kind(NamedTuple):
    title: str
    preview: Callable[..., list[Proposal]]


# By the name of the detector, which is also that of its settings and the stem of its tracks.
KINDS = {"p2p": Kind("P2P movements", preview_p2p), "reach": Kind("Reaches", preview_reaches)}


def tracks_of(contents: Contents, kind: str) -> list[str]:
    return [f"{kind}_{side}" for side in SIDES if f"{side}_wrist" in contents.recording.placements]


def preview(
    contents: Contents,
    signals: Signals,
    kind: str,
    sensitivity: float,
    span_us: tuple[int, int],
    progress: Progress = SILENT,
) -> dict[str, Row]:
    """The labels that each track would have in that time, the rater's own among them."""
    evidence, found = evidence_of(contents, signals, progress), {}
    rule = _tuned(contents, kind, sensitivity).settings.rules[kind]
    excluded = evidence.on("walking") | evidence.on("sleep")
    for track in tracks_of(contents, kind):
        progress.check()
        sensor = evidence.sensors[str(contents.track(track).placement)]
        if not sensor.motion_obstacle:
            found[track] = KINDS[kind].preview(sensor, *span_us, rule, excluded)
    after = contents.after(propose(contents, found))
    return {track: after.labels[track].live.overlapping(*span_us) for track in found}


def apply_sensitivity(
    review: LiveReview, kind: str, sensitivity: float, progress: Progress = SILENT
) -> Edit:
    """Change the setting and detect again, as one undo step."""
    review.require_editable()
    findings = detect(_tuned(review.refresh(), kind, sensitivity), review.signals, [kind], progress)
    return review.change(_retuned, kind, sensitivity, findings.tracks)


def _tuned(contents: Contents, kind: str, sensitivity: float) -> Contents:
    settings = contents.settings.changed({kind: {"sensitivity": sensitivity}})
    return replace(contents, settings=settings)


def _retuned(
    contents: Contents, kind: str, sensitivity: float, found: Mapping[str, list[Proposal]]
) -> Edit:
    edit = propose(contents, found)
    setting = contents.changes_to(settings=_tuned(contents, kind, sensitivity).settings)
    return replace(
        edit,
        description=f"{KINDS[kind].title} at sensitivity {sensitivity:.2f} · {edit.description}",
        documents={**edit.documents, **setting},
    )
