"""The kinematic body: from a Motion to the position and orientation of each segment.

The world's z is up. The body's x is forward, y left and z up its spine. Arrays are (3, n), or
(3, 1) where constant. The channels of a Motion are:

- `pelvis`: the point between the hips, in the world.
- `attitude`: heading, pitch (−90° is lying on the back) and roll about the spine. With `pelvis`
  it makes the base frame.
- `lean`: the trunk on the base frame: twist, forward bend and tip. It moves the shoulders and
  leaves the hands where they are.
- `<side>_hand`: the wrist, in the base frame.
- `<side>_twist`: pronation (0 is palm down) and the elbow's swivel away from the trunk.
- `<side>_foot`: the ankle, in the world, so that a planted foot stays put.
"""

from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray
from core.simulation.motion import Motion

UPPER_ARM_M, FOREARM_M = 0.31, 0.27
THIGH_M, SHANK_M = 0.43, 0.42
SHOULDER_HEIGHT_M, SHOULDER_WIDTH_M, HIP_WIDTH_M = 0.50, 0.36, 0.18
ANKLE_HEIGHT_M = 0.08
LEFTWARD = {"left": 1.0, "right": -1.0}


class Frame(NamedTuple):
    """An origin and three right-handed unit axes."""

    origin: FloatArray
    x: FloatArray
    y: FloatArray
    z: FloatArray

    def direction(self, local: FloatArray) -> FloatArray:
        if self.x.shape[1] == self.y.shape[1] == self.z.shape[1] == 1:
            return np.asarray(np.einsum("ij,jn->in", np.hstack(self[1:]), local))
        return np.asarray(self.x * local[0] + self.y * local[1] + self.z * local[2])

    def point(self, local: FloatArray) -> FloatArray:
        return self.origin + self.direction(local)

    def carrying(self, local: "Frame") -> "Frame":
        """A frame given within this one, as seen from outside."""
        return Frame(self.point(local.origin), *map(self.direction, local[1:]))


class LimbJoints(NamedTuple):
    """Shoulder, elbow and wrist, or hip, knee and ankle."""

    root: FloatArray
    joint: FloatArray
    tip: FloatArray
    hinge: FloatArray  # the middle joint's axis, towards the body's left


def column(x: float, y: float, z: float) -> FloatArray:
    return np.array([[x], [y], [z]])


def dot(a: FloatArray, b: FloatArray) -> FloatArray:
    return np.asarray(np.einsum("in,in->n", a, b))


def cross(a: FloatArray, b: FloatArray) -> FloatArray:
    product = np.empty(np.broadcast_shapes(a.shape, b.shape))
    for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        np.subtract(a[j] * b[k], a[k] * b[j], out=product[i])
    return product


def turned(origin: FloatArray, angles: FloatArray) -> Frame:
    """The frame after turning about z, then the new y, then the new z."""
    (c0, c1, c2), (s0, s1, s2) = np.cos(angles), np.sin(angles)
    ahead = np.array([c0 * c1, s0 * c1, -s1])
    left = np.array([-s0, c0, np.zeros_like(c0)])
    spine = np.array([c0 * s1, s0 * s1, c1])
    return Frame(origin, ahead * c2 + left * s2, left * c2 - ahead * s2, spine)


def base(motion: Motion, times_s: FloatArray) -> Frame:
    return turned(motion["pelvis"].at(times_s), motion["attitude"].at(times_s))


def trunk(motion: Motion, times_s: FloatArray) -> Frame:
    """The trunk within the base frame: twisted about z, bent forward, then tipped to the right."""
    angles = motion["lean"].at(times_s)
    # Reading a lean as twice its half-angle's tangent still gives an exact rotation, without sines.
    scale = 2 / (1 + angles * angles / 4)
    s0, s1, s2 = scale * angles / 2
    c0, c1, c2 = scale - 1
    left = np.array([-s0, c0, np.zeros_like(c0)])
    spine = np.array([c0 * s1, s0 * s1, c1])
    ahead = np.array([c0 * c1, s0 * c1, -s1])
    return Frame(column(0, 0, 0), ahead, left * c2 + spine * s2, spine * c2 - left * s2)


def shoulder(side: str) -> FloatArray:
    """Where a shoulder sits on the trunk."""
    return column(0, LEFTWARD[side] * SHOULDER_WIDTH_M / 2, SHOULDER_HEIGHT_M)


def arm(motion: Motion, side: str, times_s: FloatArray) -> tuple[LimbJoints, FloatArray]:
    """An arm within the base frame, and its pronation."""
    pronation, swivel, _ = motion[f"{side}_twist"].at(times_s)
    root = trunk(motion, times_s).direction(shoulder(side))
    wrist = motion[f"{side}_hand"].at(times_s)
    # Tipping the hinge's left end up swings a left elbow outwards and a right one inwards.
    left = np.array([np.zeros_like(swivel), np.ones_like(swivel), LEFTWARD[side] * swivel])
    return _bend(root, wrist, left, UPPER_ARM_M, FOREARM_M, -1), pronation


def leg(motion: Motion, side: str, times_s: FloatArray) -> LimbJoints:
    """A leg in the world."""
    pelvis = base(motion, times_s)
    hip = pelvis.origin + pelvis.y * (LEFTWARD[side] * HIP_WIDTH_M / 2)
    return _bend(hip, motion[f"{side}_foot"].at(times_s), pelvis.y, THIGH_M, SHANK_M, 1)


def segment(motion: Motion, placement: str, times_s: FloatArray) -> Frame:
    """The frame in the world of the spot where a sensor is worn.

    On a limb, x runs along the bone away from the trunk; on a wrist, z leaves the back of the hand.
    """
    side, _, part = placement.partition("_")
    if part == "wrist":
        limb, pronation = arm(motion, side, times_s)
        along = (limb.tip - limb.joint) / FOREARM_M
        roll = LEFTWARD[side] * pronation
        across = limb.hinge * np.cos(roll) + cross(along, limb.hinge) * np.sin(roll)
        pelvis = base(motion, times_s)
        return _framed(pelvis.point(limb.tip), pelvis.direction(along), pelvis.direction(across))
    if part == "shank":
        limb = leg(motion, side, times_s)
        along = (limb.tip - limb.joint) / SHANK_M
        return _framed(limb.tip - 0.08 * along, along, limb.hinge)
    if placement == "pelvis":
        back = base(motion, times_s).carrying(trunk(motion, times_s))
        return back._replace(origin=back.point(column(-0.10, 0, 0.08)))
    raise ValueError(f"The simulated body has no sensor on {placement}")


def _framed(origin: FloatArray, x: FloatArray, y: FloatArray) -> Frame:
    return Frame(origin, x, y, cross(x, y))


def _bend(
    root: FloatArray, tip: FloatArray, left: FloatArray, upper_m: float, lower_m: float, way: int
) -> LimbJoints:
    """Two bones from root to tip, hinged as near to `left` as can be; knees bend `way` 1."""
    line = tip - root
    square = dot(line, line)
    outward = cross(line, left)
    outward /= np.sqrt(dot(outward, outward))
    share = 0.5 + (upper_m**2 - lower_m**2) / 2 / square
    height = np.sqrt(np.maximum(upper_m**2 - share * share * square, 0))
    joint = root + share * line + way * height * outward
    return LimbJoints(root, joint, tip, cross(outward, line) / np.sqrt(square))
