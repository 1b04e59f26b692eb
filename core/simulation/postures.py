"""Standing, sitting and lying, the changes between them, and the fidgets within them."""

import numpy as np

from core.base.arrays import FloatArray
from core.base.placements import SIDES
from core.simulation.actor import AFFECTED, Actor
from core.simulation.body import ANKLE_HEIGHT_M, LEFTWARD, column
from core.simulation.motion import Vector

STANDING_HEIGHT_M, SEAT_HEIGHT_M = 0.92, 0.52  # of the hips
STANCE_WIDTH_M = 0.20
SEAT_BEHIND_FEET_M = 0.38

# The left wrist in the base frame, then pronation and swivel; and what full weakness adds to them.
ARM_POSES = {
    "hanging": ((0.06, 0.23, -0.055, -1.3, 0.10), (0.06, -0.02, 0.03, 0.5, 0)),
    "lap": ((0.25, 0.13, 0.13, -0.4, 0.25), (-0.02, -0.03, 0, 0.2, 0)),
    "table": ((0.27, 0.17, 0.235, -0.4, 0.25), (0, -0.02, -0.01, 0.2, 0)),
}


def arm_pose(name: str, side: str, weakness: float) -> tuple[FloatArray, FloatArray]:
    """The values of a side's `hand` and `twist` channels."""
    usual, weak = ARM_POSES[name]
    x, y, z, pronation, swivel = np.add(usual, np.multiply(weakness, weak))
    return np.array([x, LEFTWARD[side] * y, z]), np.array([pronation, swivel, 0])


def standing_pose(impairment: float) -> dict[str, Vector]:
    """Where every life starts."""
    pose: dict[str, Vector] = {
        "pelvis": (0, 0, STANDING_HEIGHT_M),
        "attitude": (0, 0, 0),
        "lean": (0, 0.02, 0),
    }
    for side in SIDES:
        weakness = impairment if side == AFFECTED else 0
        pose[f"{side}_hand"], pose[f"{side}_twist"] = arm_pose("hanging", side, weakness)
        pose[f"{side}_foot"] = (0, LEFTWARD[side] * STANCE_WIDTH_M / 2, ANKLE_HEIGHT_M)
    return pose


def place_arms(actor: Actor, name: str, within_s: float) -> None:
    """Bring both arms to one of `ARM_POSES`, each in its own time, without moving `now_s`."""
    for side in SIDES:
        hand, twist = arm_pose(name, side, actor.weakness(side))
        start_s = actor.now_s + within_s * actor.between(0, 0.2)
        duration_s = within_s * actor.between(0.6, 0.8)
        actor.move(f"{side}_hand", hand, start_s, duration_s)
        actor.move(f"{side}_twist", twist, start_s, duration_s)


def stay(actor: Actor, duration_s: float, posture: str) -> None:
    """Sit or stand quietly. Fidgets turn the forearms a little and move them under 4 cm."""
    start_s = actor.now_s
    actor.spend(duration_s, posture)
    for side in SIDES:
        hand, twist = arm_pose(
            "lap" if posture == "sitting" else "hanging", side, actor.weakness(side)
        )
        at_s = start_s + actor.between(3, 20)
        while at_s < actor.now_s - 3:
            length_s = actor.between(0.9, 1.8)
            nudge = actor.rng.uniform((-0.008, -0.008, 0), (0.008, 0.008, 0.03))
            actor.move(f"{side}_hand", hand + nudge, at_s, length_s)
            turn = np.array([actor.between(-0.3, 0.3), 0, 0])
            actor.move(f"{side}_twist", twist + turn, at_s, length_s)
            if posture == "sitting" and actor.rng.random() < 0.3:
                shuffle = actor.facing(actor.between(-0.05, 0.05), 0, 0.01)
                actor.pulse(f"{side}_foot", shuffle, at_s, length_s + 1)
            at_s += actor.between(4, 45) * (1 + actor.weakness(side))
    if posture == "standing":
        starts, lengths = actor.tiles(start_s, 2.0, 4.5)
        sway = actor.rng.normal(size=(len(starts), 3)) * (0.005, 0.005, 0)
        actor.pulse("pelvis", sway, starts, lengths)


def sit_down(actor: Actor) -> None:
    now_s, length_s = actor.now_s, _transfer_s(actor)
    actor.shift("pelvis", actor.facing(-SEAT_BEHIND_FEET_M), now_s + 0.2 * length_s, 0.8 * length_s)
    actor.shift("pelvis", (0, 0, SEAT_HEIGHT_M - STANDING_HEIGHT_M), now_s, 0.9 * length_s)
    _bow(actor, length_s, "lap")


