"""All the metrics of one scope. The window, the command line and exports all come through here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from core.base.arrays import FloatArray
from core.base.intervals import NEVER, Intervals
from core.base.placements import SIDES, other_side, shown_sides
from core.base.progress import SILENT, Progress
from core.metrics import catalogue
from core.metrics.arm_use import elevation_histogram
from core.metrics.inputs import BodyFamily, BodyResult, MetricInputs
from core.metrics.interface import NOT_ASKED, Arm, Metric, Missing, Spans, Value
from core.metrics.movements import P2P, summary
from core.metrics.standard import BothArms, both_arms
from core.signals.sensor import BLOCK_US

NO_SIDE = Missing("The affected side is not set.")
_STAGE = "Computing the metrics"


@dataclass(frozen=True)
class Evaluation:
    """The values of all metrics over one Scope, by the stems of the catalogue."""

    walking: bool
    affected: str | None
    recording: Mapping[str, Value]
    arms: Mapping[str, Mapping[str, Value]]  # by side
    ratios: Mapping[str, Value]
    pair: Mapping[str, Value]
    elevation_histograms: Mapping[str, FloatArray | Missing]
    segment_distances_m: Mapping[str, FloatArray | Missing]
    # The `detail` of each body family that applies to this Recording, by its name.
    body_details: Mapping[str, Any] = field(default_factory=dict)
    both_arms: BothArms | Missing = NOT_ASKED  # for the density plot
    # With "checked time only": the awake time that each track's metrics rest on.
    checked_s: Mapping[str, float] = field(default_factory=dict)

    def shows(self, metric: Metric) -> bool:
        """False for the metrics of a body family that does not apply to this Recording."""
        family = catalogue.BODY_FAMILY_OF.get(metric)
        return family is None or family in self.body_details

    def columns(self, metric: Metric) -> list[Value | None]:
        """As tables show it: the arms, and their ratio or a value that belongs to neither."""
        if metric in catalogue.OF_RECORDING:
            return [None, None, self.recording[metric.stem]]
        if metric in catalogue.OF_PAIR:
            return [None, None, self.pair[metric.stem]]
        arms = [self.arms[side][metric.stem] for side in shown_sides(self.affected)]
        return [*arms, self.ratios.get(metric.stem)]

    def by_key(self) -> dict[str, Value]:
        flat = {m.key(self.walking): self.recording[m.stem] for m in catalogue.OF_RECORDING}
        names = {side: side for side in SIDES}
        if self.affected:
            names |= {"affected": self.affected, "unaffected": other_side(self.affected)}
        keys = [(metric.key(self.walking), metric.stem) for metric in catalogue.OF_ARM]
        for name, side in names.items():
            flat |= {f"{name}.{key}": self.arms[side][stem] for key, stem in keys}
        for metric in catalogue.OF_ARM:
            if metric.has_ratio:
                flat[metric.ratio_key(self.walking)] = self.ratios[metric.stem]
        return flat | {m.key(self.walking): self.pair[m.stem] for m in catalogue.OF_PAIR}


def evaluate(inputs: MetricInputs, walking: bool = True, progress: Progress = SILENT) -> Evaluation:
    time = awake_time(inputs, walking)
    quiet = progress.part(1, 1, _STAGE)
    arms = {side: inputs.arm(side, time, quiet) for side in SIDES}
    _prepare([arm for arm in arms.values() if isinstance(arm, Arm)], progress)
    both = inputs.checked_on_both_sides()
    compared = arms if both is inputs else {s: both.arm(s, time, quiet) for s in SIDES}
    ratios, pair = _compare(compared, inputs.affected)
    recording = _of_recording(inputs, time)
    sides = {side: _of_arm(arm, inputs.selection) for side, arm in arms.items()}
    details = {}
    for family in catalogue.BODY_FAMILIES:
        progress.check()
        result = _of_body(family, inputs, time)
        recording |= result.whole
        for side, values in result.sides.items():
            sides[side] |= values
        shared = _shared_sides(family, inputs, walking) or result.sides
        for stem in (metric.stem for metric in family.of_side if metric.has_ratio):
            above, below = (shared[side][stem] for side in shown_sides(inputs.affected))
            ratios[stem] = _ratio(above, below) if inputs.affected else NO_SIDE
        if family.applies(inputs):
            details[family.name] = result.detail
    return Evaluation(
        walking=walking,
        affected=inputs.affected,
        body_details=details,
        both_arms=_both_arms(compared, inputs),
        checked_s={
            track: 0.0 if isinstance(checked, Missing) else (checked & time).total_s
            for track, checked in inputs.checked.items()
        },
        recording=recording,
        arms=sides,
        ratios=ratios,
        pair=pair,
        elevation_histograms={
            side: arm if isinstance(arm, Missing) else elevation_histogram(arm)
            for side, arm in arms.items()
        },
        segment_distances_m={
            side: arm if isinstance(arm, Missing) else summary(P2P, arm).segment_distances_m
            for side, arm in arms.items()
        },
    )


def over_shared_time(
    inputs: MetricInputs, walking: bool = True, progress: Progress = SILENT
) -> dict[str, dict[str, Value]]:
    """By side and stem: the values that the ratios rest on, over the time valid on both sides.

    A metric may be absent where that time is all that either side has.
    """
    time, sides = awake_time(inputs, walking), dict[str, dict[str, Value]]()
    left, right = (
        inputs.checked_on_both_sides().arm(s, time, progress.part(1, 1, _STAGE)) for s in SIDES
    )
    for side, arm, other in (("left", left, right), ("right", right, left)):
        if isinstance(arm, Missing) or isinstance(other, Missing):
            sides[side] = {}
        else:
            sides[side] = _of_families(arm.beside(other))
    for family in catalogue.BODY_FAMILIES:
        for side, values in (_shared_sides(family, inputs, walking) or {}).items():
            sides[side] |= values
    return sides


def awake_time(inputs: MetricInputs, walking: bool) -> Intervals:
    awake = inputs.selection - inputs.time_on("sleep")
    return awake if walking else awake - inputs.time_on("walking")


def _shared_sides(
    family: BodyFamily, inputs: MetricInputs, walking: bool
) -> Mapping[str, Mapping[str, Value]] | None:
    """A family's values over the time that both sides share; None if that is all of their time."""
    if family.measurable is None or not family.applies(inputs):
        return None
    within = inputs.checked_on_both_sides()
    left, right = (family.measurable(inputs, side) & inputs.selection for side in SIDES)
    if left != right and left and right:
        within = replace(within, selection=left & right)
    return None if within is inputs else _of_body(family, within, awake_time(within, walking)).sides


