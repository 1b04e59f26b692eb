"""Which days have enough wear, what was excluded, and results per valid day and per valid hour."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from core.base.intervals import NEVER, Intervals
from core.base.placements import SIDES, is_wrist
from core.base.rules import setting
from core.metrics import standard
from core.metrics.arm_use import ARM_USE
from core.metrics.inputs import BodyFamily, BodyResult, MetricInputs
from core.metrics.interface import NOT_ASKED, Arm, Metric, Missing, Value
from core.metrics.movements import P2P_MOVEMENTS, REACHES

GROUP = "Valid days"
HOUR_S = 3600


@dataclass(frozen=True)
class ValidDayRule:
    awake_h: float = setting(
        10.0, "A valid day has at least, awake on both wrists", "h", source="Reachmark", high=24
    )
    least_days: int = setting(
        1, "A valid Recording has so many valid days", source="Reachmark", low=1, high=365
    )
    only: bool = setting(False, "Take all metrics over valid days only", source="Reachmark")


class JudgedDay(NamedTuple):
    time: Intervals  # what was asked about of this day, less any that was left out
    awake_s: float  # of that, the awake time that is valid on both wrists
    is_left_out: bool
    is_valid: bool


def worn_time(inputs: MetricInputs) -> Intervals:
    """The time that is valid on every wrist or, with no wrist, on every sensor."""
    wrists = [sensor for placement, sensor in inputs.sensors.items() if is_wrist(placement)]
    time = inputs.asked
    for sensor in wrists or inputs.sensors.values():
        time &= sensor.valid
    return time


def judged_days(inputs: MetricInputs) -> Iterator[JudgedDay]:
    """One for each of `inputs.days`."""
    least_s = _rule(inputs).awake_h * HOUR_S
    awake = worn_time(inputs) - inputs.time_on("sleep")
    for day in inputs.days:
        asked = inputs.asked.clipped(*day)
        time = asked - inputs.left_out
        awake_s = (awake & time).total_s
        yield JudgedDay(time, awake_s, bool(asked) and not time, 0 < awake_s >= least_s)


def counted_time(inputs: MetricInputs) -> Intervals:
    """What all metrics are taken over: the time asked about, less the days that do not count."""
    if not _rule(inputs).only:
        return inputs.asked - inputs.left_out
    valid = [day for day in judged_days(inputs) if day.is_valid]
    return _joined(valid) if len(valid) >= _rule(inputs).least_days else NEVER


def _rule(inputs: MetricInputs) -> ValidDayRule:
    rule: ValidDayRule = inputs.settings.get("valid_day", ValidDayRule())
    return rule


def _joined(days: list[JudgedDay]) -> Intervals:
    return Intervals.of(span for day in days for span in day.time)


def _flow(stem: str, suffix: str, title: str, definition: str) -> Metric:
    return Metric(stem, suffix, title, suffix, GROUP, definition, follows_walking=False)


# fmt: off
FLOW = (
    _flow("day_count", "", "Days recorded", "Calendar days that the selection touches."),
    _flow("left_out_day_count", "", "Days left out", "Days that a person left out."),
    _flow("short_day_count", "", "Days too short",
          "Days with less awake time on both wrists than the settings ask for."),
    _flow("valid_day_count", "", "Valid days", "Days that are neither left out nor too short."),
    _flow("left_out", "s", "Time left out", "Time that a person left out as a day."),
    _flow("short_days", "s", "Time in short days", "All the time of the days that are too short."),
    _flow("valid_days_faulty", "s", "Valid days: faulty",
          "Time of the valid days that is faulty or unrecorded on either wrist."),
    _flow("valid_days_sleep", "s", "Valid days: asleep",
          "Sleep in the valid days that is valid on both wrists."),
    _flow("valid_days_awake", "s", "Valid days: awake",
          "Awake time of the valid days that is valid on both wrists."),
)
# fmt: on
_SUMMED = {"actigraph_use", "actigraph_awake_use", "gmac", "gross_movement"}
_SUMMED |= {"reach_count", "p2p_count"}
_FAMILY_OF = {
    metric: family
    for family in (*standard.STANDARD, ARM_USE, REACHES, P2P_MOVEMENTS)
    for metric in family.metrics
    if metric.stem in _SUMMED
}
_BOTH = next(m for m in standard.STANDARD_OF_BOTH.metrics if m.stem == "actigraph_both")
_WALKING = Metric("walking", "s", "Walking", "s", GROUP, "", follows_walking=False)
_WITH_SLEEP = ("actigraph_use", "actigraph_both")


def _rates(metric: Metric) -> tuple[Metric, Metric]:
    hours = "hours, sleep included" if metric.stem in _WITH_SLEEP else "awake hours"
    title = "Movements" if metric.stem == "p2p_count" else metric.title
    day, hour = (
        replace(
            metric,
            stem=f"{metric.stem}_per_valid_{unit}",
            title=f"{title} per valid {unit}",
            group=GROUP,
            definition=f"Over the time of the valid days that is valid on both wrists, divided by "
            f"{divisor}. {metric.definition}".strip(),
            has_ratio=metric.has_ratio and unit == "day",
        )
        for unit, divisor in (("day", "their number"), ("hour", f"its {hours}"))
    )
    return day, hour


_RATES = {metric: _rates(metric) for metric in (*_FAMILY_OF, _BOTH, _WALKING)}
# The metric that each rate is made from.
TOTAL_OF = {rate: metric for metric, rates in _RATES.items() for rate in rates}


def _compute(inputs: MetricInputs, time: Intervals) -> BodyResult:
    days = [day for day in judged_days(inputs) if day.time or day.is_left_out]
    valid = [day for day in days if day.is_valid]
    short = [day for day in days if not day.is_valid and not day.is_left_out]
    worn, sleep = _joined(valid) & worn_time(inputs), inputs.time_on("sleep")
    flow: dict[str, Value] = {
        "day_count": len(days),
        "left_out_day_count": len(days) - len(valid) - len(short),
        "short_day_count": len(short),
        "valid_day_count": len(valid),
        "left_out": (inputs.asked & inputs.left_out).total_s,
        "short_days": _joined(short).total_s,
        "valid_days_faulty": (_joined(valid) - worn).total_s,
        "valid_days_sleep": (worn & sleep).total_s,
        "valid_days_awake": (worn - sleep).total_s,
    }
    rule, awake = _rule(inputs), time & worn
    too_few = None
    if len(valid) < rule.least_days:
        too_few = Missing(
            f"{len(valid)} of the days here have {rule.awake_h:g} h of valid, awake time, and the "
            f"settings ask for {rule.least_days}."
        )

    # The time that each total is taken over. Walking's includes the walking, whatever was asked.
    over_s = dict.fromkeys(_RATES, awake.total_s) | {_WALKING: (worn - sleep).total_s}
    with_sleep_s = (awake | (worn & sleep)).total_s
    over_s |= {metric: with_sleep_s for metric in _RATES if metric.stem in _WITH_SLEEP}

    def rates(totals: Mapping[Metric, Value]) -> dict[str, Value]:
        found: dict[str, Value] = {}
        for metric, total in totals.items():
            divisors = len(valid), over_s[metric] / HOUR_S
            for rate, divisor in zip(_RATES[metric], divisors, strict=True):
                found[rate.stem] = _divided(total, divisor)
        return found

    wanted = {x.stem for rate, x in TOTAL_OF.items() if rate.stem in (inputs.wanted or [rate.stem])}
    within = replace(inputs, selection=worn, wanted=frozenset(wanted))
    arms = {side: within.arm(side, awake) for side in SIDES}
    arms = {s: too_few if too_few and isinstance(arm, Arm) else arm for s, arm in arms.items()}
    sides = {side: rates(_totals(arm)) for side, arm in arms.items()}
    walking = inputs.tracks["walking"]
    if not isinstance(walking, Missing):
        walked: Value = (inputs.time_on("walking") & (worn - sleep)).total_s
    else:
        walked = walking
    whole = rates({_BOTH: _both_moving(*arms.values()), _WALKING: too_few or walked})
    return BodyResult(sides, flow | whole)


def _divided(total: Value, divisor: float) -> Value:
    if isinstance(total, Missing):
        return total
    return total / divisor if divisor else Missing("The valid days have no such time.")


def _totals(arm: Arm | Missing) -> dict[Metric, Value]:
    if isinstance(arm, Missing):
        return dict.fromkeys(_FAMILY_OF, arm)
    return {
        metric: family.compute(arm)[metric.stem] if metric.stem in (arm.wanted or ()) else NOT_ASKED
        for metric, family in _FAMILY_OF.items()
    }


def _both_moving(left: Arm | Missing, right: Arm | Missing) -> Value:
    if isinstance(left, Missing):
        return left
    if isinstance(right, Missing):
        return right
    return standard.STANDARD_OF_BOTH.compute(left, right)[_BOTH.stem]


def _is_long_enough(inputs: MetricInputs) -> bool:
    """Whether the Recording could hold a valid day at all."""
    longest_us = max((sensor.grid.end_us for sensor in inputs.sensors.values()), default=0)
    return bool(inputs.left_out) or longest_us / 1e6 >= _rule(inputs).awake_h * HOUR_S


VALID_DAYS = BodyFamily(
    "valid_days",
    tuple(rate for metric in _FAMILY_OF for rate in _RATES[metric]),
    (*FLOW, *_RATES[_BOTH], *_RATES[_WALKING]),
    _is_long_enough,
    _compute,
)
