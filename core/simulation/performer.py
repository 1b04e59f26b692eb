"""A person who does as asked, one thing after another, and notes what was really done."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray
from core.base.placements import SIDES, other_side
from core.simulation.body import LEFTWARD
from core.simulation.motion import Script, Vector
from core.simulation.skeleton import (
    ANKLE_M,
    ARM_JOINTS,
    HIP_HEIGHT_M,
    HIP_WIDTH_M,
    LEG_PART_M,
)
from core.simulation.truth import TrueLabel

# Degrees by the names of `ARM_JOINTS`. A joint that is left out is at zero.
Pose = Mapping[str, float]
LAP: Pose = {"shoulder_flexion": 5, "shoulder_rotation": 20, "elbow_flexion": 55, "pronation": 60}
CYCLE_S, SWING_S = 1.2, 0.44
STEP_TURN_DEG = 45.0


class Stride(NamedTuple):
    """One swing of one foot. Its stance lasts from `heel_strike_s` to the next `toe_off_s`."""

    side: str
    toe_off_s: float
    heel_strike_s: float
    length_m: float
    steady: bool  # of full length: not the first or last step of a walk, nor part of a turn


class Performer:
    """Starts standing in the neutral pose. `impairment` is from 0 (none) to 1 (severe)."""

    def __init__(self, affected: str = "right", impairment: float = 0.0) -> None:
        self.affected, self.impairment = affected, impairment
        self.labels: defaultdict[str, list[TrueLabel]] = defaultdict(list)
        self.strides: list[Stride] = []
        self.sitting = False
        pose: dict[str, Vector] = {"attitude": (0, 0, 0), "lean": (0, 0, 0)}
        pose["pelvis"] = (0, 0, HIP_HEIGHT_M)
        for side in SIDES:
            pose |= {f"{side}_{channel}": (0, 0, 0) for channel in (*ARM_JOINTS, "roll")}
            pose[f"{side}_foot"] = (0, LEFTWARD[side] * HIP_WIDTH_M / 2, ANKLE_M)
        self.script = Script(pose)

    @property
    def now_s(self) -> float:
        return self.script.now_s

    @property
    def resting(self) -> Pose:
        return LAP if self.sitting else {}

    def weakness(self, side: str) -> float:
        return self.impairment if side == self.affected else 0.0

    @contextmanager
    def labelled(self, value: str, *tracks: str) -> Iterator[None]:
        start_s = self.now_s
        yield
        for track in tracks:
            self.labels[track].append(TrueLabel(start_s, self.now_s, value))

    def wait(self, duration_s: float, posture: str | None = None) -> None:
        """Let time pass, and with it whatever has been written to start now."""
        posture = posture or ("sitting" if self.sitting else "standing")
        labels, start_s = self.labels["posture"], self.now_s
        if labels and labels[-1].value == posture:
            start_s = labels.pop().start_s
        self.script.now_s += duration_s
        labels.append(TrueLabel(start_s, self.now_s, posture))

    def start_pose(self, side: str, pose: Pose, duration_s: float) -> None:
        if unknown := set(pose).difference(*ARM_JOINTS.values()):
            raise ValueError(f"The arm has no joint angle named {sorted(unknown)}.")
        for channel, names in ARM_JOINTS.items():
            target = np.array([pose.get(name, 0.0) for name in names])
            self.script.move(f"{side}_{channel}", target, self.now_s, duration_s)

    def pose(self, sides: Sequence[str], pose: Pose, duration_s: float = 1.5) -> None:
        for side in sides:
            self.start_pose(side, pose, duration_s)
        self.wait(duration_s)

    def sit(self) -> None:
        self._change_seat(sitting=True)

    def stand(self) -> None:
        self._change_seat(sitting=False)

    def walk(self, strides: int = 6, stride_m: float = 1.0) -> None:
        """Straight on, from standing to standing. The legs allow strides of up to 1.3 m.

        The affected leg swings for longer, by a quarter at an impairment of 1.
        """
        with self.labelled("walking", "walking"):
            self._step(2 * strides, stride_m / 2, 0.0, "cyclical_walking")

    def turn(self, left_deg: float = 180.0) -> None:
        """Step round on the spot."""
        count = math.ceil(abs(left_deg) / STEP_TURN_DEG)
        with self.labelled("turn", "turn"):
            self._step(count, 0.0, left_deg / count, "variable_walking")

    def _headed(self, ahead_m: float, left_m: float, heading_deg: float) -> FloatArray:
        level = complex(ahead_m, left_m) * np.exp(1j * np.radians(heading_deg))
        return np.array([level.real, level.imag, 0.0])

    def _change_seat(self, sitting: bool, duration_s: float = 2.4) -> None:
        if sitting == self.sitting:
            return
        self.sitting, script = sitting, self.script
        change = self._headed(LEG_PART_M, 0, script.pose["attitude"][0])
        change[2] = LEG_PART_M
        sign = -1 if sitting else 1
        # The hips stay lower than a straight leg would hold them, all the way.
        script.shift("pelvis", sign * change, self.now_s, duration_s)
        script.pulse("lean", (0, 30, 0), self.now_s, duration_s)
        for side in SIDES:
            self.start_pose(side, self.resting, duration_s)
        self.wait(duration_s, "transition")

    def _step(self, count: int, step_m: float, turn_deg: float, posture: str) -> None:
        """`count` steps, and one more that brings the feet together."""
        self.stand()
        script, start_s, half_s = self.script, self.now_s, CYCLE_S / 2
        drop_m, bounce_m = 0.006 + 0.23 * step_m**2, 0.15 * step_m**2
        script.shift("pelvis", (0, 0, -drop_m), start_s, half_s + 0.2)
        side = "left" if turn_deg > 0 else "right"
        for number in range(count + 1):
            strike_s = start_s + 0.2 + (number + 1) * half_s
            if number < count:
                forwards = self._headed(step_m, 0, script.pose["attitude"][0])
                script.shift("pelvis", forwards, strike_s + 0.05 - half_s, CYCLE_S)
                script.shift("attitude", (turn_deg, 0, 0), strike_s - half_s, CYCLE_S)
                script.shift("pelvis", (0, 0, bounce_m), strike_s + 0.05, half_s / 2)
                script.shift("pelvis", (0, 0, -bounce_m), strike_s + 0.05 + half_s / 2, half_s / 2)
                for arm, sign in ((other_side(side), 1), (side, -1)):
                    swing_deg = sign * 26 * step_m * (1 - 0.7 * self.weakness(arm))
                    script.pulse(f"{arm}_shoulder", (swing_deg, 0, 0), strike_s - half_s, CYCLE_S)
                    elbow_deg = max(swing_deg, 0)
                    script.pulse(f"{arm}_forearm", (elbow_deg, 0, 0), strike_s - half_s, CYCLE_S)
            self._swing(side, strike_s, steady=step_m > 0 and 0 < number < count)
            side = other_side(side)
        script.shift("pelvis", (0, 0, drop_m), strike_s, half_s)
        self.wait(strike_s + half_s - start_s, posture)

    def _swing(self, side: str, strike_s: float, steady: bool) -> None:
        """Bring a foot to below where its hip is going."""
        script, foot, roll = self.script, f"{side}_foot", f"{side}_roll"
        swing_s = SWING_S * (1 + 0.25 * self.weakness(side))
        off_s, heading_deg = strike_s - swing_s, script.pose["attitude"][0]
        beside = self._headed(0, LEFTWARD[side] * HIP_WIDTH_M / 2, heading_deg)
        change = (script.pose["pelvis"] + beside - script.pose[foot]) * (1, 1, 0)
        length_m = float(np.linalg.norm(change))
        script.shift(foot, change, off_s, swing_s)
        script.pulse(foot, (0, 0, 0.04), off_s, swing_s)
        script.shift(roll, (heading_deg - script.pose[roll][0], 0, 0), off_s, swing_s)
        # As in real gait, the foot pitches fastest at toe-off and is furthest back at heel strike.
        vigour = min(1.0, 0.3 + 0.7 * length_m) * (1 - 0.35 * self.weakness(side))
        toe_deg, heel_deg, push_s = 55 * vigour, 20 * vigour, 0.14
        script.shift(roll, (0, toe_deg, 0), off_s - push_s, 2 * push_s)
        script.shift(roll, (0, -toe_deg, heel_deg), off_s + push_s, swing_s - push_s)
        script.shift(roll, (0, 0, -heel_deg), strike_s, 0.15)
        self.strides.append(Stride(side, off_s, strike_s, length_m, steady))
