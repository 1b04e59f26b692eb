"""Checks of how far the wrists' distances can be trusted."""

from collections.abc import Iterator

from annotation.live.distances import distances_by_side
from annotation.to_check.interface import Doubt, Subject
from core.base.placements import SIDES
from core.detectors.p2p import FEWEST_DRIFTS, drifting_pieces

# A few doubtful movements among many change no percentile, and get no entry.
FEWEST_DOUBTFUL, NOTABLE_SHARE = 3, 0.1


def drift(subject: Subject) -> Iterator[Doubt]:
    """Only where movements were searched for, since the velocity is at hand only there."""
    contents, rule = subject.contents, subject.contents.settings.rules["p2p"]
    excluded = contents.labels["walking"].live.time | contents.labels["sleep"].live.time
    for side in SIDES:
        sensor, p2p = subject.sensors.get(f"{side}_wrist"), f"p2p_{side}"
        if not sensor or sensor.motion_obstacle or not contents.searched & {p2p, f"reach_{side}"}:
            continue
        drifts, pieces = drifting_pieces(sensor, rule, excluded, subject.progress)
        if drifts >= FEWEST_DRIFTS:
            outcome = (
                "Those were not proposed, and distances near them may be far off."
                if drifts <= rule.drift_share * pieces
                else "So detection proposes no P2P movement for this arm, and any distance that it "
                "has may be far off."
            )
            yield Doubt(
                "drift",
                f"{side.title()} wrist drifts",
                f"Of the {side} wrist's {pieces:,} pieces of movement, {drifts:,} seem to go "
                f"further than {rule.drift_m:g} m, which no arm can. The whole body travelled, or "
                f"the sensor clipped or has a wrong unit or rate. {outcome}",
                "Mark such time as walking or as faulty, and detect again (`reachmark detect "
                "REVIEW`).",
                "Show…",
                "doubtful",
                f"{side}_wrist",
                can_be_noted=True,
            )


def doubtful_distances(subject: Subject) -> Iterator[Doubt]:
    contents, counts = subject.contents, []
    for side, found in distances_by_side(contents, subject.sensors, subject.progress).items():
        count = int(found.is_doubtful.sum())
        if count >= max(FEWEST_DOUBTFUL, NOTABLE_SHARE * len(found.ids)):
            counts.append(f"{count:,} of {len(found.ids):,} on the {side}")
    if counts:
        share = contents.settings.metrics.kinematics.doubtful_share
        yield Doubt(
            "doubtful_distances",
            "Some distances are doubtful",
            f"The distance of many P2P movements may be off by more than {100 * share:g} %: "
            f"{' and '.join(counts)}. That happens where the hand seldom pauses, knocks against "
            "things, or samples were lost. They still count; each has its own uncertainty.",
            "Look at them, and reject those that are wrong (`reachmark movements REVIEW "
            "--doubtful`).",
            "List…",
            "doubtful",
            can_be_noted=True,
        )
