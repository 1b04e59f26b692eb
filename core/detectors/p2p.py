"""Point-to-point movements: the straight pieces between minima of the wrist's speed."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from core.arrays import FloatArray, norms
from core.detectors.hand_path import HandPath, integral
from core.detectors.interface import Detector, Evidence, Findings, Proposal
from core.detectors.wrists import Found, search_between, search_wrists
from core.intervals import NEVER, Intervals
from core.progress import Progress
from core.rules import setting
from core.signals.sensor import Sensor


@dataclass(frozen=True)
class P2PRule:
    sensitivity: float = setting(0.5, "Sensitivity", source="Reachmark", high=1)
    distance_m: float = setting(0.05, "Moves at least", "m", source="Reachmark", low=0.005, high=1)
    peak_mps: float = setting(0.15, "Peaks at least at", "m/s", source="Reachmark", high=5)
    straightness: float = setting(0.7, "Displacement over path", source="Reachmark", high=1)


def p2p_movements(velocity_mps: FloatArray, rate_hz: int, rule: P2PRule) -> list[Found]:
    path = HandPath.of(velocity_mps, rate_hz)
    cuts = path.cuts(0.005)
    starts, ends = cuts[:-1], cuts[1:]
    distance = norms(path.chords_m(starts, ends))
    straightness = distance / np.maximum(np.diff(integral(path.speed_mps, rate_hz)[cuts]), 1e-9)
    scale = 4 ** (0.5 - rule.sensitivity)
    keep = (
        (distance >= rule.distance_m * scale)
        & (np.maximum.reduceat(path.speed_mps, starts) >= rule.peak_mps * scale)
        & (straightness >= 1 - (1 - rule.straightness) / scale)
    )
    confidence = np.minimum(straightness[keep], 1)
    return list(zip(starts[keep].tolist(), ends[keep].tolist(), confidence.tolist(), strict=True))


def preview_p2p(
    sensor: Sensor, start_us: int, end_us: int, rule: P2PRule, excluded: Intervals = NEVER
) -> list[Proposal]:
    """What detection would propose over a short range. `excluded` is walking and sleep."""
    return search_between(sensor, start_us, end_us, partial(p2p_movements, rule=rule), excluded)


def _propose(evidence: Evidence, rule: P2PRule, progress: Progress) -> Findings:
    search = partial(p2p_movements, rule=rule)
    return search_wrists(evidence, search, progress, track="p2p", what="P2P movements")


P2P = Detector("p2p", "P2P movements", P2PRule, _propose)
