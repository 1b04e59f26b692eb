"""Time in each posture and arm activity (van Meulen et al. 2016)."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from operator import and_, or_

from core.base.intervals import NEVER, Intervals
from core.base.placements import LEG_PARTS, SIDES, spoken
from core.body.interface import HAND_POSITION
from core.metrics.inputs import BodyFamily, BodyResult, MetricInputs
from core.metrics.interface import Metric, Missing, Value
from core.metrics.reaching_space import VAN_MEULEN, body_with, time_of_arm

SITTING, STANDING, VARIABLE, CYCLICAL = POSTURES = (
    "sitting",
    "standing",
    "variable_walking",
    "cyclical_walking",
)
GROUP, BY_POSTURE = "Activity", "Arm activity by posture"
# An arm activity's stem, its title, and what is so then.
_ONE = ("arm_moving", "Arm moving", "this arm moves")
_BOTH = ("both_arms_moving", "Both arms moving", "both arms move")
_NEITHER = ("no_arm_moving", "No arm moving", "neither arm moves")


@dataclass(frozen=True)
class ActivityDetail:
    """What the chart draws."""

    postures_s: Mapping[str, float] | Missing
    # By side, then by posture: the share of that time in which the arm moves.
    moving_shares: Mapping[str, Mapping[str, Value]]


def lacking_legs(placements: Collection[str]) -> str | None:
    """A sentence on the sensors that posture still needs."""
    needed = [f"{side}_{part}" for part in ("thigh", "shank") for side in SIDES]
    lacking = ", ".join(spoken(placement) for placement in needed if placement not in placements)
    return f"It needs both legs, and these have no sensor: {lacking}." if lacking else None


def _time_and_share(stem: str, title: str, group: str, when: str, of: str) -> tuple[Metric, ...]:
    share = f"The time {when}, as a share of {of}."
    return (
        Metric(stem, "s", title, "s", group, f"Valid, awake time {when}.", VAN_MEULEN),
        Metric(f"{stem}_share", "", f"{title}, share", "", group, share, VAN_MEULEN, False),
    )


def _arm_metrics(stem: str, title: str, state: str) -> list[Metric]:
    when = f"in which {state}"
    metrics = [*_time_and_share(stem, title, GROUP, when, "the time that could be judged")]
    for posture in POSTURES:
        name = spoken(posture)
        metrics += _time_and_share(
            f"{stem}_{posture}",
            f"{name.capitalize()}: {title.lower().removeprefix('arm ')}",
            BY_POSTURE,
            f"of {name} {when}",
            f"the {name} that could be judged",
        )
    return metrics


_OF_POSTURES = [
    metric
    for posture in POSTURES
    for metric in _time_and_share(
        posture,
        spoken(posture).capitalize(),
        GROUP,
        f"labelled as {spoken(posture)}",
        "the time that has a posture",
    )
]


def _applies(inputs: MetricInputs) -> bool:
    labelled = any(inputs.valued.get(track) for track in ("posture", "arm_left", "arm_right"))
    return labelled or not lacking_legs(inputs.sensors)


def _compute(inputs: MetricInputs, time: Intervals) -> BodyResult:
    postures = _postures(inputs, time)
    whole: dict[str, Value] = {}
    for posture in POSTURES:
        if isinstance(postures, Missing):
            whole |= dict.fromkeys((posture, f"{posture}_share"), postures)
        else:
            whole |= _part(posture, postures.get(posture, NEVER), reduce(or_, postures.values()))
    arms = {side: _arm(inputs, side, time) for side in SIDES}
    sides = {side: _by_posture(_ONE[0], arm, postures) for side, arm in arms.items()}
    left, right = arms.values()
    both: tuple[Intervals, Intervals] | Missing
    if isinstance(left, Missing) or isinstance(right, Missing):
        both = neither = left if isinstance(left, Missing) else right
    else:
        seen = left[1] & right[1]
        both, neither = (left[0] & right[0], seen), (seen - left[0] - right[0], seen)
    whole |= _by_posture(_BOTH[0], both, postures) | _by_posture(_NEITHER[0], neither, postures)
    detail = ActivityDetail(
        postures if isinstance(postures, Missing) else {p: t.total_s for p, t in postures.items()},
        {side: {p: sides[side][f"{_ONE[0]}_{p}_share"] for p in POSTURES} for side in SIDES},
    )
    return BodyResult(sides, whole, detail)


def _postures(inputs: MetricInputs, time: Intervals) -> dict[str, Intervals] | Missing:
    """The time in each posture, by value, including values that a user has added."""
    labels, valued = inputs.tracks.get("posture"), inputs.valued.get("posture", {})
    if not valued and (why := lacking_legs(inputs.sensors)):
        return Missing(why)
    if isinstance(labels, Missing):
        return labels
    if isinstance(checked := inputs.checked_part(time, "posture"), Missing):
        return checked
    time = checked & _valid(inputs, (f"{side}_{part}" for side in SIDES for part in LEG_PARTS))
    postures = {value: Intervals(*spans) & time for value, spans in valued.items()}
    return postures if any(postures.values()) else Missing("No posture counts in this scope.")


def _arm(inputs: MetricInputs, side: str, time: Intervals) -> tuple[Intervals, Intervals] | Missing:
    """When the arm moves, and the time in which that could be judged."""
    track = f"arm_{side}"
    body = body_with(inputs.body, inputs.sensors, side, HAND_POSITION)
    if isinstance(body, Missing) and not inputs.valued.get(track):
        return body
    if isinstance(labels := inputs.tracks[track], Missing):
        return labels
    if isinstance(checked := inputs.checked_part(time, track), Missing):
        return checked
    if isinstance(body, Missing):
        time = checked & _valid(inputs, [f"{side}_wrist"])
    else:
        time = checked & body.usable(f"{side}_{HAND_POSITION}")
    return (inputs.time_on(track), time) if time else Missing(f"The {side} arm has no valid time.")


def _valid(inputs: MetricInputs, placements: Iterable[str]) -> Intervals:
    """The time valid for all of these sensors that are worn; if none is, for any sensor."""
    if worn := [inputs.sensors[name].valid for name in placements if name in inputs.sensors]:
        return reduce(and_, worn)
    return reduce(or_, (sensor.valid for sensor in inputs.sensors.values()), NEVER)


def _by_posture(
    stem: str,
    activity: tuple[Intervals, Intervals] | Missing,
    postures: Mapping[str, Intervals] | Missing,
) -> dict[str, Value]:
    values: dict[str, Value] = {}
    for posture in ("", *POSTURES):
        name = f"{stem}_{posture}" if posture else stem
        if isinstance(activity, Missing):
            values |= dict.fromkeys((name, f"{name}_share"), activity)
        elif not posture:
            values |= _part(name, *activity)
        elif isinstance(postures, Missing):
            values |= dict.fromkeys((name, f"{name}_share"), postures)
        else:
            values |= _part(name, activity[0], activity[1] & postures.get(posture, NEVER))
    return values


def _part(stem: str, part: Intervals, whole: Intervals) -> dict[str, Value]:
    part_s = int(part.shared_us(whole.starts, whole.ends).sum()) / 1e6
    none = Missing("There is no such time in this scope to take a share of.")
    return {stem: part_s, f"{stem}_share": part_s / whole.total_s if whole else none}


ACTIVITY = BodyFamily(
    "activity",
    tuple(_arm_metrics(*_ONE)),
    (*_OF_POSTURES, *_arm_metrics(*_BOTH), *_arm_metrics(*_NEITHER)),
    _applies,
    _compute,
    time_of_arm,
)
