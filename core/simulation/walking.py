"""Hemiparetic walking, written footfall by footfall, so that no two strides are alike.

The weaker leg swings longer, lifts less and circles outwards, and its arm hardly swings.
"""

import math

from core.base.placements import other_side
from core.simulation.actor import Actor
from core.simulation.body import ANKLE_HEIGHT_M, LEFTWARD
from core.simulation.postures import STANCE_WIDTH_M, STANDING_HEIGHT_M
from core.simulation.truth import TrueLabel

LONGEST_STEP_M = 0.55


def walk(actor: Actor, duration_s: float, final_turn: float | None = None) -> None:
    """From standing to standing, for about `duration_s`.

    The way meanders and turns corners; with a `final_turn` (radians, to the left) it is straight
    until that turn.
    """
    pace = actor.between(0.88, 1.12)
    step_s = (0.56 + 0.38 * actor.impairment) / pace
    step_m = (0.48 - 0.17 * actor.impairment) * pace
    steps: list[tuple[float, float]] = []
    while len(steps) < max(duration_s / step_s - 5, 2):
        if final_turn is None and actor.rng.random() < 0.06:
            steps += [(0.7 * step_m, actor.between(-0.5, 0.5))] * 3
        else:
            steps.append((step_m, actor.between(-0.03, 0.03)))
    turn = (actor.between(-1.5, 1.5) if final_turn is None else final_turn) / 3
    steps += [(0.8 * step_m, 0.0), (0.4 * step_m, turn), (0.1 * step_m, turn), (0.0, turn)]

    start_s = actor.now_s
    at_s = start_s + 0.6 * step_s
    side, behind_m, drift = "right", 0.0, 0.0
    for length_m, turn in steps:
        drift = 0.8 * drift + actor.between(-0.03, 0.03)
        asymmetry = 0.2 * actor.weakness(side) - 0.1 * actor.impairment
        this_s = step_s * (1 + asymmetry + drift + actor.between(-0.03, 0.03))
        this_m = min(length_m * (1 - drift + actor.between(-0.06, 0.06)), LONGEST_STEP_M)
        _step(actor, side, at_s, this_s, (behind_m, this_m), turn)
        at_s += this_s
        side, behind_m = other_side(side), this_m
    # The last foot closes up, so that the walk ends in the stance in which it began.
    _step(actor, side, at_s, step_s, (0.0, 0.0), 0.0)
    actor.label("walking", TrueLabel(start_s + 0.6 * step_s, at_s + step_s))
    actor.spend(0.6 * step_s, "standing")
    actor.spend(at_s + step_s - actor.now_s, "cyclical_walking")
    actor.spend(step_s, "standing")


def _step(
    actor: Actor,
    side: str,
    start_s: float,
    step_s: float,
    lengths_m: tuple[float, float],
    turn: float,
) -> None:
    """Swing one foot from `lengths_m[0]` behind the other to `lengths_m[1]` ahead of it."""
    weakness, leftward = actor.weakness(side), LEFTWARD[side]
    foot, strike_s = f"{side}_foot", start_s + step_s
    behind_m, ahead_m = lengths_m
    vigour = 0.25 + (behind_m + ahead_m) / 1.1

    # The pelvis keeps midway between the feet. Its steps overlap, so it never quite stops.
    early_s = start_s - step_s / 2
    advance = actor.facing(behind_m / 2)
    actor.shift("attitude", (turn, 0, 0), early_s, 2 * step_s)
    actor.shift("pelvis", advance + actor.facing(ahead_m / 2), early_s, 2 * step_s)
    sway = actor.facing(0, -leftward * (0.02 + 0.02 * weakness))
    actor.pulse("pelvis", sway, early_s, 2 * step_s)
    # Legs that are apart hold the hips lower.
    leg_m = STANDING_HEIGHT_M - ANKLE_HEIGHT_M
    dip_m = leg_m - math.sqrt(leg_m**2 - (0.64 * ahead_m) ** 2) + 0.002
    actor.pulse("pelvis", (0, 0, -dip_m), strike_s - 0.85 * step_s, 1.7 * step_s)

    down_m = ANKLE_HEIGHT_M - STANDING_HEIGHT_M
    landing = actor.facing(ahead_m / 2, leftward * STANCE_WIDTH_M / 2, down_m)
    actor.move(foot, actor.pose["pelvis"] + landing, start_s + 0.05 * step_s, 0.95 * step_s)
    lift_m = vigour * actor.between(0.085, 0.105) * (1 - 0.5 * weakness)
    actor.pulse(foot, (0, 0, lift_m), start_s - 0.3 * step_s, 1.25 * step_s)
    circling = actor.facing(0, leftward * 0.05 * weakness * vigour, 0.02)
    actor.pulse(foot, circling, start_s + 0.2 * step_s, 0.85 * step_s)

    jolt_m = vigour * actor.between(0.0010, 0.0020)
    jolt = actor.facing(jolt_m, jolt_m * actor.between(-1, 1), -jolt_m)
    actor.pulse(foot, jolt, strike_s - 0.08, 0.2, 1.6)
    wobble = actor.facing(0, vigour * actor.between(-0.004, 0.004))
    actor.pulse(foot, wobble, start_s, 1.2 * step_s, step_s * actor.between(3, 5))
    actor.pulse("pelvis", (0, 0, -0.3 * jolt_m), strike_s - 0.06, 0.24, 1.6)

    # As a foot lands, the other side's arm and shoulder are furthest forward.
    swing_s, swinging_s = strike_s - 0.95 * step_s, 1.9 * step_s
    for arm, reach in ((other_side(side), (0.12, 0.035)), (side, (-0.08, 0.003))):
        size = vigour * actor.between(0.8, 1.2) * (1 - 0.7 * actor.weakness(arm))
        actor.pulse(f"{arm}_hand", (size * reach[0], 0, size * reach[1]), swing_s, swinging_s)
        actor.pulse(f"{arm}_twist", (size * reach[0], 0, 0), swing_s, swinging_s)
    lean = (0.05 * leftward * vigour, 0.03 * vigour, leftward * (0.015 + 0.02 * weakness))
    actor.pulse("lean", lean, swing_s, swinging_s)
