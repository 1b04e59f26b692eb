"""One movement of a hand, smooth or broken into submovements, with or without tremor; a pause."""

import math

import numpy as np

from core.base.arrays import FloatArray
from core.simulation.motion import Script

TREMOR_HZ = 4.7
WOBBLE_S = 1.0
# Each submovement starts when the one before is this far through: the speed dips, but not to rest.
SUBMOVEMENT_SPACING = 0.65
# Each covers this share of the distance of the one before, as corrections do.
SUBMOVEMENT_DECAY = 0.75


def travel(
    script: Script,
    channel: str,
    change: FloatArray,
    start_s: float,
    duration_s: float,
    submovements: int = 1,
) -> None:
    """Move along a straight line, with one peak of speed for each submovement."""
    each_s = duration_s / (1 + SUBMOVEMENT_SPACING * (submovements - 1))
    shares = [SUBMOVEMENT_DECAY**number for number in range(submovements)]
    for number, share in enumerate(shares):
        onset_s = start_s + number * SUBMOVEMENT_SPACING * each_s
        script.shift(channel, change * (share / sum(shares)), onset_s, each_s)


def tremble(
    script: Script,
    side: str,
    amplitude_m: float,
    start_s: float,
    duration_s: float,
    frequency_hz: float = TREMOR_HZ,
) -> None:
    """An action tremor of the wrist and of pronation, which swells and fades with a movement."""
    cycles = frequency_hz * duration_s
    shake = amplitude_m * np.array([0.36, 0.48, 0.8])
    script.pulse(f"{side}_hand", shake, start_s, duration_s, cycles)
    script.pulse(f"{side}_twist", (10 * amplitude_m, 0, 0), start_s, duration_s, cycles)


def hold_in_air(
    script: Script,
    side: str,
    sway_m: float,
    turning_rad: float,
    start_s: float,
    duration_s: float,
    rng: np.random.Generator,
) -> None:
    """A pause in which the wrist sways slowly and the forearm keeps turning."""
    count = math.ceil(duration_s / WOBBLE_S * 2)
    starts_s = start_s + np.arange(-1, count) * duration_s / count
    script.pulse(f"{side}_hand", rng.normal(0, sway_m, (count + 1, 3)), starts_s, WOBBLE_S)
    turns = rng.normal(0, turning_rad, (count + 1, 3)) * (1, 0.3, 0)
    script.pulse(f"{side}_twist", turns, starts_s, WOBBLE_S)
