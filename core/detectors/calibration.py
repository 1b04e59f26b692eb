"""Calibration labels for a Recording that has none: the ten steps, or else a neutral pose."""

from collections.abc import Collection, Mapping
from itertools import pairwise

import numpy as np

from core.base.arrays import FloatArray
from core.base.intervals import Intervals
from core.base.placements import SIDES, is_wrist
from core.base.progress import Progress
from core.base.units import to_us
from core.body.interface import NEUTRAL, STEPS
from core.body.pose import SERIES, segments_for
from core.body.steps import MOVEMENTS, apart_deg, unit
from core.detectors.interface import Detector, Evidence, Findings, Proposal
from core.detectors.poses import SETTLING_FRAMES, CalibrationRule, FrameMeans
from core.detectors.ten_steps import find_steps
from core.signals.sensor import Sensor

TRACK = "calibration"
# Of a long stand only the start is taken: the longer it lasts, the more the arms wander.
LONGEST_NEUTRAL_S = 5.0
LEAST_STEPPING_S = 3.0
STEP_NOTE = "Found by the order of the ten steps."
NEUTRAL_NOTE = "The first quiet standing. Check that the arms hang straight, palms to the thighs."


def _propose(evidence: Evidence, rule: CalibrationRule, progress: Progress) -> Findings:
    sensors = _modelled(evidence.sensors)
    if not sensors or evidence.on(TRACK):
        return Findings({})
    start_us = max(int(sensor.usable.starts[0]) for sensor in sensors.values())
    end_us = min(start_us + to_us(60 * rule.search_min), evidence.duration_us)
    frames = FrameMeans.of(sensors, start_us, end_us, progress)
    found = _protocol(frames, rule) or _standing(frames, sensors, evidence.on("walking"), rule)
    if found:
        return Findings({TRACK: found})
    why = (
        f"No neutral pose could be told for sure in the first {rule.search_min:g} min, so there "
        f"is no body model yet. Label a few seconds of standing with the arms hanging as "
        f"`{NEUTRAL}` on `{TRACK}`."
    )
    return Findings({TRACK: []}, (why,))


def _modelled(sensors: Mapping[str, Sensor]) -> dict[str, Sensor]:
    """The sensors from which a body model could make a series."""
    able = {name for name, each in sensors.items() if not each.motion_obstacle and each.usable}
    chains = (segments_for(series, able) for series in SERIES)
    return {name: sensors[name] for chain in chains if able.issuperset(chain) for name in chain}


def _protocol(frames: FrameMeans, rule: CalibrationRule) -> list[Proposal]:
    """The arms may do the steps together or in turn."""
    arms = [find_steps(frames, side, rule) for side in SIDES]
    whole = [steps for steps in arms if len(steps) == len(STEPS)]
    found: list[Proposal] = []
    for span, step in sorted(
        (span, step) for steps in whole or arms for step, span in steps.items()
    ):
        # A movement is found by its brisk part. Its slow ends are what the stills beside it lose.
        slow = SETTLING_FRAMES * (step in MOVEMENTS)
        start_us, end_us = frames.time_us((span[0] - slow, span[1] + slow))
        if found and found[-1].value == step and start_us < found[-1].end_us:
            end_us = min(end_us, found.pop().end_us)
        found.append(Proposal(start_us, end_us, 0.9, step, STEP_NOTE))
    if any(later.start_us < earlier.end_us for earlier, later in pairwise(found)):
        return [next(each for each in found if each.value == NEUTRAL)]
    return found


def _standing(
    frames: FrameMeans, sensors: Mapping[str, Sensor], walking: Intervals, rule: CalibrationRule
) -> list[Proposal]:
    """The first still pose with the legs upright as in walking, or else with hanging forearms."""
    upright = _upright_legs(frames, walking, rule)
    forearms = {
        name: np.eye(3)["xyz".index(sensor.forearm_axis[-1])]
        for name, sensor in sensors.items()
        if is_wrist(name)
    }
    for first, last in frames.stills(sensors, rule.still_dps, rule.standing_s):
        span = (first, min(last, first + round(LONGEST_NEUTRAL_S / frames.frame_s)))
        if upright:
            # The mean, since a shank leans further in walking than a thigh does.
            angles = [float(apart_deg(frames.up(name, span), up)) for name, up in upright.items()]
            off_deg = float(np.mean(angles))
        else:
            # Either end of the axis will do: nobody rests with a forearm straight up.
            angles = [float(apart_deg(frames.up(name, span), x)) for name, x in forearms.items()]
            off_deg = max((min(angle, 180 - angle) for angle in angles), default=180)
        if off_deg <= rule.tolerance_deg:
            return [Proposal(*frames.time_us(span), 0.8 if upright else 0.5, NEUTRAL, NEUTRAL_NOTE)]
    return []


def _upright_legs(
    frames: FrameMeans, walking: Intervals, rule: CalibrationRule
) -> dict[str, FloatArray]:
    """Each leg sensor's mean vertical in walking; none where there is too little of that."""
    legs = [name for name in frames.acc_mps2 if name.endswith(("_thigh", "_shank"))]
    if not legs:
        return {}
    stepping = _stepping(frames, legs, rule)
    labelled = walking.contains(frames.start_us + np.arange(len(stepping)) * frames.frame_us)
    # Labelled walking is surer, since legs also swing on a bicycle; but short walks have no label.
    for chosen in (stepping & labelled, stepping):
        if chosen.sum() * frames.frame_s >= LEAST_STEPPING_S:
            return {name: unit(frames.acc_mps2[name][chosen].mean(axis=0)) for name in legs}
    return {}


def _stepping(frames: FrameMeans, legs: Collection[str], rule: CalibrationRule) -> np.ndarray:
    from scipy.ndimage import uniform_filter1d

    speeds_dps = frames.speeds_dps(legs)
    mean_dps = uniform_filter1d(np.nan_to_num(speeds_dps), round(2 / frames.frame_s), axis=1)
    return np.asarray(((mean_dps > rule.stepping_dps) & np.isfinite(speeds_dps)).all(axis=0))


CALIBRATION = Detector("calibration", "calibration poses", CalibrationRule, _propose)
