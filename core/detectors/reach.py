"""Reaches from a wrist sensor alone: excursions out from where the hand mostly is, and back.

Wherever a body model gives the hand's position, the paper's rule in `reach_body` is used instead.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.base.arrays import FloatArray
from core.base.intervals import NEVER, Intervals
from core.base.placements import SIDES
from core.base.progress import SILENT, Progress
from core.base.rules import retired, setting
from core.body.interface import HAND_POSITION
from core.detectors.hand_path import STILL_MPS, HandPath
from core.detectors.interface import Detector, Evidence, Findings, Proposal
from core.detectors.reach_body import BodyReachRule, body_reaches
from core.detectors.wrists import LONGEST_S, Found, findings_of, search_between, search_wrists
from core.signals.sensor import Sensor
from core.signals.velocity import integrated

WRIST_ONLY_NOTE = "Wrist-only rule: out from where the hand mostly was, and back."
# A step of less than this is tremor, and neither starts nor ends a reach.
TREMOR_M = 0.01
# A step up to this size that leads on from a reach's end, with no rest between, is part of it.
SMALL_STEP_M = 0.06
# The hand's position is looked up this often, and this far each way, to tell where it mostly is.
STEP_S, AROUND_S = 0.2, 5.0
MOST_STOPS = 48  # within one reach
FURTHEST_M = 2.0  # more is drift, or travel of the whole body
# The hand is out beyond this share of a reach's furthest distance. It must spend at least
# `HOME_SHARE` as much time where the reach starts and ends as at any place out there.
OUT_SHARE, HOME_SHARE = 0.35, 0.5


@dataclass(frozen=True)
class ReachRule(BodyReachRule):
    """The distance holds at a sensitivity of 0.5. It halves at 1 and doubles at 0.

    Above 0.5, movements that do not come back are proposed too, the longest first.
    """

    sensitivity: float = setting(0.5, "Sensitivity", source="Reachmark", high=1)
    distance_m: float = setting(
        0.10, "Hand goes further than", "m", source="van Meulen et al. 2016", low=0.02, high=1
    )
    back_share: float = setting(
        0.35, "Back: within this share of the furthest distance", source="Reachmark", high=0.9
    )
    detour_share: float = setting(
        2.0,
        "Path over the straight way there and back, at most",
        source="Reachmark",
        low=1,
        high=10,
    )
    rest_mps: float = retired(0.02, "rest is slower than", "m/s", low=0.005, high=1)
    rest_share: float = retired(0.1, "rest is slower than this share of the speed nearby", high=0.5)
    rest_s: float = retired(0.5, "rest lasts at least", "s", low=0.1, high=5)

    @property
    def least_m(self) -> float:
        return float(self.distance_m * 4 ** (0.5 - self.sensitivity))


class _Candidate(NamedTuple):
    first: int  # stops
    last: int
    confidence: float
    worth: float  # where two overlap, this decides


def reaches(velocity_mps: FloatArray, rate_hz: int, rule: ReachRule) -> list[Found]:
    """The reaches in an unbroken stretch, in order."""
    path = HandPath.of(velocity_mps, rate_hz)
    away_m = _away_m(path)
    found = _with_slow_ends(path, away_m, _best_apart(_out_and_back(path, away_m, rule)))
    if rule.sensitivity > 0.5:
        edges = [0, *(stop for each in found for stop in each[:2]), len(path.cuts) - 1]
        least_m = rule.distance_m / (2 * rule.sensitivity - 1)
        for first, last in list(pairwise(edges))[::2]:
            found += _one_way(away_m, first, last, least_m)
    return [(path.cuts.item(a), path.cuts.item(b), sure) for a, b, sure in sorted(found)]


def preview_reaches(
    sensor: Sensor, start_us: int, end_us: int, rule: ReachRule, excluded: Intervals = NEVER
) -> list[Proposal]:
    """What the wrist rule would propose over a short range. `excluded` is walking and sleep."""
    found = search_between(sensor, start_us, end_us, partial(reaches, rule=rule), excluded)
    return [each._replace(note=WRIST_ONLY_NOTE) for each in found]


def _away_m(path: HandPath) -> FloatArray:
    """Row `i`, column `k`: the distance from stop `i` to stop `i + k`.

    The stops are the path's cuts. It is NaN beyond the last stop, and beyond the longest reach.
    """
    table = np.column_stack([path.position_m[path.cuts], path.cuts])
    padded = np.pad(table, ((0, MOST_STOPS), (0, 0)), constant_values=np.nan)
    steps = sliding_window_view(padded, MOST_STOPS + 1, axis=0) - table[:, :, None]
    distances_m = np.sqrt(np.einsum("ijk,ijk->ik", steps[:, :3], steps[:, :3]))
    return np.where(steps[:, 3] <= LONGEST_S * path.rate_hz, distances_m, np.nan)


def _time_spent(path: HandPath, near_m: float) -> FloatArray:
    """For each stop, how much of the surrounding seconds the hand spends near that place."""
    step, half = round(STEP_S * path.rate_hz), round(AROUND_S / STEP_S)
    # Before and after the stretch, the hand is taken to be where it starts and ends.
    places = np.pad(path.position_m[::step], ((half, half), (0, 0)), mode="edge")
    around = sliding_window_view(places, 2 * half + 1, axis=0)[path.cuts // step]
    apart = around - path.position_m[path.cuts, :, None]
    return np.asarray(np.exp(-np.einsum("ijk,ijk->ik", apart, apart) / near_m**2).mean(axis=1))


def _out_and_back(path: HandPath, away_m: FloatArray, rule: ReachRule) -> list[_Candidate]:
    """From each stop that the hand leaves, the excursion that first brings it back."""
    furthest_m = np.fmax.accumulate(away_m, axis=1)
    near_m = np.maximum(np.minimum(rule.least_m, furthest_m / 2), rule.back_share * furthest_m)
    is_back = (furthest_m > rule.least_m) & (away_m <= near_m)
    # Where the data ends on the way back, the hand need not have arrived.
    rows = np.arange(max(len(away_m) - MOST_STOPS - 1, 0), len(away_m))
    at_end = rows, len(away_m) - 1 - rows
    is_back[at_end] |= (furthest_m - away_m)[at_end] > rule.least_m
    comes_nearer = np.diff(away_m, axis=1, append=np.nan) < -TREMOR_M
    ends = is_back & ~comes_nearer
    firsts = np.flatnonzero(ends.any(axis=1) & (away_m[:, 1] >= TREMOR_M))
    steps = ends[firsts].argmax(axis=1)
    lasts, out_m, left_m = firsts + steps, furthest_m[firsts, steps], away_m[firsts, steps]

    travelled_m = integrated(path.steady_mps, path.rate_hz)[path.cuts]
    detour = (travelled_m[lasts] - travelled_m[firsts]) / (2 * out_m - left_m)
    spent = _time_spent(path, rule.distance_m)
    on_the_way = sliding_window_view(np.pad(spent, (0, MOST_STOPS)), MOST_STOPS + 1)[firsts]
    is_out = away_m[firsts] > (left_m + OUT_SHARE * (out_m - left_m))[:, None]
    is_out &= np.arange(MOST_STOPS + 1) <= steps[:, None]
    home, away = (spent[firsts] + spent[lasts]) / 2, (on_the_way * is_out).max(axis=1)
    # From a clear home, as between two rests, a hand that waves about has still made one excursion.
    keep = (detour <= rule.detour_share * np.maximum(home / away, 1)) & (home >= HOME_SHARE * away)
    keep &= out_m <= FURTHEST_M
    closure = 1 - left_m / out_m
    duration_s = (path.cuts[lasts] - path.cuts[firsts]) / path.rate_hz
    worth = out_m * closure * (home / away) / np.maximum(detour, 1) ** 2 / (1 + duration_s)
    confidence = (1 - rule.least_m / out_m / 2) * (1 + closure) / 2
    columns = (each[keep].tolist() for each in (firsts, lasts, confidence, worth))
    return list(map(_Candidate, *columns))


def _best_apart(candidates: list[_Candidate]) -> list[Found]:
    """Those that do not overlap and are together worth the most (weighted interval scheduling)."""
    candidates = sorted(candidates, key=lambda each: each.last)
    lasts = [each.last for each in candidates]
    earlier = [bisect_right(lasts, each.first) for each in candidates]
    totals = [0.0]
    for each, count in zip(candidates, earlier, strict=True):
        totals.append(max(totals[-1], totals[count] + each.worth))
    chosen, count = [], len(candidates)
    while count:
        if totals[count] > totals[count - 1]:
            chosen.append(candidates[count - 1][:3])
            count = earlier[count - 1]
        else:
            count -= 1
    return chosen[::-1]


def _with_slow_ends(path: HandPath, away_m: FloatArray, found: list[Found]) -> list[Found]:
    """Each with the small steps at its ends, into which tremor cuts a slow reach."""
    places_m, samples = path.position_m[path.cuts].tolist(), path.cuts.tolist()
    is_moving = (path.speed_beside_mps(path.cuts) > STILL_MPS).tolist()
    longest, whole = LONGEST_S * path.rate_hz, list[Found]()

    def extended(stop: int, way: int, limit: int, other_end: int, turn: int) -> int:
        """The stop moved outwards, also over one step of tremor that leads back."""
        for outer in (stop + way, stop + 2 * way):
            if (
                (limit - outer) * way >= 0
                and is_moving[stop]
                and abs(samples[outer] - samples[other_end]) <= longest
                and (step_m := apart_m(outer, stop)) < SMALL_STEP_M
                and apart_m(outer, turn) - apart_m(stop, turn) > step_m / 2
            ):
                return extended(outer, way, limit, other_end, turn)
        return stop

    def apart_m(one: int, other: int) -> float:
        return math.dist(places_m[one], places_m[other])

    nexts = [*(each[0] for each in found), len(samples) - 1][1:]
    for (first, last, confidence), following in zip(found, nexts, strict=True):
        turn = first + int(away_m[first, : last - first + 1].argmax())
        first = extended(first, -1, whole[-1][1] if whole else 0, last, turn)
        whole.append((first, extended(last, 1, following, first, turn), confidence))
    return whole


def _one_way(away_m: FloatArray, first: int, last: int, least_m: float) -> Iterator[Found]:
    """Each run of stops from `first` to `last` that leads ever further away, if it goes so far."""
    while first < last:
        leads_on = np.diff(away_m[first, : last - first + 1], append=np.nan) >= TREMOR_M
        steps = int(leads_on.argmin())
        if least_m < (out_m := away_m.item(first, steps)) <= FURTHEST_M:
            yield first, first + steps, (1 - least_m / out_m / 2) / 2
        first += max(steps, 1)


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
