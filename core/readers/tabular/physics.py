"""What samples say of their units: the size of gravity, and the gyroscope against its turning.

Each second or so of the sample has one vote, so a stretch of garbage cannot outweigh the rest.
"""

import math
from dataclasses import dataclass

import numpy as np

from core.base.arrays import FloatArray
from core.base.rules import setting
from core.base.units import GRAVITY_MPS2

ACC_UNITS_MPS2 = {"g": GRAVITY_MPS2, "mg": GRAVITY_MPS2 / 1000, "m/s2": 1.0}
GYR_UNITS_DPS = {"deg/s": 1.0, "rad/s": math.degrees(1)}


@dataclass(frozen=True)
class UnitRule:
    piece_s: float = setting(1.0, "Length of a piece that votes", "s", source="Reachmark")
    gravity_error: float = setting(0.25, "Tolerance on gravity's size", source="Reachmark")
    min_share: float = setting(0.25, "Share of pieces that must show gravity", source="Reachmark")
    weakest_g: float = setting(0.35, "Smallest mean that may hold gravity", "g", source="Reachmark")
    least_likeness: float = setting(0.4, "Least likeness to gravity", source="Reachmark")
    sure_likeness: float = setting(0.6, "Likeness that leaves no doubt", source="Reachmark")
    least_slow: float = setting(0.5, "Least slow share in fast turning", source="Reachmark")
    strongest_g: float = setting(4.0, "Largest usual acceleration", "g", source="Reachmark")
    turn_s: float = setting(0.25, "Time over which a turn is measured", "s", source="Reachmark")
    min_turn_deg: float = setting(3.0, "Smallest turn that counts", "°", source="Reachmark")
    min_agreement: float = setting(0.8, "Correlation of the two turns", source="Reachmark")
    min_turns: int = setting(3, "Pieces that must show a turn", source="Reachmark")
    gain_factor: float = setting(4.0, "Tolerance on the gyroscope's gain", source="Reachmark")
    fastest_dps: float = setting(1000.0, "Fastest usual turning", "°/s", source="Reachmark")
    fastest_rps: float = setting(35.0, "Widest range of a gyroscope", "rad/s", source="Reachmark")
    busiest_g: float = setting(1.7, "Usual size in vigorous movement", "g", source="Reachmark")
    noise_g: float = setting(0.003, "Least unsteadiness assumed", "g", source="Reachmark")
    min_dps_per_g: float = setting(15.0, "Least turning per shaking", "°/s/g", source="Reachmark")


UNIT_RULE = UnitRule()


