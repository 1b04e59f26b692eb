"""Checks of how far the wrists' distances can be trusted."""

from collections.abc import Iterator

import numpy as np

from annotation.live.distances import Distances, distances_by_side
from annotation.to_check.interface import Doubt, ReviewState
from core.detectors.p2p import FEWEST_DRIFTS, drifting_pieces

# A few doubtful movements among many change no percentile, and get no entry.
FEWEST_DOUBTFUL, NOTABLE_SHARE = 3, 0.1
# A wrist drifts when its median uncertainty is over this share of the distance.
DRIFT_SHARE = 0.5


def drift(subject: ReviewState) -> Iterator[Doubt]:
    measured = distances_by_side(subject.contents, subject.sensors, subject.progress)
    for side, distances in measured.items():
        if facts := [*_too_long(subject, side), *_too_uncertain(distances)]:
            yield Doubt(
                "drift",
                f"{side.title()} wrist drifts",
                f"The {side} wrist's velocity drifts. {' '.join(facts)} The whole body travelled, "
                "or the sensor clipped, lost samples, or has a wrong unit or rate.",
                "Mark such time as walking or as faulty, and detect again (`reachmark detect "
                "REVIEW`).",
                "Show…",
                "doubtful",
                f"{side}_wrist",
                can_be_noted=True,
            )


def _too_long(subject: ReviewState, side: str) -> Iterator[str]:
    """Only where movements were searched for, since the velocity is at hand only there."""
    contents, rule = subject.contents, subject.contents.settings.rules["p2p"]
    if contents.searched & {f"p2p_{side}", f"reach_{side}"}:
        excluded = contents.labels["walking"].live.time | contents.labels["sleep"].live.time
        sensor = subject.sensors[f"{side}_wrist"]
        drifts, pieces = drifting_pieces(sensor, rule, excluded, subject.progress)
        if drifts >= FEWEST_DRIFTS:
            left_out = "any of its movements" if drifts > rule.drift_share * pieces else "those"
            yield (
                f"Of its {pieces:,} pieces of movement, {drifts:,} seem to go further than "
                f"{rule.drift_m:g} m, which no arm can, so detection does not propose {left_out}."
            )


def _too_uncertain(distances: Distances) -> Iterator[str]:
    if len(distances.ids) >= FEWEST_DRIFTS and (share := np.median(distances.shares)) > DRIFT_SHARE:
        yield (
            f"Half of its P2P distances are uncertain by {100 * share:.0f} % or more, so its "
            "distances and speeds are not fit to publish."
        )


def doubtful_distances(subject: ReviewState) -> Iterator[Doubt]:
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
