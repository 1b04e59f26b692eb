"""From the orientations of segments to angles, hand positions and joints, whoever found them.

A Pose holds, for each segment that is known, rotation matrices (samples, 3, 3) from the segment to
one frame with z up. A segment is named by its sensor's placement, so `left_wrist` is the forearm.
In the neutral pose (upright, arms hanging, palms to the thighs, fingers and thumbs down) each
segment has x forwards, y left and z up.

Differs from Bhagubai et al. 2020, appendix A: see `_shoulder_deg`, `_elbow_deg`, `_pronation_deg`.
"""

from collections.abc import Collection, Mapping

import numpy as np

from core.base.arrays import FloatArray
from core.base.placements import SIDES
from core.body.interface import ANGLES, HAND_POSITION
from core.body.rule import BodyRule

Pose = Mapping[str, FloatArray]

X, Y, Z = range(3)
SERIES = tuple(f"{side}_{name}" for side in SIDES for name in (*ANGLES, HAND_POSITION))
TRUNK = ("pelvis", "sternum")
# Each hinge's proximal and distal part, and the axis along which flexion takes the distal end:
# on the left, and mirrored on the right.
_HINGES = {
    "elbow_flexion": ("upper_arm", "wrist", X, 1),
    "wrist_flexion": ("wrist", "hand", Y, -1),
    "thumb_flexion": ("hand", "thumb", X, -1),
    "index_flexion": ("hand", "index", Y, -1),
    "middle_flexion": ("hand", "middle", Y, -1),
    "knee_flexion": ("thigh", "shank", X, -1),
}
_PROJECTED_UP_TO_DEG, _OUT_OF_PLANE_FROM_DEG = 60, 80
# How far a forearm is out of the elbow's plane. A carrying angle stays well under the first.
_ELBOW_ASKEW_DEG = (30, 45)


def outwards(side: str) -> int:
    """The sign of y away from the body's middle."""
    return 1 if side == "left" else -1


def segments_for(series: str, known: Collection[str]) -> tuple[str, ...]:
    """What a series is made from, from the trunk outwards. Those not in `known` are lacking.

    The pelvis and the sternum stand in for each other, and the forearm for the hand in pronation.
    """
    side, _, name = series.partition("_")
    trunk = [segment for segment in TRUNK if segment in known]
    upper_arm, forearm, hand = (f"{side}_{part}" for part in ("upper_arm", "wrist", "hand"))
    if name == HAND_POSITION:
        return (*(trunk or ["pelvis"]), upper_arm, forearm)
    if name == "pronation":
        return (upper_arm, forearm, hand) if hand in known else (upper_arm, forearm)
    if name in _HINGES:
        return tuple(f"{side}_{part}" for part in _HINGES[name][:2])
    return (trunk[-1] if trunk else "sternum", upper_arm)


def series_of(series: str, pose: Pose, rule: BodyRule) -> FloatArray:
    """As `Body.series` gives it. The hand is where its segment begins, at the wrist."""
    side, _, name = series.partition("_")
    if name == HAND_POSITION:
        return joints_of(pose, rule)[f"{side}_wrist"]
    segments = [pose[segment] for segment in segments_for(series, pose)]
    if name == "pronation":
        return _pronation_deg(segments[0], segments[1], segments[-1], side)[:, None]
    distal = -np.einsum("nij,ni->nj", segments[0], segments[1][:, :, Z])
    distal[:, Y] *= outwards(side)
    if name == "elbow_flexion":
        angle = _elbow_deg(distal[:, X], distal[:, Y], -distal[:, Z])
    elif name in _HINGES:
        axis, sign = _HINGES[name][2:]
        angle = _angle_deg(sign * distal[:, axis], -distal[:, Z], lowest_deg=-100)
    else:
        along, across = (X, Y) if name == "shoulder_flexion" else (Y, X)
        angle = _shoulder_deg(distal[:, along], distal[:, across], -distal[:, Z])
    return angle[:, None]


def joints_of(pose: Pose, rule: BodyRule) -> dict[str, FloatArray]:
    """The points of `Body.joints` that the Pose reaches from the trunk, each (samples, 3)."""
    trunk = [pose[segment] for segment in TRUNK if segment in pose]
    if not trunk:
        return {}
    known = {"head": trunk[-1], **pose, "pelvis": trunk[0], "sternum": trunk[-1]}
    points = {"pelvis": np.zeros((len(trunk[0]), 3))}
    for point, start, segment, offset_m in _bones(rule):
        if start in points and segment in known:
            points[point] = points[start] + known[segment] @ np.array(offset_m)
    del points["waist"]
    back = about_vertical(-heading_rad(trunk[0]))
    return {name: np.einsum("nij,nj->ni", back, point) for name, point in points.items()}


