"""The activity monitor of van Meulen et al. 2016: the seconds in which each arm moves."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import FloatArray
from core.base.intervals import NEVER, Intervals
from core.base.placements import SIDES
from core.base.progress import Progress
from core.base.rules import setting
from core.base.units import SECOND_US
from core.body.interface import HAND_POSITION
from core.detectors.interface import Detector, Evidence, Findings, Proposal
from core.detectors.posture import per_second, stretches
from core.metrics.activity import CYCLICAL, VARIABLE
from core.metrics.interface import Missing
from core.metrics.reaching_space import VAN_MEULEN, body_with


@dataclass(frozen=True)
class ArmRule:
    travel_m: float = setting(
        0.15, "In a second the hand travels over", "m", source=VAN_MEULEN, low=0.01, high=2
    )
    walking_travel_m: float = setting(
        0.25, "Or in walking, over", "m", source=VAN_MEULEN, low=0.01, high=2
    )


def in_posture(evidence: Evidence, *values: str) -> Intervals:
    time = NEVER
    for value in evidence.valued.get("posture", {}).keys() & values:
        time |= Intervals(*evidence.valued["posture"][value])
    return time


def moving_arm(travel_m: FloatArray, walking: Intervals, rule: ArmRule) -> list[Proposal]:
    """Propose the seconds in which the hand's path is long enough."""
    middles = np.arange(len(travel_m)) * SECOND_US + SECOND_US // 2
    least_m = np.where(walking.contains(middles), rule.walking_travel_m, rule.travel_m)
    return stretches(travel_m > least_m, travel_m / least_m - 1)


def _travel_m(seconds: FloatArray) -> FloatArray:
    """The mean speed between a second's own samples, so that no second needs its neighbour."""
    steps_m = np.linalg.norm(np.diff(seconds, axis=1), axis=2)
    return np.asarray(steps_m.mean(axis=1) * seconds.shape[1])


def _propose(evidence: Evidence, rule: ArmRule, progress: Progress) -> Findings:
    unknown = evidence.on("walking") - evidence.on("posture")
    walking = in_posture(evidence, VARIABLE, CYCLICAL) | unknown
    tracks, skipped = {}, []
    for number, side in enumerate(SIDES):
        body = body_with(evidence.body, evidence.sensors, side, HAND_POSITION)
        if isinstance(body, Missing):
            skipped.append(f"No activity was proposed for the {side} arm. {body.reason}")
            continue
        share = progress.nth(number, 2)
        travel_m = per_second(body, f"{side}_{HAND_POSITION}", _travel_m, share)
        starts = np.arange(len(travel_m)) * SECOND_US
        travel_m[evidence.on("sleep").overlaps(starts, starts + SECOND_US)] = np.nan
        tracks[f"arm_{side}"] = moving_arm(travel_m, walking, rule)
    return Findings(tracks, tuple(skipped))


ARM = Detector("arm", "arm activity", ArmRule, _propose)
