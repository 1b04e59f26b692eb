"""Point-to-point movements: the straight pieces between minima of the wrist's speed.

Differs from Lee et al. 2024, whose raters marked these movements from video.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from core.base.arrays import BoolArray, FloatArray, IntArray, norms
from core.base.code import code_digest
from core.base.intervals import NEVER, Intervals
from core.base.progress import Progress
from core.base.rules import setting
from core.detectors.hand_path import STILL_MPS, HandPath
from core.detectors.interface import Detector, Evidence, Findings, Proposal
from core.detectors.wrists import LONGEST_S, Found, findings_of, search_between, search_wrists
from core.metrics.block_results import Recipe, cached_per_block
from core.signals.sensor import BLOCK_US, Sensor
from core.signals.velocity import integrated

# Mean over peak speed of a minimum-jerk movement.
BELL = 8 / 15
# A piece too small to show a direction, as in tremor, is extended to this time or this length.
DIRECTION_S, DIRECTION_M = 0.45, 0.05
# Between two submovements, speed falls under this share of the lower peak.
CLEAR_DIP = 0.8
# In place of a confidence: a piece too long to be an arm's, and one that starts or ends fast.
_DRIFT, _FAST_ENDS = -1.0, -2.0
# Fewer pieces that are too long condemn no sensor.
FEWEST_DRIFTS = 5


@dataclass(frozen=True)
class P2PRule:
    """The thresholds hold at a sensitivity of 0.5. They halve at 1 and double at 0.

    `end_speed_share` instead rises to 1, which lets every piece through, and is squared at 0.
    """

    sensitivity: float = setting(0.5, "Sensitivity", source="Reachmark", high=1)
    distance_m: float = setting(0.05, "Moves at least", "m", source="Reachmark", low=0.005, high=1)
    peak_mps: float = setting(0.15, "Peak speed at least", "m/s", source="Reachmark", high=5)
    rest_to_rest_peak_mps: float = setting(
        0.05, "Peak speed from rest to rest at least", "m/s", source="Reachmark", high=5
    )
    straightness: float = setting(
        0.7, "Displacement over path at least", source="Reachmark", low=0.1, high=1
    )
    end_speed_share: float = setting(
        1 / 3, "Speed at both ends, over the peak, at most", source="Reachmark", low=0.05, high=1
    )
    rest_mps: float = setting(0.02, "Rest: slower than", "m/s", source="Reachmark", high=1)
    join_deg: float = setting(
        30.0, "Join speed peaks that turn less than", "°", source="Reachmark", high=90
    )
    join_mps: float = setting(
        0.25, "Join over any dip in speed under", "m/s", source="Reachmark", high=10
    )
    drift_m: float = setting(
        2.0, "Drift: no arm moves further than", "m", source="Reachmark", low=0.5, high=1000
    )
    drift_share: float = setting(
        0.1, "Drift: propose nothing beyond this share of it", source="Reachmark", high=1
    )


def p2p_movements(velocity_mps: FloatArray, rate_hz: int, rule: P2PRule) -> list[Found]:
    """The movements in an unbroken stretch.

    Sensitivity has no say in the cutting, so raising it adds proposals and changes none.
    """
    return [found for found in _pieces(velocity_mps, rate_hz, rule) if found[2] >= 0]


def _pieces(velocity_mps: FloatArray, rate_hz: int, rule: P2PRule) -> list[Found]:
    """The movements, and also the pieces that are marked `_DRIFT` or `_FAST_ENDS`."""
    path = HandPath.of(velocity_mps, rate_hz)
    travelled_m = integrated(path.speed_mps, rate_hz)
    is_edge = _edges(path, travelled_m, rule)
    edges = path.cuts[is_edge]
    starts, ends = edges[:-1], edges[1:]

    distance = norms(path.chords_m(starts, ends))
    length = np.diff(travelled_m[edges])
    joined = np.diff(np.flatnonzero(is_edge)) > 1
    straightness = _share(distance, np.where(joined, _steady_length_m(path, edges), length))
    peak = np.maximum(np.maximum.reduceat(path.speed_mps, starts), path.speed_mps[ends])
    rests = path.speed_beside_mps(edges) < rule.rest_mps
    least_peak = np.where(rests[:-1] & rests[1:], rule.rest_to_rest_peak_mps, rule.peak_mps)
    strictness = 4 ** (0.5 - rule.sensitivity)
    keep = (
        (distance >= rule.distance_m * strictness)
        & (peak >= least_peak * strictness)
        & (1 - straightness <= (1 - rule.straightness) / strictness)
        & (ends - starts <= LONGEST_S * rate_hz)
    )
    # What a fault or the end of the data cuts off at speed is only part of a movement.
    keep[0] &= path.speed_mps[0] < peak[0] / 2
    keep[-1] &= path.speed_mps[-1] < peak[-1] / 2

    starts, ends, peak = starts[keep], ends[keep], peak[keep]
    mean = length[keep] * rate_hz / (ends - starts)
    cues = [
        2 * straightness[keep] - 1,
        1 - np.abs(mean / peak - BELL) / (1 - BELL),
        1 - (path.speed_mps[starts] + path.speed_mps[ends]) / (2 * peak),
    ]
    confidence = np.clip(cues, 0, 1).mean(axis=0)
    end_mps = np.maximum(path.speed_mps[starts], path.speed_mps[ends])
    confidence[end_mps > rule.end_speed_share ** (2 - 2 * rule.sensitivity) * peak] = _FAST_ENDS
    confidence[distance[keep] > rule.drift_m] = _DRIFT
    return list(zip(starts.tolist(), ends.tolist(), confidence.tolist(), strict=True))


def preview_p2p(
    sensor: Sensor, start_us: int, end_us: int, rule: P2PRule, excluded: Intervals = NEVER
) -> list[Proposal]:
    """What detection would propose over a short range. `excluded` is walking and sleep."""
    return search_between(sensor, start_us, end_us, partial(p2p_movements, rule=rule), excluded)


def drifting_pieces(
    sensor: Sensor, rule: P2PRule, excluded: Intervals, progress: Progress
) -> tuple[int, int]:
    """How many pieces of movement outside `excluded` are too long for an arm, and of how many."""

    def search(block: int) -> FloatArray:
        start_us, search = block * BLOCK_US, partial(_pieces, rule=rule)
        found = search_between(sensor, start_us, start_us + BLOCK_US, search, NEVER)
        return np.ravel([each[:3] for each in found if each.start_us >= start_us]).astype(float)

    blocks = sensor.blocks_in(sensor.usable - excluded)
    recipes = [Recipe(n, sensor.keys[n].encode(), partial(search, n)) for n in blocks]
    rows = cached_per_block(
        sensor.store, ("pieces", code_digest("core/detectors"), rule), recipes, progress
    )
    starts, ends, marks = np.concatenate([np.empty(0), *rows]).reshape(-1, 3).T
    marks = marks[~excluded.overlaps(starts, ends)]
    return int((marks == _DRIFT).sum()), len(marks)


def _edges(path: HandPath, travelled_m: FloatArray, rule: P2PRule) -> BoolArray:
    """Whether each cut parts two movements, rather than two speed peaks of one."""
    cuts, inner = path.cuts, path.cuts[1:-1]
    window = round(DIRECTION_S * path.rate_hz)
    behind = np.maximum(inner - window, travelled_m.searchsorted(travelled_m[inner] - DIRECTION_M))
    ahead = np.minimum(inner + window, travelled_m.searchsorted(travelled_m[inner] + DIRECTION_M))
    before = path.chords_m(np.minimum(behind, cuts[:-2]), inner)
    after = path.chords_m(inner, np.clip(ahead, cuts[2:], cuts[-1]))
    least = norms(before) * norms(after) * np.cos(np.radians(rule.join_deg))
    onward = np.einsum("ij,ij->i", before, after) > least
    is_edge = np.ones(len(cuts), bool)
    beside_mps = path.speed_beside_mps(cuts)
    is_edge[1:-1] = ~onward | (beside_mps[1:-1] <= STILL_MPS)

    # A ripple in fast, unbroken motion is no sign of submovements, and is cut like any minimum.
    peaks = np.maximum.reduceat(path.speed_mps, cuts[:-1])
    dips_under = np.maximum(CLEAR_DIP * np.minimum(peaks[:-1], peaks[1:]), rule.join_mps)
    rests = beside_mps[is_edge] < rule.rest_mps
    rest_to_rest = _for_each_piece(rests[:-1] & rests[1:], is_edge)
    is_edge[1:-1] |= (path.speed_mps[inner] > dips_under) & ~rest_to_rest[1:]

    # Slight turns can add up to a curve, whose pieces then stand alone.
    edges = cuts[is_edge]
    distance = norms(path.chords_m(edges[:-1], edges[1:]))
    curved = _share(distance, _steady_length_m(path, edges)) < rule.straightness
    apart = curved | (np.diff(edges) > LONGEST_S * path.rate_hz)
    is_edge[:-1] |= _for_each_piece(apart, is_edge)
    return is_edge


def _for_each_piece(per_movement: BoolArray, is_edge: BoolArray) -> BoolArray:
    return np.asarray(per_movement[np.cumsum(is_edge[:-1]) - 1])


def _steady_length_m(path: HandPath, edges: IntArray) -> FloatArray:
    """The path between each two edges, without its tremor."""
    return np.asarray(np.add.reduceat(path.steady_mps, edges[:-1]) / path.rate_hz)


def _share(part: FloatArray, whole: FloatArray) -> FloatArray:
    return np.asarray(part / np.maximum(whole, 1e-9))


def _propose(evidence: Evidence, rule: P2PRule, progress: Progress) -> Findings:
    pieces = search_wrists(evidence, partial(_pieces, rule=rule), progress)
    found = {side: [p for p in own if p.confidence >= 0] for side, own in pieces.items()}
    findings = findings_of(evidence, found, "p2p", "P2P movements")
    tracks, notes = dict(findings.tracks), list(findings.skipped)
    for side, own in pieces.items():
        drifts = sum(each.confidence == _DRIFT for each in own)
        fact = f"{drifts:,} of {len(own):,} seem to go further than {rule.drift_m:g} m"
        if drifts >= FEWEST_DRIFTS and drifts > rule.drift_share * len(own):
            del tracks[f"p2p_{side}"]
            notes.append(
                f"No P2P movements were proposed for the {side} arm: {fact}, so this sensor's "
                "velocity drifts too much for distances or reaches to be trusted. Check its units, "
                "rate and clipping, and mark time in a vehicle as faulty. To have them all the "
                "same, set `p2p.drift_share` to 1."
            )
        elif drifts >= FEWEST_DRIFTS:
            notes.append(
                f"Of the {side} arm's P2P movements, {fact}. Those were left out, as drift or as "
                "travel of the whole body."
            )
    return Findings(tracks, tuple(notes))


P2P = Detector("p2p", "P2P movements", P2PRule, _propose, method=2)
