"""What a therapist asks of the arms: the calibration protocol, Fugl-Meyer items and reaches."""

from collections.abc import Sequence

import numpy as np

from core.base.placements import SIDES
from core.body.interface import NEUTRAL
from core.simulation.performer import Performer, Pose
from core.simulation.skeleton import THUMB_TWIST_DEG

BENT: Pose = {"elbow_flexion": 90}
PALM_DOWN: Pose = {**BENT, "pronation": 90}
# The still steps of Bhagubai et al. 2020, Table 1, before and after the pronation.
HAND_STEPS: dict[str, Pose] = {
    "hand_flat": PALM_DOWN,
    "hand_sideways": BENT,
    "thumb_flat": {**BENT, "pronation": 90 - THUMB_TWIST_DEG},
    "thumb_sideways": {**PALM_DOWN, "shoulder_abduction": 90 - THUMB_TWIST_DEG},
    "palm_down": PALM_DOWN,
}
SHOULDER_STEPS: dict[str, Pose] = {
    "shoulder_adducted": BENT,
    "shoulder_abducted": {**BENT, "shoulder_abduction": 90},
}
# By item: the target posture, and what an impairment of 1 adds to it.
ITEM_POSES: dict[str, tuple[Pose, Pose]] = {
    "A2": (
        {"shoulder_abduction": 90, "shoulder_rotation": -80, "elbow_flexion": 135}
        | {"pronation": -70},
        {"shoulder_abduction": -45, "shoulder_rotation": 40, "elbow_flexion": -30, "pronation": 60},
    ),
    "A3": (
        {"shoulder_flexion": 90},
        {"shoulder_flexion": -40, "shoulder_abduction": 20, "elbow_flexion": 50},
    ),
    "A4": (
        {"shoulder_abduction": 90},
        {"shoulder_abduction": -40, "shoulder_flexion": 15, "elbow_flexion": 55, "pronation": -30},
    ),
    "B": (
        {"shoulder_flexion": 75, "pronation": 80},
        {"shoulder_flexion": -25, "elbow_flexion": 40, "index_flexion": 45, "middle_flexion": 50},
    ),
}
OTHER_KNEE: Pose = {
    "shoulder_flexion": 30,
    "shoulder_abduction": -20,
    "shoulder_rotation": 40,
    "elbow_flexion": 10,
    "pronation": 60,
}
WRIST_RANGE_DEG = 55.0
MIXED_RANGES_DEG = {
    "shoulder_flexion": (-10, 65),
    "shoulder_abduction": (0, 45),
    "shoulder_rotation": (-25, 40),
    "elbow_flexion": (5, 120),
    "pronation": (-60, 75),
    "wrist_flexion": (-40, 45),
    "thumb_flexion": (0, 45),
    "index_flexion": (0, 75),
    "middle_flexion": (0, 75),
}


def neutral(person: Performer, hold_s: float = 4.0) -> None:
    with person.labelled(NEUTRAL, "calibration"):
        person.wait(hold_s)


def protocol(person: Performer, sides: Sequence[str] = SIDES, hold_s: float = 3.0) -> None:
    """The ten steps, standing, with these arms together. A weak arm is helped into each pose."""

    def hold(steps: dict[str, Pose]) -> None:
        for step, pose in steps.items():
            person.pose(sides, pose)
            with person.labelled(step, "calibration"):
                person.wait(hold_s)

    person.stand()
    person.wait(1.0)
    hold(HAND_STEPS)
    person.pose(sides, {**BENT, "pronation": -80})
    person.wait(1.0)
    with person.labelled("pronation", "calibration"):
        person.pose(sides, {**BENT, "pronation": 80}, 2.0)
    person.wait(1.0)
    hold(SHOULDER_STEPS)
    person.pose(sides, {})
    neutral(person, hold_s + 1)
    # The label holds the bow alone: with the way back, the median rate would be nothing.
    with person.labelled("hip_flexion", "calibration"):
        person.script.shift("attitude", (0, 45, 0), person.now_s, 2.0)
        person.wait(2.0)
    person.wait(0.5)
    person.script.shift("attitude", (0, -45, 0), person.now_s, 2.0)
    person.wait(4.0)


def movement(person: Performer, sides: Sequence[str], pose: Pose, hold_s: float = 2.0) -> None:
    """To a pose and back to rest. The hold is labelled on `hold_<side>` with the pose's joints."""
    person.pose(sides, pose)
    with person.labelled(" ".join(pose), *(f"hold_{side}" for side in sides)):
        person.wait(hold_s)
    person.pose(sides, person.resting)
    person.wait(1.5)


def mixed(person: Performer, sides: Sequence[str], duration_s: float, seed: int = 0) -> None:
    """Every joint at once from pose to pose, with a short pause now and then, and back to rest."""
    rng, end_s = np.random.default_rng(seed), person.now_s + duration_s
    with person.labelled("mixed", "task"):
        while person.now_s < end_s:
            move_s = rng.uniform(1.0, 2.5)
            for side in sides:
                pose = {name: rng.uniform(*span) for name, span in MIXED_RANGES_DEG.items()}
                person.start_pose(side, pose, move_s)
            person.wait(move_s + rng.uniform(0.3, 1.5) * (rng.random() < 0.3))
        person.pose(sides, person.resting)
    person.wait(2.0)


def item(person: Performer, name: str, side: str, effort: float = 1.0) -> None:
    """One repetition by one arm, on `task`, with its target posture on `hold_<side>`.

    `effort` scales the way to the posture. In B the wrist flexes and extends during the hold.
    """
    target, shortfall = ITEM_POSES[name]
    weakness = person.weakness(side)
    pose = {
        joint: effort * (target.get(joint, 0) + weakness * shortfall.get(joint, 0))
        for joint in (*target, *shortfall)
    }
    move_s = 1.5 + weakness
    with person.labelled(name, "task", f"item_{side}"):
        person.wait(0.5)
        if name == "A2":
            person.pose([side], OTHER_KNEE, move_s)
        person.pose([side], pose, move_s)
        with person.labelled(name, f"hold_{side}"):
            if name == "B":
                range_deg = WRIST_RANGE_DEG * (1 - 0.7 * weakness)
                for share in (1, -1, 1, -1, 0):
                    person.pose([side], {**pose, "wrist_flexion": share * range_deg}, 0.8)
            else:
                person.wait(2.5)
        person.pose([side], person.resting, move_s)
        person.wait(0.5)
    person.wait(1.0)


def reach(
    person: Performer, sides: Sequence[str], outwards_deg: float = 0.0, lift_deg: float = 70.0
) -> None:
    """Out and back, on `reach_<side>`. `outwards_deg` is the direction, from straight ahead."""
    value = "two_handed" if len(sides) > 1 else "one_handed"
    move_s = 1.0 + 0.6 * max(map(person.weakness, sides))
    with person.labelled(value, *(f"reach_{side}" for side in sides)):
        for side in sides:
            raised_deg = lift_deg * (1 - 0.35 * person.weakness(side))
            pose = {
                "shoulder_flexion": raised_deg * np.cos(np.radians(outwards_deg)),
                "shoulder_abduction": raised_deg * np.sin(np.radians(outwards_deg)),
                "elbow_flexion": 15 + 45 * person.weakness(side),
                "pronation": 30,
            }
            person.start_pose(side, pose, move_s)
        person.wait(move_s + 0.3)
        person.pose(sides, person.resting, move_s)
    person.wait(2.0)
