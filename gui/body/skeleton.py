"""The stick figure's geometry: its bones, the space that it needs, and how it is looked at."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray
from core.base.placements import SIDES

Joints = Mapping[str, FloatArray]
HEAD_M = 0.095  # radius
SOLE_M = 0.03  # from the lowest point of a foot to the floor
STEEPEST_DEG = 89.0


class Bone(NamedTuple):
    start: str
    end: str
    width_m: float
    side: str | None = None  # of an arm, which has that side's colour


def _bones() -> list[Bone]:
    bones = [Bone("pelvis", "neck", 0.06), Bone("neck", "head", 0.04)]
    for side in SIDES:
        bones += [Bone("neck", f"{side}_shoulder", 0.045), Bone("pelvis", f"{side}_hip", 0.055)]
        for start, end, width_m, is_arm in (
            ("hip", "knee", 0.06, False),
            ("knee", "ankle", 0.05, False),
            ("ankle", "toe", 0.04, False),
            ("shoulder", "elbow", 0.05, True),
            ("elbow", "wrist", 0.042, True),
            ("wrist", "hand", 0.032, True),
            ("wrist", "thumb", 0.012, True),
            ("hand", "index", 0.012, True),
            ("hand", "middle", 0.012, True),
        ):
            bones.append(
                Bone(f"{side}_{start}", f"{side}_{end}", width_m, side if is_arm else None)
            )
    return bones


BONES = _bones()


def bones_of(joints: Joints) -> list[Bone]:
    return [bone for bone in BONES if bone.start in joints and bone.end in joints]


def has_feet(joints: Joints) -> bool:
    return any(name.endswith("_ankle") for name in joints)


def has_limbs(joints: Joints) -> bool:
    return any(name.endswith(("_elbow", "_knee")) for name in joints)


def grounded(joints: Joints) -> dict[str, FloatArray]:
    """The joints that are known, shifted so that the lower foot, if any, is at height zero."""
    known = {name: np.asarray(p, float) for name, p in joints.items() if np.isfinite(p).all()}
    if not has_feet(known):
        return {name: point for name, point in known.items() if name not in _hips_alone(known)}
    lowest = min(p[2] for name, p in known.items() if name.endswith(("_ankle", "_toe")))
    return {name: point + np.array([0, 0, SOLE_M - lowest]) for name, point in known.items()}


class Bounds(NamedTuple):
    """A box that holds every pose so far, so that the picture does not pump as the arm moves."""

    low: FloatArray
    high: FloatArray

    @property
    def middle(self) -> FloatArray:
        return (self.low + self.high) / 2

    @property
    def radius_m(self) -> float:
        return float(np.linalg.norm((self.high - self.low)[:2])) / 2


def bounds_of(joints: Joints, before: Bounds | None = None) -> Bounds:
    """Bounds around `grounded` joints. With legs they fit standing, so sitting looks lower."""
    points = [point + pad for point in joints.values() for pad in (-SOLE_M, SOLE_M)]
    if "head" in joints:
        points.append(joints["head"] + [0, 0, HEAD_M])
    if has_feet(joints):
        legs_m = max(
            _length_m(joints, *(f"{s}_{j}" for j in ("ankle", "knee", "hip"))) for s in SIDES
        )
        tall_m = legs_m + _length_m(joints, "pelvis", "neck", "head") + 2 * HEAD_M
        points += [np.array([-0.4, -0.4, 0]), np.array([0.4, 0.4, tall_m])]
    points += before or []
    return Bounds(np.min(points, axis=0), np.max(points, axis=0))


def _hips_alone(joints: Joints) -> list[str]:
    return [f"{side}_hip" for side in SIDES if f"{side}_knee" not in joints]


def _length_m(joints: Joints, *chain: str) -> float:
    points = np.array([joints[name] for name in chain if name in joints]).reshape(-1, 3)
    return float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())


@dataclass(frozen=True)
class Viewpoint:
    """Where the onlooker is: `around_deg` from the front towards the person's left."""

    around_deg: float = 50.0
    above_deg: float = 12.0

    def turned(self, around_deg: float, above_deg: float) -> "Viewpoint":
        return replace(
            self,
            around_deg=(self.around_deg + around_deg + 180) % 360 - 180,
            above_deg=min(max(self.above_deg + above_deg, 0), STEEPEST_DEG),
        )

    @property
    def axes(self) -> FloatArray:
        """Rows: to the right on the screen, upwards on it, and towards the onlooker."""
        around, above = math.radians(self.around_deg), math.radians(self.above_deg)
        level = np.array([math.cos(around), math.sin(around), 0])
        near = level * math.cos(above) + [0, 0, math.sin(above)]
        right = np.array([-level[1], level[0], 0])
        return np.array([right, np.cross(near, right), near])

    @property
    def caption(self) -> str:
        if self.above_deg > 60:
            return "from above"
        names = "front", "front left", "left", "back left", "back", "back right", "right"
        return f"from the {(*names, 'front right')[round(self.around_deg / 45) % 8]}"
