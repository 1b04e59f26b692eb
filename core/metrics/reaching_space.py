"""Where the hands reach (van Meulen et al. 2016).

A reach belongs to a scope that holds its middle. One that the body model does not cover whole is
left out of the means.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from core.base.arrays import BoolArray, FloatArray, IntArray
from core.base.intervals import NEVER, Intervals
from core.base.memo import Memo
from core.base.placements import SIDES, other_side, spoken
from core.base.rules import setting
from core.body.interface import HAND_POSITION, Body
from core.metrics.aggregates import AGGREGATES, aggregate
from core.metrics.hand_space import HandSpace, angle_range_deg, hand_space
from core.metrics.inputs import BodyFamily, BodyResult, MetricInputs
from core.metrics.interface import Metric, Missing, Spans, Value
from core.metrics.reach_table import FURTHEST_M, JERK_MPS3, TRACE_M, angle_ranges_deg, hand_rows

VAN_MEULEN = "van Meulen et al. 2016"
GROUP = "Reaching space"
MOST_TRACES = 60  # more would only blacken the chart
_SPREAD = ("mean", "sd")
_NO_TIME = Missing("The body model has no valid, awake time for this arm in this scope.")
# A range's stem, its series and its name.
_JOINTS = (
    ("elbow_range", "elbow_flexion", "elbow flexion"),
    ("shoulder_flexion_range", "shoulder_flexion", "shoulder flexion"),
    ("shoulder_abduction_range", "shoulder_abduction", "shoulder abduction"),
)


@dataclass(frozen=True)
class ReachingSpaceRule:
    two_handed_share: float = setting(
        0.5,
        "Two-handed: shares this much of the shorter reach",
        source="Reachmark",
        low=0.01,
        high=1,
    )
    jerk_low_pass_hz: float = setting(
        6.0, "Low-pass before jerk", "Hz", source="Reachmark", low=1, high=20
    )


@dataclass(frozen=True)
class HandDetail:
    """What the chart draws of one hand. The traces are of reaches spread evenly over the scope."""

    space: HandSpace
    durations_s: FloatArray
    traces_m: FloatArray
    starts_us: IntArray


def _metric(
    stem: str, suffix: str, title: str, unit: str, definition: str, has_ratio: bool = True
) -> Metric:
    return Metric(stem, suffix, title, unit, GROUP, definition, VAN_MEULEN, has_ratio)


def _per_reach(stem: str, suffix: str, title: str, unit: str, definition: str) -> list[Metric]:
    return [
        _metric(
            f"reach_{stem}_{how}",
            suffix,
            f"{title}, {AGGREGATES[how]}",
            unit,
            f"{definition} This is the {AGGREGATES[how]} over all reaches.",
            has_ratio=how == "mean",
        )
        for how in _SPREAD
    ]


_OF_SPACE = (
    _metric(
        "hand_pelvis_max",
        "m",
        "Hand–pelvis, furthest",
        "m",
        "The greatest distance of the hand from the pelvis, within a reach or not.",
    ),
    _metric(
        "hand_pelvis_mean",
        "m",
        "Hand–pelvis, mean",
        "m",
        "The mean distance of the hand from the pelvis, within a reach or not.",
    ),
    _metric(
        "work_area",
        "m2",
        "Work area",
        "m²",
        "The convex hull of the hand's positions around the pelvis, seen from above.",
    ),
)
_OF_HANDS = (
    _metric(
        "reach_one_handed_count",
        "",
        "One-handed reaches",
        "",
        "Reaches during which the other hand was recorded, and did not reach.",
    ),
    _metric(
        "reach_two_handed_count",
        "",
        "Two-handed reaches",
        "",
        "Reaches that overlap one of the other hand.",
        has_ratio=False,
    ),
)
_OF_JOINTS = tuple(
    _metric(stem, "deg", f"{name.capitalize()} range", "°", f"The greatest less the least {name}.")
    for stem, _, name in _JOINTS
)
_OF_REACHES = (
    *_per_reach("hand_pelvis", "m", "Reach distance", "m", "A reach's furthest from the pelvis."),
    *_per_reach(
        "jerk_rms", "mps3", "Reach RMS jerk", "m/s³", "RMS jerk of the hand against the pelvis."
    ),
    *(
        metric
        for (stem, _, name), word in zip(_JOINTS, ("elbow", "flexion", "abduction"), strict=True)
        for metric in _per_reach(
            stem, "deg", f"Reach {word} range", "°", f"The range of {name} within a reach."
        )
    ),
)


def _lacking(placements: Collection[str], side: str) -> list[str]:
    needed = (("pelvis", "sternum"), (f"{side}_upper_arm",), (f"{side}_wrist",))
    return [" or ".join(map(spoken, n)) for n in needed if set(n).isdisjoint(placements)]


def has_arm(placements: Collection[str]) -> bool:
    """Whether these sensors could give the position of either hand."""
    return any(not _lacking(placements, side) for side in SIDES)


def body_with(
    body: Body | None, placements: Collection[str], side: str, name: str
) -> Body | Missing:
    """The body if it gives that series of an arm, and otherwise what it lacks."""
    if body is None:
        lacking = ", ".join(_lacking(placements, side))
        return Missing(
            f"It needs a body model, which lacks these sensors: {lacking}."
            if lacking
            else "It needs a body model, which these sensors do not give."
        )
    obstacle = body.obstacle(f"{side}_{name}")
    return Missing(obstacle) if obstacle else body


def _body_with(inputs: MetricInputs, side: str, name: str) -> Body | Missing:
    return body_with(inputs.body, inputs.sensors, side, name)


def time_of_arm(inputs: MetricInputs, side: str) -> Intervals:
    """When the hand's position is known or, with no body model, when the wrist is valid."""
    body, wrist = _body_with(inputs, side, HAND_POSITION), inputs.sensors.get(f"{side}_wrist")
    if not isinstance(body, Missing):
        return body.usable(f"{side}_{HAND_POSITION}")
    return wrist.valid if wrist else NEVER


