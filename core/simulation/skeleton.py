"""A rigid body driven by its joint angles: from a Motion to every segment's frame.

In the neutral pose (palms to the thighs) every segment has x forwards, y left and z up. The
channels, in metres and degrees, are:

- `pelvis`: the point between the hips. `attitude`: its heading and forward pitch.
- `lean`: the trunk on the pelvis: twist, forward bend and tip.
- `<side>_shoulder`, `<side>_forearm` and `<side>_fingers`: the angles of `ARM_JOINTS`.
- `<side>_foot`: where the ankle is when the foot is flat. The knee follows from it.
- `<side>_roll`: the foot's heading, its roll over the toe, and its roll back on the heel.
"""

from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray
from core.base.placements import SIDES
from core.simulation.body import LEFTWARD, Frame
from core.simulation.motion import Motion, Vector

# Shoulder flexion and abduction are the two parts of one swing away from hanging, so neither
# comes first. `shoulder_rotation` is inwards, about the upper arm.
ARM_JOINTS = {
    "shoulder": ("shoulder_flexion", "shoulder_abduction", "shoulder_rotation"),
    "forearm": ("elbow_flexion", "pronation", "wrist_flexion"),
    "fingers": ("thumb_flexion", "index_flexion", "middle_flexion"),
}
HEIGHT_M = 1.75
TRUNK_M, SHOULDER_WIDTH_M, HIP_WIDTH_M = 0.504, 0.40, 0.18
UPPER_ARM_M, FOREARM_M, PALM_M, FINGER_M = 0.326, 0.256, 0.10, 0.08
LEG_PART_M, ANKLE_M = 0.43, 0.07
TOE_M, HEEL_M = 0.16, 0.06  # ahead of the ankle, and behind it
HIP_HEIGHT_M = ANKLE_M + 2 * LEG_PART_M
# The thumb's nail faces this far forwards of the back of the hand.
THUMB_TWIST_DEG = 60.0
# A leg that locks straight would jerk. Easing into it lets the leg stretch by about a millimetre.
KNEE_EASE_RAD = 0.05
X, Y, Z = range(3)


class Segment(NamedTuple):
    origin: FloatArray  # (n, 3)
    axes: FloatArray  # (n, 3, 3), as columns

    def point(self, local: Vector) -> FloatArray:
        return np.asarray(self.origin + np.einsum("nij,j->ni", self.axes, local))

    def carrying(self, joint: Vector, turn: FloatArray) -> "Segment":
        return Segment(self.point(joint), self.axes @ turn)

    def frame(self, local: Vector) -> Frame:
        """That of a sensor strapped on at this point."""
        return Frame(self.point(local).T, *self.axes.transpose(2, 1, 0))


