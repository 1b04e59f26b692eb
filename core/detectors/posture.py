"""The activity monitor of van Meulen et al. 2016: a posture for each second.

Differs from the paper: the seconds do not overlap, a bout's first and last steps are cyclical too,
sleep is left out, and a shank stands in for a foot that has no sensor.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial

import numpy as np

from core.base.arrays import BoolArray, FloatArray, runs
from core.base.intervals import Intervals
from core.base.placements import SIDES
from core.base.progress import Progress
from core.base.rules import setting
from core.base.units import SECOND_US
from core.body.interface import Body
from core.detectors.interface import Detector, Evidence, Findings, Proposal
from core.detectors.posture_steps import StepRule, cyclical_time, steps_in_block
from core.metrics.activity import CYCLICAL, SITTING, STANDING, VARIABLE, lacking_legs
from core.signals.sensor import BLOCK_S, Sensor

SURE_DEG = 20  # knees this far from the threshold leave no doubt


@dataclass(frozen=True)
class PostureRule(StepRule):
    sitting_knee_deg: float = setting(
        40.0, "Sitting: both knees flexed over", "°", source="van Meulen et al. 2016", low=10
    )


def has_thigh(placements: Collection[str]) -> bool:
    """Whether a thigh sensor is worn, which posture needs; shanks alone are for walking."""
    return any(f"{side}_thigh" in placements for side in SIDES)


def per_second(
    body: Body, series: str, sum_up: Callable[[FloatArray], FloatArray], progress: Progress
) -> FloatArray:
    """A number for each whole second, from its (seconds, samples, columns). NaN if any is."""
    rate, seconds = body.rate_hz, body.samples // body.rate_hz

    def of_block(first: int) -> FloatArray:
        last = min(first + BLOCK_S, seconds)
        return sum_up(
            body.series(series, first * rate, last * rate).reshape(last - first, rate, -1)
        )

    return np.concatenate([np.empty(0), *progress.map(of_block, range(0, seconds, BLOCK_S))])


def stretches(mask: BoolArray, sureness: FloatArray, value: str = "") -> list[Proposal]:
    """A proposal for each run of true seconds. A sureness of 0 is a confidence of a half."""
    confidence = 0.5 + 0.5 * sureness.clip(0, 1)
    return [
        Proposal(first * SECOND_US, last * SECOND_US, float(confidence[first:last].mean()), value)
        for first, last in runs(mask)
    ]


def postures(
    knee_deg: FloatArray, left: Intervals, right: Intervals, watched: Intervals, rule: PostureRule
) -> list[Proposal]:
    """Classify each second, from the least flexion of either knee and each foot's steps.

    `watched` is the time in which the steps of both feet could be seen.
    """
    starts = np.arange(len(knee_deg)) * SECOND_US
    ends = starts + SECOND_US
    sitting = knee_deg > rule.sitting_knee_deg
    # Feet that shuffle under a chair do not begin a walk.
    seated = Intervals.from_mask(sitting, SECOND_US)
    left, right = left - seated, right - seated
    upright = (knee_deg <= rule.sitting_knee_deg) & watched.covers(starts, ends)
    stepping = (left | right).overlaps(starts, ends)
    bouts = cyclical_time(left, right, rule)
    cyclical = bouts.overlaps(starts, ends)
    sureness = np.abs(knee_deg - rule.sitting_knee_deg) / SURE_DEG
    return sorted(
        [
            *stretches(sitting, sureness, SITTING),
            *stretches(upright & ~stepping & ~cyclical, sureness, STANDING),
            *stretches(upright & stepping & ~cyclical, sureness / 2, VARIABLE),
            *stretches(upright & cyclical, bouts.shared_us(starts, ends) / SECOND_US, CYCLICAL),
        ]
    )


def _obstacle(evidence: Evidence) -> str | None:
    body = evidence.body
    obstacles = [body.obstacle(f"{side}_knee_flexion") for side in SIDES] if body else []
    if body is None or any(obstacles):
        return (
            lacking_legs(evidence.sensors)
            or next(filter(None, obstacles), None)
            or "The leg sensors give no knee angles: they need gyroscopes."
        )
    unseen = [side for side in SIDES if _stepper(evidence, side) is None]
    return f"It needs a sensor on the {' and the '.join(unseen)} foot." if unseen else None


def _stepper(evidence: Evidence, side: str) -> Sensor | None:
    shank = evidence.sensors.get(f"{side}_shank")
    return evidence.sensors.get(f"{side}_foot", shank if shank and shank.grid.has_gyro else None)


def _propose(evidence: Evidence, rule: PostureRule, progress: Progress) -> Findings:
    if why := _obstacle(evidence):
        return Findings({}, (f"No posture was proposed. {why}",))
    knees, steps, watched = [], [], Intervals.span(0, evidence.duration_us)
    for number, side in enumerate(SIDES):
        share, sensor = progress.nth(number, 2), _stepper(evidence, side)
        assert evidence.body
        assert sensor
        series = f"{side}_knee_flexion"
        knees.append(per_second(evidence.body, series, _least, share.part(0, 0.9)))
        found = share.part(0.9, 1).map(partial(steps_in_block, sensor, rule=rule), sensor.blocks)
        steps.append(Intervals.of(step for block in found for step in block))
        watched &= sensor.usable
    knee_deg = np.minimum(*knees)
    starts = np.arange(len(knee_deg)) * SECOND_US
    knee_deg[evidence.on("sleep").overlaps(starts, starts + SECOND_US)] = np.nan
    return Findings({"posture": postures(knee_deg, steps[0], steps[1], watched, rule)})


def _least(seconds: FloatArray) -> FloatArray:
    return np.asarray(seconds.min(axis=(1, 2)))


POSTURE = Detector("posture", "postures", PostureRule, _propose)
