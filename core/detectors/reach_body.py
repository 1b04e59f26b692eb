"""Reaches from a body model: the hand is away from its preferred position (van Meulen et al. 2016).

Differs from the paper: a reach has a least and a greatest length, and both of its ends are seen.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from core.arrays import FloatArray, norms
from core.body.interface import Body
from core.detectors.interface import Evidence, Proposal
from core.detectors.posture_arms import in_posture
from core.intervals import Intervals
from core.memo import Memo
from core.metrics.activity import CYCLICAL, STANDING, VARIABLE
from core.metrics.hand_space import blocks_in, hand_space
from core.progress import Progress
from core.rules import setting
from core.signals.sensor import BLOCK_S
from core.units import SECOND_US, to_us

BODY_NOTE = "Body-model rule: measured from the hand's preferred position around the pelvis."


@dataclass(frozen=True)
class BodyReachRule:
    shortest_s: float = setting(
        0.2, "Body model: a reach or a pause lasts at least", "s", source="Reachmark", high=2
    )
    longest_s: float = setting(
        30.0, "Body model: a reach lasts at most", "s", source="Reachmark", low=2
    )


def body_reaches(
    evidence: Evidence,
    body: Body,
    series: str,
    distance_m: float,
    rule: BodyReachRule,
    progress: Progress,
) -> list[Proposal]:
    swinging = in_posture(evidence, CYCLICAL) | evidence.on("walking")
    searched = body.usable(series) - swinging - evidence.on("sleep") - evidence.on("calibration")
    preferred = [
        (time, space.total_m / space.samples)
        for time in (searched & each for each in _postures(evidence))
        if (space := hand_space(body, series, time, Memo(0)))
    ]
    step_us = SECOND_US // body.rate_hz
    away_m = np.zeros(body.samples, np.float16)  # small enough for days; only for confidence
    search = partial(_away, body, series, preferred, distance_m, away_m)
    found = Intervals.of(
        span for part in progress.map(search, blocks_in(searched)) for span in part
    )
    found = found.bridged(to_us(rule.shortest_s)).at_least(to_us(rule.shortest_s))
    whole = searched.covers(found.starts - step_us, found.ends + step_us)
    whole &= found.ends - found.starts <= to_us(rule.longest_s)
    return [
        Proposal(
            start,
            end,
            1 - distance_m / float(away_m[start // step_us : end // step_us].max()) / 2,
            note=BODY_NOTE,
        )
        for (start, end), keep in zip(found, whole, strict=True)
        if keep
    ]


def _postures(evidence: Evidence) -> list[Intervals]:
    """The times that each have a preferred position. A step or two is part of standing."""
    upright = (STANDING, VARIABLE)
    others = [value for value in evidence.valued.get("posture", {}) if value not in upright]
    return [
        in_posture(evidence, *upright),
        *(in_posture(evidence, value) for value in others),
        Intervals.span(0, evidence.duration_us) - evidence.on("posture"),
    ]


def _away(
    body: Body,
    series: str,
    preferred: list[tuple[Intervals, FloatArray]],
    distance_m: float,
    away_m: FloatArray,
    block: int,
) -> Intervals:
    """The time in one block that the hand is further than that. Fills its part of `away_m`."""
    first, step_us = block * BLOCK_S * body.rate_hz, SECOND_US // body.rate_hz
    last = min(first + BLOCK_S * body.rate_hz, body.samples)
    position_m, from_home_m = body.series(series, first, last), np.zeros(last - first)
    for time, home_m in preferred:
        now = time.contains(np.arange(first, last) * step_us)
        from_home_m[now] = np.nan_to_num(norms(position_m[now] - home_m))
    away_m[first:last] = from_home_m
    return Intervals.from_mask(from_home_m > distance_m, step_us, first * step_us)
