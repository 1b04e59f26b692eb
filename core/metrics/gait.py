"""Gait from the feet (van Meulen et al. 2016).

Differs from the paper: the path is the sensor's own, not the heel of a body model, and medians
stand beside its means.
"""

from collections.abc import Mapping

import numpy as np

from core.base.intervals import NEVER, Intervals
from core.base.placements import SIDES, other_side
from core.gait.rule import GaitRule
from core.gait.strides import Strides, strides_in
from core.metrics.aggregates import AGGREGATES, aggregate
from core.metrics.inputs import BodyFamily, BodyResult, MetricInputs
from core.metrics.interface import Metric, Missing, Value, lacking

GROUP, SOURCE = "Gait", "van Meulen et al. 2016"
NO_STRIDE = Missing("No stride was found in the walking of this scope.")
NO_CYCLE = Missing("No two strides follow each other in the walking of this scope.")

Feet = Mapping[str, Strides | Missing]  # by side; the family's `detail`

# What each stride has: its stem, unit, title and meaning.
_OF_STRIDE = (
    ("stride_length", "m", "Stride length", "the level distance from one flat foot to the next"),
    ("stance", "s", "Stance time", "the time from initial contact to toe-off"),
    ("swing", "s", "Swing time", "the time from toe-off to initial contact"),
    ("stride_time", "s", "Stride time", "the time from one initial contact to the next"),
    ("foot_lift", "m", "Foot lift", "the greatest height of the sensor above where it stood"),
)
_ENDINGS = {"median": "", "mean": "_mean", "sd": "_sd"}


def _metric(stem: str, suffix: str, title: str, unit: str, definition: str) -> Metric:
    return Metric(stem, suffix, title, unit, GROUP, definition, SOURCE, follows_walking=False)


OF_FOOT = (
    _metric("step_count", "", "Steps", "", "The swings of this foot within walking labels."),
    *(
        Metric(
            stem + ending,
            unit,
            f"{title}, {AGGREGATES[how]}",
            unit,
            GROUP,
            f"The {AGGREGATES[how]} over strides of {meaning}.",
            SOURCE,
            follows_walking=False,
            aggregate=how,
        )
        for stem, unit, title, meaning in _OF_STRIDE
        for how, ending in _ENDINGS.items()
    ),
)
OF_WALK = (
    _metric(
        "walking_speed",
        "mps",
        "Walking speed",
        "m/s",
        "The length of the strides over their time, without pauses.",
    ),
    _metric(
        "walking_distance",
        "m",
        "Walking distance",
        "m",
        "The summed stride lengths, averaged over the feet that have samples at the time.",
    ),
    _metric(
        "walking_step_count",
        "",
        "Steps of both feet",
        "",
        "Where one foot has no samples, each stride of the other counts as two steps.",
    ),
    _metric("cadence", "per_min", "Cadence", "/min", "Two steps per stride time, without pauses."),
)


def _compute(inputs: MetricInputs, time: Intervals) -> BodyResult:
    # Not `time`, which may lack the walking: these metrics are the same with and without it.
    walking = (inputs.selection & inputs.time_on("walking")) - inputs.time_on("sleep")
    feet = {side: _strides(inputs, side, walking) for side in SIDES}
    sides = {side: _of_foot(strides) for side, strides in feet.items()}
    return BodyResult(sides, _of_walk(inputs, feet), feet)


def _strides(inputs: MetricInputs, side: str, walking: Intervals) -> Strides | Missing:
    sensor = inputs.sensors.get(f"{side}_foot")
    if sensor is None:
        where = f"the {side}" if _has_foot(inputs) else "either"
        return Missing(f"There is no sensor on {where} foot.")
    if sensor.motion_obstacle:
        return lacking(sensor, sensor.motion_obstacle)
    if isinstance(labels := inputs.tracks["walking"], Missing):
        return labels
    if isinstance(checked := inputs.checked_part(walking, "walking"), Missing):
        return checked
    if checked and not checked & sensor.usable:
        return lacking(sensor, "has no valid samples in the walking of this scope")
    return strides_in(sensor, checked, inputs.settings.get("gait", GaitRule()))


def _of_foot(strides: Strides | Missing) -> dict[str, Value]:
    if isinstance(strides, Missing):
        return dict.fromkeys((metric.stem for metric in OF_FOOT), strides)
    columns = {
        "stride_length": strides.length_m,
        "stance": strides.stance_s,
        "swing": strides.swing_s,
        "stride_time": strides.stance_s + strides.swing_s,
        "foot_lift": strides.lift_m,
    }
    values: dict[str, Value] = {"step_count": float(len(strides))}
    for stem, column in columns.items():
        found = aggregate(column)
        if np.isnan(column).all():
            found = dict.fromkeys(found, NO_CYCLE if len(strides) else NO_STRIDE)
        values |= {stem + ending: found[how] for how, ending in _ENDINGS.items()}
    return values


def _of_walk(inputs: MetricInputs, feet: Feet) -> dict[str, Value]:
    found = {side: strides for side, strides in feet.items() if isinstance(strides, Strides)}
    if not found:
        why = feet["left" if "left_foot" in inputs.sensors else "right"]
        assert isinstance(why, Missing)
        return dict.fromkeys((metric.stem for metric in OF_WALK), why)
    steps = distance_m = 0.0
    for side, strides in found.items():
        stands_for = np.full(len(strides), 2)
        if found.get(other := other_side(side)):
            stands_for -= _measured(inputs, other).contains(strides.mid_swing_us)
        steps += float(stands_for.sum())
        distance_m += float(stands_for @ strides.length_m) / 2
    lengths_m = np.concatenate([strides.length_m for strides in found.values()])
    times_s = np.concatenate([strides.stance_s + strides.swing_s for strides in found.values()])
    timed = ~np.isnan(times_s)
    total_s, why = float(times_s[timed].sum()), NO_CYCLE if steps else NO_STRIDE
    return {
        "walking_speed": float(lengths_m[timed].sum()) / total_s if total_s else why,
        "walking_distance": distance_m,
        "walking_step_count": steps,
        "cadence": 2 * 60 * int(timed.sum()) / total_s if total_s else why,
    }


def _measured(inputs: MetricInputs, side: str) -> Intervals:
    foot = inputs.sensors.get(f"{side}_foot")
    return foot.usable - foot.grid.bridged if foot else NEVER


def _has_foot(inputs: MetricInputs) -> bool:
    return any(f"{side}_foot" in inputs.sensors for side in SIDES)


GAIT = BodyFamily(
    "gait",
    OF_FOOT,
    OF_WALK,
    lambda inputs: any(
        not sensor.motion_obstacle
        for placement, sensor in inputs.sensors.items()
        if placement.endswith("_foot")
    ),
    _compute,
    _measured,
)
