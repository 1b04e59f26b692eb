"""Choosing the sensor for each stretch of time, and joining what they see."""

import math
from collections.abc import Mapping

import numpy as np

from core.base.intervals import NEVER, Intervals
from core.base.placements import side_of, spoken
from core.base.progress import Progress
from core.base.units import to_s, to_us
from core.detectors.interface import Detector, Evidence, Findings, Proposal
from core.detectors.walking.bouts import WINDOW_US, FoundWalking, WalkingRule, sight
from core.detectors.walking.features import WINDOW_S
from core.detectors.walking.model import MODEL_OF_PART, Models, judges, load_models, part_of
from core.signals.sensor import Sensor

__all__ = ["WALKING", "WalkingRule", "best_first", "propose_walking"]


def propose_walking(
    evidence: Evidence, rule: WalkingRule, progress: Progress, models: Models | None = None
) -> Findings:
    """Propose walking. `models` replace the shipped classifiers of the same names."""
    sensors = best_first(evidence)
    if not sensors:
        return Findings({}, (_why_not(evidence),))
    models = {**load_models(), **(rule.model.classifiers if rule.model else {}), **(models or {})}
    searched, walking, sightings = NEVER, NEVER, {}
    for rank, sensor in enumerate(sensors):
        usable = sensor.usable.at_least(WINDOW_US)
        turn = usable - searched
        if not turn:
            continue
        # Windows reach beyond the sensor's turn, so that a bout survives the handover.
        seen = sight(
            sensor.grid,
            turn.widened(WINDOW_US) & usable,
            judges(models, sensor.placement, sensor.grid.has_gyro),
            rule,
            progress.nth(rank, len(sensors)),
        )
        sightings[sensor.placement] = seen._replace(bouts=seen.bouts & turn)
        searched, walking = searched | turn, walking | (seen.bouts & turn)
    progress.report(1)
    if not searched:
        reason = f"no sensor has {WINDOW_S:g} s of unbroken, fault-free signal"
        return Findings({"walking": []}, (f"Walking was not searched for: {reason}.",))
    if to_s(evidence.duration_us) > rule.fill_beyond_h * 3600:
        gaps = walking.bridged(to_us(rule.filled_gap_s)) - walking
        whole = searched.covers(gaps.starts, gaps.ends)
        walking |= Intervals(gaps.starts[whole], gaps.ends[whole])
    bouts = walking.at_least(to_us(rule.shortest_bout_s))
    return Findings({"walking": [_proposal(start, end, sightings) for start, end in bouts]})


def best_first(evidence: Evidence) -> list[Sensor]:
    parts = list(MODEL_OF_PART)

    def rank(sensor: Sensor) -> tuple[int, bool, str]:
        affected = side_of(sensor.placement) == evidence.affected
        return parts.index(part_of(sensor.placement)), affected, sensor.placement

    able = (s for s in evidence.sensors.values() if part_of(s.placement) in parts and s.has_gravity)
    return sorted(able, key=rank)


def _why_not(evidence: Evidence) -> str:
    need = "Walking was not searched for: it needs a sensor on a leg, a wrist or the trunk"
    if any(part_of(placement) in MODEL_OF_PART for placement in evidence.sensors):
        return f"{need} that was saved with gravity."
    return f"{need}."


def _proposal(start: int, end: int, sightings: Mapping[str, FoundWalking]) -> Proposal:
    witnesses = {name: seen for name, seen in sightings.items() if seen.bouts.clipped(start, end)}
    span = (start - WINDOW_US // 2, end + WINDOW_US // 2)
    margins = np.concatenate(
        [seen.margins[slice(*seen.centres_us.searchsorted(span))] for seen in witnesses.values()]
    )
    margin = max(float(margins.mean()), -100) if len(margins) else 0.0
    note = f"Seen by the {' and the '.join(map(spoken, witnesses))}."
    return Proposal(start, end, 1 / (1 + math.exp(-2.5 * margin)), note=note)


WALKING = Detector("walking", "walking", WalkingRule, propose_walking)
