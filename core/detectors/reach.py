"""Reaches from a wrist sensor alone: excursions from where the hand last rested.

Wherever a body model gives the hand's position, the paper's rule in `reach_body` is used instead.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress

import numpy as np

from core.arrays import FloatArray, runs
from core.body.interface import HAND_POSITION
from core.detectors.hand_path import HandPath
from core.detectors.interface import Detector, Evidence, Findings, Proposal
from core.detectors.reach_body import BodyReachRule, body_reaches
from core.detectors.wrists import LONGEST_S, Found, findings_of, search_between, search_wrists
from core.intervals import NEVER, Intervals
from core.placements import SIDES
from core.progress import SILENT, Progress
from core.rules import setting
from core.signals.sensor import Sensor

WRIST_ONLY_NOTE = "Wrist-only rule: measured from where the hand last rested."
# A step towards the resting place of less than this is tremor, and does not move a reach's start.
TREMOR_M = 0.01
NEARBY_S = 1.0


@dataclass(frozen=True)
class ReachRule(BodyReachRule):
    """The distance holds at a sensitivity of 0.5. It halves at 1 and doubles at 0."""

    sensitivity: float = setting(0.5, "Sensitivity", source="Reachmark", high=1)
    distance_m: float = setting(
        0.10, "Hand goes further than", "m", source="van Meulen et al. 2016", low=0.02, high=1
    )
    back_share: float = setting(
        0.35, "Back: within this share of the furthest distance", source="Reachmark", high=0.9
    )
    rest_mps: float = setting(
        0.02, "Rest: slower than", "m/s", source="Reachmark", low=0.005, high=1
    )
    rest_share: float = setting(
        0.1, "Rest: or slower than this share of the speed nearby", source="Reachmark", high=0.5
    )
    rest_s: float = setting(0.5, "Rest: lasts at least", "s", source="Reachmark", low=0.1, high=5)

    @property
    def least_m(self) -> float:
        return float(self.distance_m * 4 ** (0.5 - self.sensitivity))


def reaches(velocity_mps: FloatArray, rate_hz: int, rule: ReachRule) -> list[Found]:
    """The reaches in an unbroken stretch, whose first sample stands in for a rest."""
    from scipy.ndimage import maximum_filter1d

    rule = replace(rule, distance_m=rule.least_m)
    path = HandPath.of(velocity_mps, rate_hz)
    moving = np.ones(len(velocity_mps), bool)
    # The velocity's error grows with the vigour of the movements around a pause.
    nearby_mps = maximum_filter1d(path.steady_mps, 2 * round(NEARBY_S * rate_hz) + 1)
    slow = path.steady_mps < np.maximum(rule.rest_mps, rule.rest_share * nearby_mps)
    for first, last in runs(slow):
        if last - first >= rule.rest_s * rate_hz or first == 0 or last == len(moving):
            moving[first:last] = False
    found: list[Found] = []
    for first, last in runs(moving):
        between = path.cuts[path.cuts.searchsorted(first + 1) : path.cuts.searchsorted(last - 1)]
        found += _excursions(path, [first, *between.tolist(), last - 1], rule)
    return found


def preview_reaches(
    sensor: Sensor, start_us: int, end_us: int, rule: ReachRule, excluded: Intervals = NEVER
) -> list[Proposal]:
    """What the wrist rule would propose over a short range. `excluded` is walking and sleep."""
    found = search_between(sensor, start_us, end_us, partial(reaches, rule=rule), excluded)
    return [each._replace(note=WRIST_ONLY_NOTE) for each in found]


def _excursions(path: HandPath, stops: list[int], rule: ReachRule) -> Iterator[Found]:
    """Between two rests. `stops` are the minima of speed, where the hand turns or lingers."""
    places, speeds = path.position_m[stops].tolist(), path.speed_mps[stops].tolist()
    longest = LONGEST_S * path.rate_hz
    home, last = 0, len(stops) - 1
    while home < last:
        # Distances from home, up to the stop at which the hand is back.
        away_m, furthest_m, back = [0.0], 0.0, False
        for stop in range(home + 1, last + 1):
            distance_m = math.dist(places[stop], places[home])
            if stops[stop] - stops[home] > longest or (back and distance_m >= away_m[-1]):
                break
            away_m.append(distance_m)
            furthest_m = max(furthest_m, distance_m)
            near_m = max(min(rule.distance_m, furthest_m / 2), rule.back_share * furthest_m)
            back = furthest_m > rule.distance_m and distance_m <= near_m
        end = home + len(away_m) - 1
        ended = back or end == last
        if not ended:
            # Integrated position does not hold for longer. Start afresh where the hand was slowest.
            end = min(range(home + 1, max(end, home + 1) + 1), key=speeds.__getitem__)
            away_m = away_m[: end - home + 1]
        if max(away_m) > rule.distance_m:
            confidence = (1 - rule.distance_m / max(away_m) / 2) * (1 if ended else 0.5)
            yield stops[home + _departure(away_m, rule)], stops[end], confidence
        home = end


def _departure(away_m: list[float], rule: ReachRule) -> int:
    """The stop from which the hand goes out, after any fidgeting near home."""
    stop = next(index for index, each in enumerate(away_m) if each > rule.distance_m) - 1
    while stop > 0 and away_m[stop - 1] < away_m[stop] + TREMOR_M:
        stop -= 1
    return stop


def reaches_between(
    evidence: Evidence, side: str, span_us: tuple[int, int], rule: ReachRule, progress: Progress
) -> list[Proposal] | None:
    """What detection would propose in that time. None where neither rule can search that arm."""
    sensor, by_wrist = evidence.sensors.get(f"{side}_wrist"), None
    if sensor and not sensor.motion_obstacle:
        excluded = evidence.on("walking") | evidence.on("sleep")
        by_wrist = preview_reaches(sensor, *span_us, rule, excluded)
    elif not _is_modelled(evidence, side):
        return None
    found = _by_best_rule(evidence, side, by_wrist or [], rule, progress)
    return [each for each in found if span_us[0] < each.end_us and each.start_us < span_us[1]]


def _is_modelled(evidence: Evidence, side: str) -> bool:
    return bool(evidence.body and not evidence.body.obstacle(f"{side}_{HAND_POSITION}"))


def _by_best_rule(
    evidence: Evidence, side: str, by_wrist: list[Proposal], rule: ReachRule, progress: Progress
) -> list[Proposal]:
    """The body model's reaches, and the wrist's where that does not know the hand."""
    series, barred, by_body = f"{side}_{HAND_POSITION}", evidence.on("calibration"), []
    if evidence.body and _is_modelled(evidence, side):
        barred |= evidence.body.usable(series)
        by_body = body_reaches(evidence, evidence.body, series, rule.least_m, rule, progress)
    out = barred.overlaps([p.start_us for p in by_wrist], [p.end_us for p in by_wrist])
    return sorted([*compress(by_wrist, ~out), *by_body])


def _propose(evidence: Evidence, rule: ReachRule, progress: Progress) -> Findings:
    modelled = [side for side in SIDES if _is_modelled(evidence, side)]
    parts, found = 1 + len(modelled), {}
    search = partial(reaches, rule=rule)
    by_wrist = search_wrists(evidence, search, progress.nth(0, parts), WRIST_ONLY_NOTE)
    shares = {side: progress.nth(number, parts) for number, side in enumerate(modelled, 1)}
    for side in SIDES:
        # A wrist that cannot be searched is no loss where the body model knows the hand.
        if side in by_wrist or side in modelled:
            share = shares.get(side, SILENT)
            found[side] = _by_best_rule(evidence, side, by_wrist.get(side, []), rule, share)
    return findings_of(evidence, found, "reach", "reaches")


REACH = Detector("reach", "reaches", ReachRule, _propose, method=2)
