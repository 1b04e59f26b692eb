"""A plug-in's `detect` as a Detector, which proposes on `<name>_left` and `<name>_right`."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from core.base.arrays import FloatArray
from core.base.errors import Cancelled
from core.base.intervals import Intervals
from core.base.placements import SIDES, spoken
from core.base.plugins import Plugin
from core.base.progress import Progress
from core.base.units import SECOND_US, to_us
from core.detectors.interface import Detector, Evidence, Findings, Proposal
from core.signals.limb import Limb, NotMeasured


def detector_of(plugin: Plugin) -> Detector[Any]:
    return Detector(plugin.name, plugin.title, plugin.rule, partial(_propose, plugin))


def _propose(plugin: Plugin, evidence: Evidence, rule: Any, progress: Progress) -> Findings:
    assert plugin.detect
    awake = Intervals.span(0, evidence.duration_us) - evidence.on("sleep")
    tracks, skipped = {}, []
    for number, side in enumerate(SIDES):
        placement = f"{side}_{plugin.part}"
        try:
            if (sensor := evidence.sensors.get(placement)) is None:
                raise NotMeasured(f"There is no sensor on the {spoken(placement)}.")
            labels = partial(_labelled_s, evidence, side)
            limb = Limb(sensor, awake, labels, progress.nth(number, len(SIDES)))
            found = _proposals(plugin.detect(limb, rule), awake & sensor.measurable)
            tracks[f"{plugin.name}_{side}"] = found
        except Cancelled:
            raise
        except Exception as error:  # the other detectors go on
            why = error if isinstance(error, NotMeasured) else plugin.failure(error)
            skipped.append(f"No {plugin.title} were proposed on the {side}. {why}")
    return Findings(tracks, tuple(skipped))


def _labelled_s(evidence: Evidence, side: str, kind: str) -> FloatArray:
    time = evidence.on(kind) | evidence.on(f"{kind}_{side}")
    return np.column_stack([time.starts, time.ends]) / SECOND_US


def _proposals(found: Iterable[Any], searched: Intervals) -> list[Proposal]:
    """In order, with those that overlap joined, and without any that reach beyond `searched`."""
    proposals: list[Proposal] = []
    for start_s, end_s, *rest in sorted(map(tuple, found)):
        confidence = float(rest[0]) if rest else 1.0
        if not (start_s < end_s and 0 <= confidence <= 1):
            raise ValueError(f"{start_s} to {end_s} s with confidence {confidence} is no proposal")
        new = Proposal(to_us(start_s), to_us(end_s), confidence)
        if proposals and new.start_us < proposals[-1].end_us:
            proposals[-1] = proposals[-1]._replace(end_us=max(proposals[-1].end_us, new.end_us))
        elif new.start_us < new.end_us:
            proposals.append(new)
    inside = searched.covers([p.start_us for p in proposals], [p.end_us for p in proposals])
    return [proposal for proposal, is_inside in zip(proposals, inside, strict=True) if is_inside]