def _applies(inputs: MetricInputs) -> bool:
    bodies = (_body_with(inputs, side, HAND_POSITION) for side in SIDES)
    return has_arm(inputs.sensors) or not all(isinstance(body, Missing) for body in bodies)


def _compute(inputs: MetricInputs, time: Intervals) -> BodyResult:
    rule = inputs.settings.get("reaching_space", ReachingSpaceRule())
    memo = next((sensor.store.results for sensor in inputs.sensors.values()), None) or Memo(0)
    sides, details = {}, {}
    for side in SIDES:
        values, details[side] = _of_hand(inputs, side, time, rule, memo)
        values |= _of_joints(inputs, side, time, memo)
        sides[side] = values | _handedness(inputs, side, time, rule)
    return BodyResult(sides, detail=details)


def _of_hand(
    inputs: MetricInputs, side: str, time: Intervals, rule: ReachingSpaceRule, memo: Memo
) -> tuple[dict[str, Value], HandDetail | Missing]:
    body, series = _body_with(inputs, side, HAND_POSITION), f"{side}_{HAND_POSITION}"
    space = None if isinstance(body, Missing) else hand_space(body, series, time, memo)
    if isinstance(body, Missing) or space is None:
        why = body if isinstance(body, Missing) else _NO_TIME
        values: dict[str, Value] = {metric.stem: why for metric in _OF_SPACE}
        return values | _spread("hand_pelvis", why) | _spread("jerk_rms", why), why
    values = {
        "hand_pelvis_max": space.furthest_m,
        "hand_pelvis_mean": space.total_distance_m / space.samples,
        "work_area": space.area_m2,
    }
    labels = _reaches(inputs, side, time)
    if isinstance(labels, Missing):
        values |= _spread("hand_pelvis", labels) | _spread("jerk_rms", labels)
        return values, HandDetail(space, np.empty(0), np.empty((0, 0)), np.empty(0, np.int64))
    rows = hand_rows(body, series, labels, rule.jerk_low_pass_hz, memo)
    values |= _spread("hand_pelvis", rows[:, FURTHEST_M]) | _spread("jerk_rms", rows[:, JERK_MPS3])
    shown = np.flatnonzero(np.isfinite(rows[:, FURTHEST_M]))
    shown = shown[:: len(shown) // (MOST_TRACES + 1) + 1]
    durations_s = (labels.ends - labels.starts)[shown] / 1e6
    return values, HandDetail(space, durations_s, rows[shown, TRACE_M], labels.starts[shown])


def _of_joints(inputs: MetricInputs, side: str, time: Intervals, memo: Memo) -> dict[str, Value]:
    values: dict[str, Value] = {}
    labels = _reaches(inputs, side, time)
    for stem, name, _ in _JOINTS:
        body, series = _body_with(inputs, side, name), f"{side}_{name}"
        if isinstance(body, Missing):
            values |= {stem: body} | _spread(stem, body)
            continue
        range_deg = angle_range_deg(body, series, time, memo)
        values[stem] = _NO_TIME if range_deg is None else range_deg
        if isinstance(labels, Missing):
            values |= _spread(stem, labels)
        else:
            values |= _spread(stem, angle_ranges_deg(body, series, labels, memo))
    return values


def _reaches(inputs: MetricInputs, side: str, time: Intervals) -> Spans | Missing:
    labels = inputs.tracks[f"reach_{side}"]
    if isinstance(labels, Missing):
        return labels
    if isinstance(checked := inputs.checked_part(time, f"reach_{side}"), Missing):
        return checked
    asked = labels.centred_in(checked)
    return asked if len(asked.starts) else Missing("There are no reaches in this scope.")


def _spread(stem: str, values: FloatArray | Missing) -> dict[str, Value]:
    results = dict.fromkeys(_SPREAD, values) if isinstance(values, Missing) else aggregate(values)
    return {f"reach_{stem}_{how}": results[how] for how in _SPREAD}


def _handedness(
    inputs: MetricInputs, side: str, time: Intervals, rule: ReachingSpaceRule
) -> dict[str, Value]:
    """Count one-handed and two-handed reaches, among those in which both hands were recorded."""
    stems, spans = [metric.stem for metric in _OF_HANDS], []
    checked = inputs.checked_on_both_sides().checked_part(time, f"reach_{side}")
    if isinstance(checked, Missing):
        return dict.fromkeys(stems, checked)
    for each in (side, other_side(side)):
        labels, seen = inputs.tracks[f"reach_{each}"], _seen(inputs, each)
        if isinstance(seen, Missing):
            return dict.fromkeys(stems, seen)
        if isinstance(labels, Missing):
            return dict.fromkeys(stems, labels)
        if not seen & checked:
            return dict.fromkeys(stems, Missing("It needs valid, awake time of both hands."))
        spans.append((labels, seen))
    (ours, here), (theirs, there) = spans
    ours = ours.centred_in(checked)
    ours = ours.where((here & there).covers(*ours))
    two = int(_accompanied(ours, theirs, rule.two_handed_share).sum())
    return dict(zip(stems, (len(ours.starts) - two, two), strict=True))


def _seen(inputs: MetricInputs, side: str) -> Intervals | Missing:
    if sensor := inputs.sensors.get(f"{side}_wrist"):
        return sensor.usable
    body = _body_with(inputs, side, HAND_POSITION)
    if isinstance(body, Missing):
        return Missing(f"There is no sensor on the {side} wrist.")
    return body.usable(f"{side}_{HAND_POSITION}")


def _accompanied(ours: Spans, theirs: Spans, share: float) -> BoolArray:
    """Whether each of our reaches overlaps one of theirs by that share of the shorter one."""
    first = theirs.ends.searchsorted(ours.starts, "right")
    counts = theirs.starts.searchsorted(ours.ends) - first
    our = np.repeat(np.arange(len(counts)), counts)
    their = first[our] + np.arange(len(our)) - (counts.cumsum() - counts)[our]
    starts, ends = (np.array([a[our], b[their]]) for a, b in zip(ours, theirs, strict=True))
    enough = ends.min(axis=0) - starts.max(axis=0) >= share * (ends - starts).min(axis=0)
    return np.isin(np.arange(len(counts)), our[enough])


REACHING_SPACE = BodyFamily(
    "reaching_space",
    (*_OF_SPACE, *_OF_HANDS, *_OF_JOINTS, *_OF_REACHES),
    (),
    _applies,
    _compute,
    time_of_arm,
)
