"""The four Fugl-Meyer items of Bhagubai et al. 2020, and the holds of their target postures."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray, runs
from core.base.rules import setting
from core.body.interface import ANGLES

ARM_ANGLES = tuple(angle for angle in ANGLES if angle != "knee_flexion")


class Item(NamedTuple):
    title: str
    # The joints that rise from the starting posture to the target one.
    rising: tuple[str, ...]
    # None: the item asks for as much as can be, or for a direction, and names no angle.
    targets_deg: Mapping[str, float | None]


ITEM_TABLE = {
    "A2": Item(
        "Hand from knee to ear",
        ("shoulder_abduction", "elbow_flexion"),
        {"shoulder_abduction": 90, "elbow_flexion": None, "pronation": None},
    ),
    "A3": Item(
        "Shoulder flexion",
        ("shoulder_flexion",),
        {"shoulder_flexion": 90, "shoulder_abduction": 0, "elbow_flexion": 0},
    ),
    "A4": Item(
        "Shoulder abduction",
        ("shoulder_abduction",),
        {"shoulder_abduction": 90, "elbow_flexion": 0, "pronation": None},
    ),
    "B": Item(
        "Wrist movement, arm raised",
        ("shoulder_flexion",),
        {"shoulder_flexion": 70, "elbow_flexion": 0, "index_flexion": 0, "middle_flexion": 0},
    ),
}


@dataclass(frozen=True)
class HoldRule:
    least_rise_deg: float = setting(
        10.0, "An arm takes part if it rises by", "°", source="Reachmark"
    )
    top_share: float = setting(
        0.9, "Held above this share of the rise", source="Reachmark", low=0.5, high=1
    )
    return_share: float = setting(
        0.4, "A new repetition starts under this share", source="Reachmark", high=0.5
    )
    other_arm_share: float = setting(
        0.3, "The other arm takes part too from this share of the rise", source="Reachmark", high=1
    )


def holds_in(rise_deg: FloatArray, rule: HoldRule) -> list[tuple[int, int]]:
    """For each repetition, the samples from reaching the top of its own rise to leaving it."""
    rise_deg = rise_deg - np.nanmin(rise_deg)
    holds = []
    for first, last in runs(rise_deg > rule.return_share * np.nanmax(rise_deg)):
        part = rise_deg[first:last]
        top = np.flatnonzero(part >= rule.top_share * np.percentile(part, 90))
        holds.append((first + int(top[0]), first + int(top[-1]) + 1))
    return holds
