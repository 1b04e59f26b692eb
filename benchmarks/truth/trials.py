"""One wrist making a list of isolated movements, with its exact path, for testing kinematics."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.base.arrays import FloatArray
from core.simulation import body
from core.simulation.gestures import hold_in_air, travel, tremble
from core.simulation.imu import CALIBRATED, MARGIN, NOMINAL_RATE_HZ, Imu, SensorErrors, derivative
from core.simulation.motion import Script, Vector

# A ball in front of the shoulder, all of which the wrist can reach.
WORKSPACE_CENTRE_M = np.array([0.31, 0.0, -0.20])
WORKSPACE_RADIUS_M = 0.17


@dataclass(frozen=True)
class Movement:
    """A straight minimum-jerk movement that starts where the one before ended."""

    distance_m: float
    duration_s: float
    direction: Vector = (1.0, 0.0, 0.0)  # forward, left, up; of any length
    submovements: int = 1
    tremor_m: float = 0.0  # amplitude; 0.002 is plain to see
    rest_s: float = 3.0  # the pause after it
    # A hand that pauses in mid-air is never quite still. These are the sizes of its wobbles.
    sway_m: float = 0.0
    turning_deg: float = 0.0


@dataclass(frozen=True)
class Trial:
    """Vectors are (n, 3). The sensor's +x points to the hand; the truth is forward, left, up."""

    rate_hz: float
    time_s: FloatArray
    acc_mps2: FloatArray
    gyr_dps: FloatArray
    position_m: FloatArray  # from where the wrist starts
    velocity_mps: FloatArray
    spans_s: FloatArray  # start and end of each movement


def perform(
    movements: Sequence[Movement],
    *,
    noise: bool = True,
    seed: int = 0,
    rate_hz: float = NOMINAL_RATE_HZ,
    lead_s: float = 5.0,
    side: str = "right",
    errors: SensorErrors = CALIBRATED,
) -> Trial:
    """Rest for `lead_s`, then make each movement.

    What the arm cannot reach, the trunk adds, so any list can be performed. `noise` brings noise,
    `errors` and a crooked mounting; the rate is exact either way.
    """
    hand = f"{side}_hand"
    centre = body.shoulder(side)[:, 0] + WORKSPACE_CENTRE_M
    still = dict.fromkeys(("pelvis", "attitude", "lean"), (0.0, 0.0, 0.0))
    script = Script({**still, hand: centre - (0.05, 0, 0.08), f"{side}_twist": (-0.3, 0.3, 0)})
    script.now_s = lead_s
    spans, wobbles = [], np.random.default_rng([seed, 1])
    for movement in movements:
        start_s, duration_s = script.now_s, movement.duration_s
        direction = np.asarray(movement.direction, float)
        change = movement.distance_m * direction / np.linalg.norm(direction)
        aim = script.pose[hand] + change - centre
        beyond = aim * (1 - WORKSPACE_RADIUS_M / max(math.hypot(*aim), WORKSPACE_RADIUS_M))
        travel(script, hand, change - beyond, start_s, duration_s, movement.submovements)
        travel(script, "pelvis", beyond, start_s, duration_s, movement.submovements)
        tremble(script, side, movement.tremor_m, start_s, duration_s)
        if movement.sway_m or movement.turning_deg:
            size = movement.sway_m, math.radians(movement.turning_deg)
            hold_in_air(script, side, *size, start_s + duration_s, movement.rest_s, wobbles)
        spans.append((start_s, start_s + duration_s))
        script.now_s += duration_s + movement.rest_s

    rng = np.random.default_rng(seed)
    imu = replace(Imu.drawn(rng, errors=errors) if noise else Imu(), rate_hz=rate_hz)
    count = imu.samples_before(script.now_s)
    times_s = imu.times_s(0, count)
    wrist = body.segment(script.motion(), f"{side}_wrist", times_s)
    values = imu.read(wrist, count, rng)
    path = np.broadcast_to(wrist.origin - wrist.origin[:, :1], (3, len(times_s)))
    return Trial(
        rate_hz=rate_hz,
        time_s=times_s[MARGIN:-MARGIN],
        acc_mps2=values[:3].T.copy(),
        gyr_dps=values[3:].T.copy(),
        position_m=path[:, MARGIN:-MARGIN].T.copy(),
        velocity_mps=derivative(path, rate_hz).T.copy(),
        spans_s=np.array(spans).reshape(-1, 2),
    )
