"""The detectors whose sensitivity can be tuned: previewing another value, and applying it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from annotation.edits.proposals import propose
from annotation.live.detection import Detected, detect, evidence_of, proposing
from annotation.live.live_review import LiveReview
from annotation.live.signals import Signals
from annotation.model.contents import Contents, Edit
from annotation.model.labels import LabelArray
from core.base.placements import SIDES
from core.base.progress import SILENT, Progress
from core.detectors.interface import Evidence, Proposal
from core.detectors.p2p import preview_p2p
from core.detectors.reach import reaches_between


class TunableDetector(NamedTuple):
    title: str
    # Proposes for a side, a span and a rule. Returns None where that arm cannot be searched.
    preview: Callable[[Evidence, str, tuple[int, int], Any, Progress], list[Proposal] | None]


def _p2p_between(
    evidence: Evidence, side: str, span_us: tuple[int, int], rule: Any, progress: Progress
) -> list[Proposal] | None:
    sensor, excluded = (
        evidence.sensors[f"{side}_wrist"],
        evidence.on("walking") | evidence.on("sleep"),
    )
    return None if sensor.motion_obstacle else preview_p2p(sensor, *span_us, rule, excluded)


# By the name of the detector, which is also that of its settings and the stem of its tracks.
KINDS = {
    "p2p": TunableDetector("P2P movements", _p2p_between),
    "reach": TunableDetector("Reaches", reaches_between),
}


def tracks_of(contents: Contents, kind: str) -> list[str]:
    return [f"{kind}_{side}" for side in SIDES if f"{side}_wrist" in contents.recording.placements]


def preview(
    contents: Contents,
    signals: Signals,
    kind: str,
    sensitivity: float,
    span_us: tuple[int, int],
    progress: Progress = SILENT,
) -> dict[str, LabelArray]:
    """The labels that each track would have in `span_us` at this sensitivity, decided ones too."""
    evidence, found = evidence_of(contents, signals, progress), {}
    rule = _tuned(contents, kind, sensitivity).settings.rules[kind]
    for track in tracks_of(contents, kind):
        progress.check()
        side = track.removeprefix(f"{kind}_")
        if (proposals := KINDS[kind].preview(evidence, side, span_us, rule, progress)) is not None:
            found[track] = proposals
    after = contents.after(propose(contents, found))
    return {track: after.labels[track].live.overlapping(*span_us) for track in found}


def apply_sensitivity(
    review: LiveReview, kind: str, sensitivity: float, progress: Progress = SILENT
) -> Edit:
    """Change the setting and detect again, as one undo step."""
    review.require_editable()
    findings = detect(_tuned(review.refresh(), kind, sensitivity), review.signals, [kind], progress)
    return review.change(_retuned, kind, sensitivity, findings)


def _tuned(contents: Contents, kind: str, sensitivity: float) -> Contents:
    settings = contents.settings.changed({kind: {"sensitivity": sensitivity}})
    return replace(contents, settings=settings)


def _retuned(contents: Contents, kind: str, sensitivity: float, found: Detected) -> Edit:
    edit = proposing(contents, found)
    setting = contents.changes_to(settings=_tuned(contents, kind, sensitivity).settings)
    return replace(
        edit,
        description=f"{KINDS[kind].title} at sensitivity {sensitivity:.2f} · {edit.description}",
        documents={**edit.documents, **setting},
    )
