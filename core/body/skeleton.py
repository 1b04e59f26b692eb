"""Which sensors are joined, where their joint lies, and what it cannot do."""

from collections.abc import Collection
from typing import NamedTuple

from core.body.pose import X, Y, Z
from core.body.steps import part_of


class Joint(NamedTuple):
    proximal: str  # a part
    # A first guess at how far the joint is above each sensor in the neutral pose, in metres.
    above_m: tuple[float, float]
    # Axes that stay at right angles: the proximal one, the distal one, and the give in degrees.
    squares: tuple[tuple[int, int, float], ...] = ()


_FINGER = Joint("hand", (-0.04, 0.06), ((X, Y, 15), (X, Z, 15)))
# By the distal part. The scapula's sensor has no share in any angle of the paper's.
JOINTS = {
    "sternum": Joint("pelvis", (0.1, -0.25), ((Y, X, 30),)),
    "head": Joint("sternum", (0.15, -0.15), ((Y, X, 45),)),
    "upper_arm": Joint("sternum", (0.08, 0.2)),
    "wrist": Joint("upper_arm", (-0.12, 0.22), ((Y, Z, 15),)),
    "hand": Joint("wrist", (-0.04, 0.05), ((X, Y, 20),)),
    "thumb": Joint("hand", (0.0, 0.07), ((Y, X, 45),)),
    "index": _FINGER,
    "middle": _FINGER,
    "thigh": Joint("pelvis", (-0.08, 0.22), ((Y, X, 30),)),
    "shank": Joint("thigh", (-0.2, 0.2), ((Y, X, 10), (Y, Z, 10))),
    "foot": Joint("shank", (-0.2, 0.05), ((Y, X, 20),)),
}
_STERNUM_ABOVE_PELVIS_M = 0.35


def is_segment(placement: str) -> bool:
    return placement == "pelvis" or part_of(placement) in JOINTS


def proximal_of(segment: str, known: Collection[str]) -> str | None:
    """The known segment that it hangs from. The pelvis stands in for the sternum."""
    if segment == "pelvis":
        return None
    part = JOINTS[part_of(segment)].proximal
    if part == "sternum" and part not in known:
        part = "pelvis"
    name = part if part in ("pelvis", "sternum") else f"{segment.partition('_')[0]}_{part}"
    return name if name in known else None


def above_m(proximal: str, distal: str) -> tuple[float, float]:
    joint = JOINTS[part_of(distal)]
    stands_in = part_of(proximal) != joint.proximal
    return joint.above_m[0] + stands_in * _STERNUM_ABOVE_PELVIS_M, joint.above_m[1]