def pieces_of(stretches: list[FloatArray], rate_hz: float) -> FloatArray:
    """The complete rows of each stretch, cut into (pieces, rows, channels)."""
    stretches = [rows[(np.abs(rows) < 1e12).all(axis=1)] for rows in stretches]
    length = max(min(max(round(rate_hz * UNIT_RULE.piece_s), 8), max(map(len, stretches))), 1)
    pieces = np.concatenate(
        [s[: len(s) // length * length].reshape(-1, length, s.shape[1]) for s in stretches]
    )
    # Programs write zeros for time with no samples, and those say nothing of a unit.
    has_values = pieces.any(axis=(1, 2))
    return pieces[has_values] if has_values.any() else pieces


def gravity_shares(acc: FloatArray) -> dict[str, float]:
    """For each unit, the share of pieces in which the acceleration would be gravity."""
    mean = np.linalg.norm(acc.mean(axis=1), axis=1)
    low, high = np.quantile(np.linalg.norm(acc, axis=2), [0.25, 0.75], axis=1)
    shares = {}
    for unit, factor in ACC_UNITS_MPS2.items():
        errors = np.abs(np.stack([mean, low, high]) * factor / GRAVITY_MPS2 - 1)
        # Shaking leaves the mean at 1 g; turning leaves the size at 1 g.
        fits = (errors[0] < UNIT_RULE.gravity_error) | (
            errors[1:] < UNIT_RULE.gravity_error / 2
        ).all(0)
        shares[unit] = float(fits.mean())
    return shares


def gravity_likeness(acc: FloatArray) -> float:
    """From 0 to 1, in any unit: how far the acceleration is a slow vector of constant length.

    Gravity is one. Movement alone averages out within a second or so, since a limb cannot keep
    gaining speed, and what is left of it changes in length from each piece to the next.
    """
    slow = np.linalg.norm(acc.mean(axis=1), axis=1)
    whole = np.linalg.norm(acc, axis=2).mean(axis=1)
    usual = np.median(slow)
    is_usual = np.abs(slow - usual) <= UNIT_RULE.gravity_error * usual
    return float(np.median(slow / np.maximum(whole, 1e-12)) * is_usual.mean())


def calm_share(acc: FloatArray, unit: str) -> float:
    """The share of pieces whose size stays at 1 g, as when a sensor rests or only turns."""
    sizes = np.quantile(np.linalg.norm(acc, axis=2), [0.1, 0.9], axis=1)
    errors = np.abs(sizes * ACC_UNITS_MPS2[unit] / GRAVITY_MPS2 - 1)
    return float((errors < UNIT_RULE.gravity_error / 2).all(axis=0).mean())


def may_be_turning_gravity(acc: FloatArray, unit: str) -> bool:
    """Whether fast turning may hide gravity's constant length.

    With gravity, the size cannot average much under 1 g for a whole piece, short of a fall.
    """
    whole = np.linalg.norm(acc, axis=2).mean(axis=1)
    low_g, usual_g = np.quantile(whole, [0.1, 0.5]) * ACC_UNITS_MPS2[unit] / GRAVITY_MPS2
    is_in_range = low_g > 1 - UNIT_RULE.gravity_error and usual_g < UNIT_RULE.busiest_g
    return bool(is_in_range and steady_size(acc) > UNIT_RULE.least_slow * np.median(whole))


def surely_gravity(acc: FloatArray, unit: str) -> bool:
    """Whether 1 g in this unit shows too clearly to be movement that happens to have that size."""
    in_g = acc * ACC_UNITS_MPS2[unit] / GRAVITY_MPS2
    is_near = np.abs(np.linalg.norm(in_g.mean(axis=1), axis=1) - 1) < UNIT_RULE.gravity_error
    is_steady = np.linalg.norm(in_g.std(axis=1), axis=1) < UNIT_RULE.gravity_error / 2
    least = UNIT_RULE.min_share
    return bool(is_near.mean() > 1 - least or (is_near & is_steady).mean() > least)


def steady_size(acc: FloatArray) -> float:
    """The usual size of the part that does not average out: gravity, where it is there."""
    return float(np.median(np.linalg.norm(acc.mean(axis=1), axis=1)))


def usual_size(vectors: FloatArray) -> float:
    return float(np.median(np.linalg.norm(vectors, axis=2)))


def unit_in_vigorous_movement(acc: FloatArray) -> str | None:
    """Guess the unit of a sensor that never rests: the one that puts it near a steady 1 g."""
    sizes = np.quantile(np.linalg.norm(acc, axis=2), [0.25, 0.5, 0.75])
    lasting = np.linalg.norm(np.median(acc.reshape(-1, 3), axis=0))
    if sizes[2] - sizes[0] < UNIT_RULE.gravity_error * sizes[1]:
        return None
    for unit, factor in ACC_UNITS_MPS2.items():
        usual_g, lasting_g = np.array([sizes[1], lasting]) * factor / GRAVITY_MPS2
        is_near = 1 / UNIT_RULE.busiest_g < usual_g < UNIT_RULE.busiest_g
        if is_near and lasting_g > UNIT_RULE.weakest_g:
            return unit
    return None


def turning_per_g(acc_mps2: FloatArray, gyr: FloatArray) -> float:
    """The gyroscope's size for each g by which acceleration varies: bodies do both at once."""
    shaking_g = np.linalg.norm(acc_mps2.std(axis=1), axis=1) / GRAVITY_MPS2
    turning = np.linalg.norm(gyr, axis=2).mean(axis=1)
    return float(np.median(turning / np.maximum(shaking_g, UNIT_RULE.noise_g)))


def gyroscope_gain_dps(acc_mps2: FloatArray, gyr: FloatArray, rate_hz: float) -> float | None:
    """What one unit of the gyroscope must be to turn gravity as the accelerometer saw it turn.

    Seen from the sensor, a fixed direction u changes as du/dt = u × ω. None if too few pieces
    hold a turn on which the two sensors agree.
    """
    lag = max(round(UNIT_RULE.turn_s * rate_hz), 1)
    if acc_mps2.shape[1] < 3 * lag:
        return None
    size = np.linalg.norm(acc_mps2, axis=2, keepdims=True)
    up = acc_mps2 / np.maximum(size, 1e-9)
    seen = _changes(up, lag)
    implied = _changes(np.cumsum(np.cross(up, gyr), axis=1) / rate_hz, lag)
    both, seen_sq, implied_sq = (
        np.einsum("pij,pij->p", a, b)
        for a, b in ((seen, implied), (seen, seen), (implied, implied))
    )
    votes = (
        (seen_sq / seen.shape[1] > math.radians(UNIT_RULE.min_turn_deg) ** 2)
        & (both > UNIT_RULE.min_agreement * np.sqrt(seen_sq * implied_sq))
        & (np.median(size[..., 0], axis=1) < UNIT_RULE.strongest_g * GRAVITY_MPS2)
    )
    if votes.sum() < UNIT_RULE.min_turns:
        return None
    return math.degrees(np.median(both[votes] / implied_sq[votes]))


def _changes(signal: FloatArray, lag: int) -> FloatArray:
    """From the mean of each `lag` rows to the mean of the next, which averages jolts out."""
    sums = np.cumsum(signal, axis=1)
    means = (sums[:, lag:] - sums[:, :-lag]) / lag
    changes: FloatArray = means[:, lag:] - means[:, :-lag]
    return changes
