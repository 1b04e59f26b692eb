"""Whether each calibration label will do, in a sentence for the person who made it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from core.base.placements import SIDES, side_of, spoken
from core.body.interface import NEUTRAL, STEPS, TITLES
from core.body.model import listed
from core.body.pose import TRUNK
from core.body.rule import BodyRule
from core.body.skeleton import is_segment
from core.body.steps import (
    HIP_FLEXION,
    MOVEMENTS,
    PAIRS,
    CalibrationStep,
    StepMeasurement,
    apart_deg,
    good_readings,
    mount_from_steps,
    part_of,
    read,
)
from core.signals.sensor import Sensor


class CalibrationQuality(NamedTuple):
    good: bool
    sentence: str


def qualities(
    sensors: Mapping[str, Sensor], steps: Sequence[CalibrationStep], rule: BodyRule
) -> list[CalibrationQuality]:
    """One for each step, in their order."""
    able = {n: s for n, s in sorted(sensors.items()) if is_segment(n) and not s.motion_obstacle}
    return [_quality(able, steps, step, rule) for step in steps]


def _quality(
    sensors: Mapping[str, Sensor],
    steps: Sequence[CalibrationStep],
    step: CalibrationStep,
    rule: BodyRule,
) -> CalibrationQuality:
    if step.value not in STEPS:
        return CalibrationQuality(
            False, "This is not a step of the calibration, so it is not used."
        )
    if step.value == NEUTRAL:
        parts, groups = ["body"], [list(sensors)]
    elif step.value == HIP_FLEXION:
        parts, groups = ["sternum"], [[name for name in TRUNK if name in sensors][-1:]]
    else:
        parts = [part for part, pair in PAIRS.items() if step.value in dict(pair)]
        groups = [[n for p in parts if (n := f"{side}_{p}") in sensors] for side in SIDES]
    verdicts = []
    for names in filter(None, groups):
        readings = {name: read(sensors[name], step, rule) for name in names}
        flaw = _flaw(readings, rule)
        rank, verdict = (0, flaw) if flaw else (1, _fit(sensors, steps, step, names, rule))
        verdicts.append((verdict.good, rank, verdict.sentence))
    if not verdicts:
        return CalibrationQuality(
            False, f"Needs a sensor with a gyroscope on the {spoken(parts[0])}."
        )
    # One arm is enough. Where neither did it, the one that came nearer says more.
    best = max(verdict[:2] for verdict in verdicts)
    return CalibrationQuality(
        best[0], " ".join(dict.fromkeys(v[2] for v in verdicts if v[:2] == best))
    )


def _flaw(
    readings: Mapping[str, StepMeasurement | None], rule: BodyRule
) -> CalibrationQuality | None:
    if unread := [name for name, reading in readings.items() if not reading]:
        return CalibrationQuality(
            False,
            f"It holds under {rule.shortest_step_s:g} s of usable signal from the "
            f"{listed(unread)}. Lengthen or move the label.",
        )
    bad = {name: r for name, r in readings.items() if r and not r.is_good(rule)}
    if not bad:
        return None
    name = max(bad, key=lambda name: bad[name].waver_deg)
    worst, who = bad[name], f"the {spoken(name)}"
    if worst.step.value not in MOVEMENTS:
        sentence = (
            f"Not held still: {who} moved by {worst.waver_deg:.0f}°. "
            "Shorten the label to the still part."
        )
    elif worst.turn_deg < rule.turn_deg:
        sentence = (
            f"Too small: {who} turned by {worst.turn_deg:.0f}°, and {rule.turn_deg:g}° are "
            "needed. Put the label over the whole movement."
        )
    else:
        sentence = f"The {spoken(name)} did not turn about one axis. Label this movement alone."
    return CalibrationQuality(False, sentence)


def _fit(
    sensors: Mapping[str, Sensor],
    steps: Sequence[CalibrationStep],
    step: CalibrationStep,
    names: Sequence[str],
    rule: BodyRule,
) -> CalibrationQuality:
    """Judge whether a step that is good in itself makes a frame with its partner step."""
    done = "Turned about one axis" if step.value in MOVEMENTS else "Held still"
    if step.value == NEUTRAL:
        return CalibrationQuality(True, f"{done}.")
    angles = []
    for name in names:
        sensor = sensors[name]
        if not (neutrals := good_readings(sensor, steps, NEUTRAL, rule)):
            return CalibrationQuality(
                True, f"{done}. It is used once there is a good “{TITLES[NEUTRAL]}” label."
            )
        pair = dict(PAIRS.get(part_of(name), ())) if step.value != HIP_FLEXION else {}
        partner = next((value for value in pair if value != step.value), NEUTRAL)
        own, others = read(sensor, step, rule), good_readings(sensor, steps, partner, rule)
        if not own or not others:
            return CalibrationQuality(
                True, f"{done}. It is used once there is a good “{TITLES[partner]}” label."
            )
        angles.append(max(90 - abs(90 - float(apart_deg(own.axis, r.axis))) for r in others))
        if angles[-1] < rule.apart_deg:
            return CalibrationQuality(
                False,
                f"The {spoken(name)}'s axis is only {angles[-1]:.0f}° from that of "
                f"“{TITLES[partner]}”, and {rule.apart_deg:g}° are needed. Check both labels.",
            )
        rest = [other for other in steps if other == step or other.value != step.value]
        if pair and not mount_from_steps(sensor, rest, neutrals[0], rule):
            return CalibrationQuality(
                False,
                f"With “{TITLES[partner]}”, it does not fit how the {spoken(name)} hangs in "
                "the neutral pose. Check that the two labels are not exchanged.",
            )
    arm = f" on the {side}" if (side := side_of(names[0])) else ""
    return CalibrationQuality(True, f"{done}{arm}, {min(angles):.0f}° from “{TITLES[partner]}”.")
