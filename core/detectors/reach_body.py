"""Reaches from a body model: the hand is away from its preferred position (van Meulen et al. 2016).

Differs from the paper: a reach has a least and a greatest length, and both of its ends are seen.
Where much reaching has drawn the mean away from where the hand rests, the median is preferred.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial, reduce
from operator import or_

import numpy as np

from core.base.arrays import FloatArray, norms
from core.base.intervals import Intervals
from core.base.progress import Progress
from core.base.rules import setting
from core.base.units import SECOND_US, to_us
from core.body.interface import Body
from core.detectors.interface import Evidence, Proposal
from core.detectors.posture_arms import in_posture
from core.metrics.activity import CYCLICAL, SITTING, STANDING, VARIABLE
from core.metrics.hand_space import blocks_in
from core.signals.sensor import BLOCK_S

BODY_NOTE = "Body-model rule: measured from the hand's preferred position around the pelvis."
PREFERRED_HZ = 5  # enough for a mean or a median, and days of it fit in memory


@dataclass(frozen=True)
class BodyReachRule:
    shortest_s: float = setting(
        0.2, "Body model: a reach or a pause lasts at least", "s", source="Reachmark", high=2
    )
    longest_s: float = setting(
        30.0, "Body model: a reach lasts at most", "s", source="Reachmark", low=2
    )
    rising_s: float = setting(
        1.0,
        "Body model: none this near to sitting down or rising",
        "s",
        source="Reachmark",
        high=10,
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
    postures = _postures(evidence)
    preferred = list(_preferred(body, series, [searched & each for each in postures], distance_m))
    step_us = SECOND_US // body.rate_hz
    away_m = np.zeros(body.samples, np.float16)  # small enough for days; only for confidence
    search = partial(_away, body, series, preferred, distance_m, away_m)
    found = Intervals.of(
        span for part in progress.map(search, blocks_in(searched)) for span in part
    )
    found = found.bridged(to_us(rule.shortest_s)).at_least(to_us(rule.shortest_s))
    whole = searched.covers(found.starts - step_us, found.ends + step_us)
    whole &= found.ends - found.starts <= to_us(rule.longest_s)
    # The preferred position jumps where the posture changes, and that is no movement of the hand.
    changes = np.concatenate([edges for time in postures for edges in (time.starts, time.ends)])
    changing = Intervals(changes, changes + step_us).widened(to_us(rule.shortest_s))
    whole &= ~changing.contains(found.starts) & ~changing.contains(found.ends)
    # Nor has either posture's position any meaning while sitting down or getting up.
    sitting, margin_us = in_posture(evidence, SITTING), to_us(rule.rising_s)
    rising = sitting.widened(margin_us) & (evidence.on("posture") - sitting).widened(margin_us)
    whole &= ~rising.overlaps(found.starts, found.ends)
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


def _preferred(
    body: Body, series: str, times: list[Intervals], distance_m: float
) -> Iterator[tuple[Intervals, FloatArray]]:
    """Each of these times with the hand's preferred position in it."""
    parts: list[list[FloatArray]] = [[np.empty((0, 3))] for _ in times]
    for block in blocks_in(reduce(or_, times)):
        first, position_m = _positions(body, series, block)
        rows = np.arange(0, len(position_m), body.rate_hz // PREFERRED_HZ)
        for time, part in zip(times, parts, strict=True):
            part.append(position_m[rows[time.contains((first + rows) * SECOND_US // body.rate_hz)]])
    for time, part in zip(times, parts, strict=True):
        position_m = np.concatenate(part)
        position_m = position_m[np.isfinite(position_m).all(axis=1)]
        if len(position_m):
            mean_m = position_m.mean(axis=0)
            mostly_away = np.median(norms(position_m - mean_m)) > distance_m
            yield time, np.median(position_m, axis=0) if mostly_away else mean_m


def _positions(body: Body, series: str, block: int) -> tuple[int, FloatArray]:
    """A block's first sample, and its rows."""
    first = block * BLOCK_S * body.rate_hz
    return first, body.series(series, first, min(first + BLOCK_S * body.rate_hz, body.samples))


def _away(
    body: Body,
    series: str,
    preferred: list[tuple[Intervals, FloatArray]],
    distance_m: float,
    away_m: FloatArray,
    block: int,
) -> Intervals:
    """The time in one block that the hand is further than that. Fills its part of `away_m`."""
    (first, position_m), step_us = _positions(body, series, block), SECOND_US // body.rate_hz
    last, from_home_m = first + len(position_m), np.zeros(len(position_m))
    for time, home_m in preferred:
        now = time.contains(np.arange(first, last) * step_us)
        from_home_m[now] = np.nan_to_num(norms(position_m[now] - home_m))
    away_m[first:last] = from_home_m
    return Intervals.from_mask(from_home_m > distance_m, step_us, first * step_us)