def stand_up(actor: Actor) -> None:
    now_s, length_s = actor.now_s, _transfer_s(actor)
    actor.shift("pelvis", actor.facing(SEAT_BEHIND_FEET_M), now_s, 0.8 * length_s)
    rise = (0, 0, STANDING_HEIGHT_M - SEAT_HEIGHT_M)
    actor.shift("pelvis", rise, now_s + 0.2 * length_s, 0.8 * length_s)
    _bow(actor, length_s, "hanging")


def draw_chair_in(actor: Actor, distance_m: float) -> None:
    """Step each foot forward, and pull the chair after them."""
    for number, side in enumerate(SIDES):
        start_s = actor.now_s + 0.45 * number
        actor.shift(f"{side}_foot", actor.facing(distance_m), start_s, 1.1)
        actor.pulse(f"{side}_foot", (0, 0, 0.04), start_s, 1.1)
    actor.shift("pelvis", actor.facing(distance_m), actor.now_s + 0.15, 1.6)
    place_arms(actor, "table", 1.6)
    actor.spend(1.8, "transition")


def lie(actor: Actor, roll: float) -> None:
    """Lie down from sitting, or turn over: on the back at `roll` 0, on a side near ±1.3."""
    now_s, length_s = actor.now_s, 2 * _transfer_s(actor)
    actor.move("attitude", (actor.pose["attitude"][0], -1.5, roll), now_s, length_s)
    lying, curl = actor.base(), abs(roll) / 1.3
    for side in SIDES:
        leftward = LEFTWARD[side]
        foot = column(0.04 + 0.1 * curl, 0.1 * leftward, actor.between(-0.8, -0.74) + 0.1 * curl)
        actor.move(f"{side}_foot", lying.point(foot)[:, 0], now_s, length_s)
        hand = actor.rng.uniform((0.16, 0.08, 0.04), (0.2 + 0.12 * curl, 0.24, 0.2 + 0.25 * curl))
        start_s = now_s + length_s * actor.between(0, 0.5)
        actor.move(f"{side}_hand", hand * (1, leftward, 1), start_s, length_s / 2)
        twist = (actor.between(-1.5, 0.2), actor.between(0.1, 0.4), 0)
        actor.move(f"{side}_twist", twist, start_s, length_s / 2)
    actor.spend(length_s, "transition")


def lie_still(actor: Actor, duration_s: float) -> None:
    """Sleep in one pose, but for a twitch every few minutes."""
    start_s = actor.now_s
    actor.spend(duration_s, "lying")
    for side in SIDES:
        count = actor.rng.poisson(max(duration_s - 2, 0) / 400)
        starts = start_s + actor.rng.random(count) * (duration_s - 2)
        actor.pulse(f"{side}_twist", actor.rng.normal(size=(count, 3)) * (0.04, 0, 0), starts, 0.8)
        actor.pulse(f"{side}_hand", actor.rng.normal(size=(count, 3)) * 0.002, starts, 0.8)


def sit_up(actor: Actor) -> None:
    """From lying to sitting on the edge of the bed."""
    now_s, length_s = actor.now_s, 2 * _transfer_s(actor)
    actor.move("attitude", (actor.pose["attitude"][0], 0, 0), now_s, length_s)
    for side in SIDES:
        down_m = ANKLE_HEIGHT_M - SEAT_HEIGHT_M
        floor = actor.facing(SEAT_BEHIND_FEET_M, LEFTWARD[side] * STANCE_WIDTH_M / 2, down_m)
        actor.move(f"{side}_foot", actor.pose["pelvis"] + floor, now_s, length_s)
    place_arms(actor, "lap", length_s)
    actor.spend(length_s, "transition")


def _transfer_s(actor: Actor) -> float:
    return actor.between(1.7, 2.3) * (1 + 0.5 * actor.impairment)


def _bow(actor: Actor, length_s: float, arms: str) -> None:
    """Keep the weight over the feet, and more of it on the stronger leg."""
    bow = (0, actor.between(0.45, 0.6), 0.08 * actor.impairment * LEFTWARD[AFFECTED])
    actor.pulse("lean", bow, actor.now_s, length_s)
    place_arms(actor, arms, length_s)
    actor.spend(length_s, "transition")