def heading_rad(segment: FloatArray) -> FloatArray:
    """Where it faces. Taken from its y axis, which stays level however far it bends forwards."""
    return np.asarray(np.arctan2(-segment[..., X, Y], segment[..., Y, Y]))


def about_vertical(angle_rad: FloatArray | float) -> FloatArray:
    turn = np.zeros((*np.shape(angle_rad), 3, 3))
    turn[..., X, X] = turn[..., Y, Y] = np.cos(angle_rad)
    turn[..., Y, X] = np.sin(angle_rad)
    turn[..., X, Y], turn[..., Z, Z] = -turn[..., Y, X], 1
    return turn


def _bones(rule: BodyRule) -> list[tuple[str, str, str, tuple[float, float, float]]]:
    """Each point, the point that it hangs from, the segment between, and its place on that."""
    trunk, hand, height = rule.length_m("trunk_m"), rule.length_m("hand_m"), rule.height_m
    bones = [
        ("waist", "pelvis", "pelvis", (0.0, 0.0, 0.25 * trunk)),
        ("neck", "waist", "sternum", (0, 0, 0.75 * trunk)),
        ("head", "neck", "head", (0, 0, 0.12 * height)),
    ]
    for side in SIDES:
        out = outwards(side)
        shoulder = (0, out * rule.length_m("shoulder_width_m") / 2, 0)
        bones += [
            (f"{side}_shoulder", "neck", "sternum", shoulder),
            (f"{side}_hip", "pelvis", "pelvis", (0, out * 0.05 * height, 0)),
        ]
        limbs = (
            ("elbow", "shoulder", "upper_arm", 0, rule.length_m("upper_arm_m")),
            ("wrist", "elbow", "wrist", 0, rule.length_m("forearm_m")),
            ("hand", "wrist", "hand", 0, hand / 2),
            ("thumb", "wrist", "thumb", 0.2 * hand, 0.55 * hand),
            ("index", "hand", "index", 0.08 * hand, 0.45 * hand),
            ("middle", "hand", "middle", 0, hand / 2),
            ("knee", "hip", "thigh", 0, rule.length_m("thigh_m")),
            ("ankle", "knee", "shank", 0, rule.length_m("shank_m")),
            ("toe", "ankle", "foot", 0.11 * height, 0.039 * height),
        )
        bones += [
            (f"{side}_{point}", f"{side}_{start}", f"{side}_{part}", (ahead, 0, -down))
            for point, start, part, ahead, down in limbs
        ]
    return bones


def _angle_deg(along: FloatArray, down: FloatArray, lowest_deg: float) -> FloatArray:
    """Eq. 4 and 5 with a sign. It wraps where no joint goes, so a fist may pass 180°."""
    return np.asarray((np.degrees(np.arctan2(along, down)) - lowest_deg) % 360 + lowest_deg)


def _shoulder_deg(along: FloatArray, across: FloatArray, down: FloatArray) -> FloatArray:
    """An arm raised to 90° in one plane has no projection on the other, and above it reads 180°.

    So the lesser of the two angles passes over into the angle out of the greater one's plane. The
    greater one is always the paper's, and so are both while the arm is low.
    """
    ends = np.cos(np.radians([_OUT_OF_PLANE_FROM_DEG, _PROJECTED_UP_TO_DEG]))
    raised = np.interp(down, ends, [1, 0])
    lesser = np.clip(2 - 2 * np.abs(along) / np.maximum(np.abs(across), 1e-9), 0, 1)
    return _angle_deg(along, down + raised * lesser * (np.hypot(across, down) - down), -135)


def _elbow_deg(along: FloatArray, across: FloatArray, down: FloatArray) -> FloatArray:
    """The projection, passing over into the angle between the segments where that plane is lost.

    A sensor on the upper arm's flesh lags the bone's turn about itself. The forearm then seems to
    leave the elbow's plane, and its projection swings to 0° or 180° however the elbow is bent.
    """
    askew = np.interp(np.abs(across), np.sin(np.radians(_ELBOW_ASKEW_DEG)), [0, 1])
    return _angle_deg(along + askew * (np.hypot(along, across) - along), down, -100)


def _pronation_deg(
    upper_arm: FloatArray, forearm: FloatArray, hand: FloatArray, side: str
) -> FloatArray:
    """The hand's turn about the forearm, from the elbow's axis.

    That is the integral of its rate about that axis, less what the shoulder has turned it by.
    """
    hinge, thumbwards = upper_arm[:, :, Y], hand[:, :, X]
    unturned = np.cross(hinge, forearm[:, :, Z])
    inwards = -outwards(side) * np.cross(forearm[:, :, Z], unturned)
    along, ahead = (np.einsum("ni,ni->n", thumbwards, axis) for axis in (inwards, unturned))
    return _angle_deg(along, ahead, -180)