class Skeleton:
    """The body at ascending times."""

    def __init__(self, motion: Motion, times_s: FloatArray) -> None:
        self._values = {
            name: np.broadcast_to(channel.at(times_s), (3, len(times_s)))
            for name, channel in motion.items()
        }
        heading, pitch, _ = self._values["attitude"]
        twist, bend, tip = self._values["lean"]
        self.base = Segment(self._values["pelvis"].T, about(Z, heading))
        pelvis = self.base.carrying((0, 0, 0), about(Y, pitch))
        trunk = pelvis.carrying((0, 0, 0), about(Z, twist) @ about(Y, bend) @ about(X, tip))
        # By placement: the segment, and where on it the sensor sits.
        self.worn: dict[str, tuple[Segment, Vector]] = {
            "pelvis": (pelvis, (-0.10, 0, 0.05)),
            "sternum": (trunk, (0.10, 0, 0.40)),
            "head": (trunk, (0.08, 0, 0.75)),
        }
        self.points = {
            "pelvis": pelvis.origin,
            "neck": trunk.point((0, 0, TRUNK_M)),
            "head": trunk.point((0, 0, 0.72)),
        }
        self.angles_deg: dict[str, FloatArray] = {}
        for side in SIDES:
            self._arm(side, trunk)
            self._leg(side, pelvis)

    def from_pelvis(self, point: str) -> FloatArray:
        """Forwards as the pelvis is headed, left and up."""
        offset = self.points[point] - self.base.origin
        return np.asarray(np.einsum("nji,nj->ni", self.base.axes, offset))

    def _arm(self, side: str, trunk: Segment) -> None:
        left = LEFTWARD[side]
        angle = {
            name: values
            for channel, names in ARM_JOINTS.items()
            for name, values in zip(names, self._values[f"{side}_{channel}"], strict=True)
        }
        flexion, abduction = angle["shoulder_flexion"], left * angle["shoulder_abduction"]
        plane = np.degrees(np.arctan2(abduction, flexion))
        swing = about(Z, plane) @ about(Y, -np.hypot(flexion, abduction))
        upper = trunk.carrying(
            (0, left * SHOULDER_WIDTH_M / 2, TRUNK_M),
            swing @ about(Z, -plane - left * angle["shoulder_rotation"]),
        )
        forearm = upper.carrying(
            (0, 0, -UPPER_ARM_M),
            about(Y, -angle["elbow_flexion"]) @ about(Z, -left * angle["pronation"]),
        )
        hand = forearm.carrying((0, 0, -FOREARM_M), about(X, -left * angle["wrist_flexion"]))
        nail = about(Z, np.array([-left * THUMB_TWIST_DEG]))
        digits = {
            "thumb": hand.carrying((0.045, 0, -0.04), about(Y, angle["thumb_flexion"]) @ nail),
            "index": hand.carrying((0.02, 0, -PALM_M), about(X, -left * angle["index_flexion"])),
            "middle": hand.carrying((0, 0, -PALM_M), about(X, -left * angle["middle_flexion"])),
        }
        worn: dict[str, tuple[Segment, Vector]] = {
            "shoulder": (trunk, (-0.03, left * 0.15, TRUNK_M + 0.03)),
            "upper_arm": (upper, (0, left * 0.045, -0.20)),
            "wrist": (forearm, (0, left * 0.02, -0.22)),
            "hand": (hand, (0, left * 0.015, -0.05)),
            **{name: (digit, (0, left * 0.008, -0.06)) for name, digit in digits.items()},
        }
        points = {
            "shoulder": upper.origin,
            "elbow": forearm.origin,
            "wrist": hand.origin,
            "hand": hand.point((0, 0, -PALM_M)),
            **{name: digit.point((0, 0, -FINGER_M)) for name, digit in digits.items()},
        }
        self._add(side, worn, points, angle)

    def _leg(self, side: str, pelvis: Segment) -> None:
        left = LEFTWARD[side]
        heading, over_toe, on_heel = self._values[f"{side}_roll"]
        foot = Segment(self._values[f"{side}_foot"].T, about(Z, heading))
        for ahead_m, pitch in ((TOE_M, over_toe), (-HEEL_M, -on_heel)):
            pivot = np.array([ahead_m, 0, -ANKLE_M])
            foot = foot.carrying(pivot, about(Y, pitch))
            foot = Segment(foot.point(-pivot), foot.axes)
        hip = pelvis.point((0, left * HIP_WIDTH_M / 2, 0))
        ahead, aside, up = np.einsum("nji,nj->in", self.base.axes, foot.origin - hip)
        span_m = np.sqrt(ahead**2 + aside**2 + up**2)
        half = np.arccos(np.minimum(span_m / (2 * LEG_PART_M), 1))
        half_deg = np.degrees(half**2 / np.hypot(half, KNEE_EASE_RAD))
        sideways = about(X, np.degrees(np.arctan2(aside, -up)))
        forwards = about(Y, -np.degrees(np.arcsin(ahead / span_m)) - half_deg)
        thigh = Segment(hip, self.base.axes @ sideways @ forwards)
        shank = thigh.carrying((0, 0, -LEG_PART_M), about(Y, 2 * half_deg))
        worn: dict[str, tuple[Segment, Vector]] = {
            "thigh": (thigh, (0, left * 0.07, -0.25)),
            "shank": (shank, (0.03, left * 0.03, -0.25)),
            "foot": (foot, (0.06, 0, 0)),
        }
        points = {
            "hip": hip,
            "knee": shank.origin,
            "ankle": foot.origin,
            "heel": foot.point((-HEEL_M, 0, -ANKLE_M)),
            "toe": foot.point((TOE_M, 0, -ANKLE_M)),
        }
        self._add(side, worn, points, {"knee_flexion": 2 * half_deg})

    def _add(
        self,
        side: str,
        worn: dict[str, tuple[Segment, Vector]],
        points: dict[str, FloatArray],
        angles_deg: dict[str, FloatArray],
    ) -> None:
        self.worn |= {f"{side}_{name}": value for name, value in worn.items()}
        self.points |= {f"{side}_{name}": value for name, value in points.items()}
        self.angles_deg |= {f"{side}_{name}": value for name, value in angles_deg.items()}


def about(axis: int, angle_deg: FloatArray) -> FloatArray:
    """Right-handed rotations about one axis, as (n, 3, 3)."""
    second, third = (axis + 1) % 3, (axis + 2) % 3
    turn = np.zeros((len(angle_deg), 3, 3))
    turn[:, axis, axis] = 1
    turn[:, second, second] = turn[:, third, third] = np.cos(np.radians(angle_deg))
    turn[:, third, second] = np.sin(np.radians(angle_deg))
    turn[:, second, third] = -turn[:, third, second]
    return turn