def _of_body(family: BodyFamily, inputs: MetricInputs, time: Intervals) -> BodyResult:
    if inputs.wanted is None or any(metric.stem in inputs.wanted for metric in family.metrics):
        return family.compute(inputs, time)
    sides = dict.fromkeys((metric.stem for metric in family.of_side), NOT_ASKED)
    whole = dict.fromkeys((metric.stem for metric in family.of_whole), NOT_ASKED)
    return BodyResult(dict.fromkeys(SIDES, sides), whole)


def _prepare(arms: list[Arm], progress: Progress) -> None:
    """Make the blocks that are not there yet on all cores, where that can be cancelled."""
    jobs: list[Callable[[], object]] = []
    for arm in arms:
        sensor = arm.sensor
        labelled = [x.centred_in(arm.time) for x in arm.labels.values() if isinstance(x, Spans)]
        moving = {
            block
            for spans in labelled
            for block in np.flatnonzero(np.bincount(spans.starts.clip(0) // BLOCK_US)).tolist()
        }
        for block in sensor.blocks_in(arm.scope):
            jobs += sensor.unmade(block, motion=block in moving)

    def store_only(job: Callable[[], object]) -> None:
        job()  # what is returned would be held until the last block is made

    progress.part(0, 1, _STAGE).map(store_only, jobs)


def _of_recording(inputs: MetricInputs, time: Intervals) -> dict[str, Value]:
    valid = NEVER
    for sensor in inputs.sensors.values():
        valid |= sensor.valid
    valid &= inputs.selection

    def labelled(track: str, within: Intervals) -> Value:
        labels, seen = inputs.tracks[track], inputs.checked_part(within, track)
        if isinstance(seen, Missing):
            return seen
        return labels if isinstance(labels, Missing) else (inputs.time_on(track) & seen).total_s

    return {
        "duration": inputs.selection.total_s,
        "valid": valid.total_s,
        "awake": (valid & time).total_s,
        "walking": labelled("walking", valid - inputs.time_on("sleep")),
        "sleep": labelled("sleep", valid),
        "unreviewed_share": inputs.unreviewed_share,
    }


def _of_arm(arm: Arm | Missing, selection: Intervals) -> dict[str, Value]:
    if isinstance(arm, Missing):
        return dict.fromkeys((metric.stem for metric in catalogue.OF_WRIST), arm)
    times = {"valid": (selection & arm.sensor.valid).total_s, "awake": arm.scope.total_s}
    return {**_of_families(arm), **times}


def _of_families(arm: Arm) -> dict[str, Value]:
    values: dict[str, Value] = {}
    for family in catalogue.ARM_FAMILIES:
        values.update(family.compute(arm))
    return values


def _compare(
    arms: Mapping[str, Arm | Missing], affected: str | None
) -> tuple[dict[str, Value], dict[str, Value]]:
    stems = [metric.stem for metric in catalogue.OF_WRIST if metric.has_ratio]
    ours, theirs = (arms[affected], arms[other_side(affected)]) if affected else (NO_SIDE, NO_SIDE)
    if isinstance(ours, Missing) or isinstance(theirs, Missing):
        why = next(arm for arm in (*arms.values(), NO_SIDE) if isinstance(arm, Missing))
        return dict.fromkeys(stems, why), {metric.stem: why for metric in catalogue.OF_PAIR}
    ours, theirs = ours.beside(theirs), theirs.beside(ours)
    above, below = _of_families(ours), _of_families(theirs)
    pair: dict[str, Value] = {}
    for family in catalogue.PAIR_FAMILIES:
        pair.update(family.compute(ours, theirs))
    return {stem: _ratio(above[stem], below[stem]) for stem in stems}, pair


def _both_arms(arms: Mapping[str, Arm | Missing], inputs: MetricInputs) -> BothArms | Missing:
    ours, theirs = (arms[side] for side in shown_sides(inputs.affected))
    if isinstance(ours, Missing) or isinstance(theirs, Missing):
        return next(arm for arm in (ours, theirs) if isinstance(arm, Missing))
    if inputs.wanted is not None and "actigraph_both" not in inputs.wanted:
        return NOT_ASKED
    return both_arms(ours, theirs) if inputs.affected else NO_SIDE


def _ratio(above: Value, below: Value) -> Value:
    if isinstance(above, Missing):
        return above
    if isinstance(below, Missing):
        return below
    return above / below if below else Missing("It is zero on the unaffected side.")
