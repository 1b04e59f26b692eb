"""Reaches from a wrist sensor alone: excursions from where the hand last rested."""

from dataclasses import dataclass
from functools import partial

from core.arrays import FloatArray, norms, runs
from core.detectors.hand_path import HandPath
from core.detectors.interface import Detector, Evidence, Findings
from core.detectors.wrists import Found, search_wrists
from core.progress import Progress
from core.rules import setting

WRIST_ONLY_NOTE = "Wrist-only rule: measured from where the hand last rested."


@dataclass(frozen=True)
class ReachRule:
    distance_m: float = setting(
        0.10, "Hand goes further than", "m", source="van Meulen et al. 2016", low=0.02, high=1
    )
    rest_mps: float = setting(0.05, "Rest: slower than", "m/s", source="Reachmark", high=1)


def reaches(velocity_mps: FloatArray, rate_hz: int, rule: ReachRule) -> list[Found]:
    path = HandPath.of(velocity_mps, rate_hz)
    found = []
    for first, last in runs(path.speed_mps > rule.rest_mps):
        furthest_m = float(norms(path.position_m[first:last] - path.position_m[first]).max())
        if furthest_m > rule.distance_m:
            found.append((first, last - 1, 1 - rule.distance_m / furthest_m / 2))
    return found


def _propose(evidence: Evidence, rule: ReachRule, progress: Progress) -> Findings:
    search = partial(reaches, rule=rule)
    return search_wrists(
        evidence, search, progress, track="reach", what="reaches", note=WRIST_ONLY_NOTE
    )


REACH = Detector("reach", "reaches", ReachRule, _propose)
