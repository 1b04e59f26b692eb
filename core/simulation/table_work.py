"""Work at a table: P2P movements, alone or chained into reaches, with a roughly level forearm.

The weaker arm moves less often, less far, less high and more slowly, in submovements and with
tremor, and the trunk helps it more.
"""

import math

import numpy as np

from core.base.arrays import FloatArray
from core.base.placements import SIDES
from core.simulation.actor import Actor
from core.simulation.body import LEFTWARD, SHOULDER_HEIGHT_M, shoulder
from core.simulation.gestures import TREMOR_HZ, travel, tremble
from core.simulation.postures import arm_pose, place_arms
from core.simulation.truth import TrueLabel

REACH_M = 0.10  # a hand that goes further than this from where it rested has reached
SHORTEST_M = 0.06
FURTHEST_FROM_SHOULDER_M = 0.545
LONGEST_GESTURE_S = 8.0


def work_at_table(actor: Actor, duration_s: float, pause_s: float) -> None:
    """Both arms work, each to its own rhythm; the stronger rests for `pause_s` on average."""
    if math.dist(actor.pose["right_hand"], arm_pose("table", "right", 0)[0]) > 0.001:
        place_arms(actor, "table", 1.5)
        actor.spend(1.5, "transition")
    start_s = actor.now_s
    actor.spend(duration_s, "sitting")
    actor.label("task", TrueLabel(start_s, actor.now_s, "table_work"))
    for side in SIDES:
        home, _ = arm_pose("table", side, actor.weakness(side))
        mean_s = pause_s * (1 + 3 * actor.weakness(side))
        at_s = start_s + actor.between(0.6, 1.8)
        while at_s < actor.now_s - LONGEST_GESTURE_S:
            at_s = _gesture(actor, side, home, at_s) + 0.7 + actor.rng.gamma(1.5, mean_s / 1.5)
    place_arms(actor, "lap", 1.5)
    actor.spend(1.5, "transition")


def _gesture(actor: Actor, side: str, home: FloatArray, start_s: float) -> float:
    """From rest to rest: set the hand down nearby, fetch something, or carry it across."""
    rested = actor.pose[f"{side}_hand"]
    choice = actor.rng.random()
    if choice < 0.3:
        stops = [(_nearby(actor, side, home, rested), 0.0)]
    else:
        stops = [_far(actor, side, rested)]
        if choice > 0.8:
            second = _far(actor, side, rested)
            if math.dist(second[0], stops[0][0]) > SHORTEST_M:
                stops.append(second)
        stops.append((rested, 0.0))

    at_s = end_s = start_s
    bent = 0.0
    for target, bend in stops:
        end_s = _point_to_point(actor, side, target, bend - bent, at_s)
        at_s, bent = end_s + actor.between(0.04, 0.2), bend
    excursion_m = max(math.dist(target, rested) for target, _ in stops)
    if excursion_m > REACH_M:
        kind = "out_and_back" if len(stops) > 1 else "one_way"
        actor.label(f"reach_{side}", TrueLabel(start_s, end_s, kind, excursion_m))
    return end_s


def _nearby(actor: Actor, side: str, home: FloatArray, hand: FloatArray) -> FloatArray:
    """Another place to rest. It lies towards `home`, so the hand never strays far from there."""
    bearing = math.atan2(home[1] - hand[1], home[0] - hand[0]) + actor.between(-0.7, 0.7)
    distance_m = SHORTEST_M + actor.between(0, 0.06) * (1 - 0.7 * actor.weakness(side))
    return np.add(hand, (distance_m * math.cos(bearing), distance_m * math.sin(bearing), 0))


def _far(actor: Actor, side: str, hand: FloatArray) -> tuple[FloatArray, float]:
    """Something to reach for, and how far the trunk bends to help."""
    weakness = actor.weakness(side)
    distance_m = max(actor.between(0.16, 0.40) * (1 - 0.55 * weakness), 0.11)
    bearing = LEFTWARD[side] * actor.between(-0.8, 1.1)
    climb = actor.between(0.03, 0.45) * (1 - 0.8 * weakness)
    level = math.cos(climb)
    way = np.array([level * math.cos(bearing), level * math.sin(bearing), math.sin(climb)])
    bend = distance_m * way[0] * (0.3 + 0.6 * weakness)
    bent = shoulder(side)[:, 0] + (SHOULDER_HEIGHT_M * bend, 0, 0)
    while math.dist(hand + distance_m * way, bent) > FURTHEST_FROM_SHOULDER_M:
        distance_m *= 0.95
    return hand + distance_m * way, bend


def _point_to_point(
    actor: Actor, side: str, target: FloatArray, bend: float, start_s: float
) -> float:
    weakness = actor.weakness(side)
    change = target - actor.pose[f"{side}_hand"]
    distance_m = math.hypot(*change)
    submovements = 1 + int(actor.rng.binomial(2 if distance_m > REACH_M else 1, 0.7 * weakness))
    duration_s = (0.36 + 1.1 * distance_m) * actor.between(0.85, 1.2)
    duration_s *= (1 + 0.4 * weakness) * (1 + 0.3 * (submovements - 1))

    travel(actor, f"{side}_hand", change, start_s, duration_s, submovements)
    if bend:
        travel(actor, "lean", np.array([0, bend, 0]), start_s, duration_s, submovements)
    pronation = -0.4 + 0.2 * weakness + actor.between(-0.4, 0.4) * (1 - 0.6 * weakness)
    twist = (pronation, actor.between(0.2, 0.3) + 0.15 * weakness, 0)
    actor.move(f"{side}_twist", twist, start_s, duration_s)
    if weakness:
        tremor_m = weakness * actor.between(0.0003, 0.0015)
        tremble(actor, side, tremor_m, start_s, duration_s, TREMOR_HZ * actor.between(0.9, 1.1))
    actor.label(f"p2p_{side}", TrueLabel(start_s, start_s + duration_s, "", distance_m))
    return start_s + duration_s
