"""The sensor's velocity in the earth frame, and how far it can be trusted.

Velocity is integrated acceleration less its drift, and `core.signals.drift` finds the drift from
the moments in which the hand is slow. No threshold decides which those are. Each tenth of a second
counts for more the steadier its acceleration is, the less the wrist turns, and the slower the hand
was in the estimate before. So a hold in mid-air counts even while it turns, and the middle of a
slow movement, which is steady too, loses its weight as the estimate improves.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from core.base.arrays import BoolArray, FloatArray, norms
from core.base.rules import retired, setting
from core.base.units import GRAVITY_MPS2
from core.signals.drift import (
    BIAS,
    DRIFT,
    LAG,
    OFFSET,
    PLACE,
    STATES,
    TILT,
    Drift,
    ErrorModel,
    couplings,
    smoothed_drift,
)
from core.signals.filters import low_pass
from core.signals.levelling import Bins, Levelled, unknown_in_holes
from core.signals.orientation import inverse, matrices, rotate

# What is unknown at a stretch's start, as standard deviations. They are wide on purpose: cheap
# sensors have errors this large, and a good sensor loses next to nothing by them.
_AT_FIRST = np.zeros(STATES)
_AT_FIRST[DRIFT : DRIFT + 3] = 3.0  # m/s
_AT_FIRST[PLACE : PLACE + 3] = 1.0  # m
_AT_FIRST[TILT : TILT + 3] = 0.2, 0.2, 0.08  # radians, and a share of gravity
_AT_FIRST[OFFSET : OFFSET + 3] = 1.0  # m/s²
_AT_FIRST[BIAS : BIAS + 3] = np.radians(5.0)
_AT_FIRST[LAG] = 0.03  # s
# How far each error wanders in a second, even at rest.
_WANDER = np.zeros(STATES)
_WANDER[DRIFT : DRIFT + 3] = 0.001
_WANDER[PLACE : PLACE + 3] = 0.1
_WANDER[TILT : TILT + 3] = _WANDER[BIAS : BIAS + 3] = 0.0001
# The share of a jolt in the angular rate that is left as tilt.
JOLT_TILT_SHARE = 0.1
# What lies above this frequency is a jolt, which the samples may be too far apart to add up.
JOLT_HZ = 10.0
# Far more than an arm's length, because it is applied ten times a second.
PLACE_SD_M = 4.5
# Around lost samples the drift is freer, so the hand's staying nearby has to count for more.
PLACE_SD_NEAR_HOLE_M, NEAR_HOLE_S = 1.6, 3.0

# The signs of movement are each scaled to a speed in m/s: see `_speed_sd_mps`.
STEADINESS_WINDOW_S = 0.2
FIRST_UNSTEADY_S, LATER_UNSTEADY_S = 1.0, 0.035  # times the spread of acceleration
# The estimate before is believed more in each round, as a wrong one must not confirm itself.
SPEED_WEIGHTS = (0.5, 1.4, 4.0)
# A wrong estimate passes through zero early in a slow movement, which must not pass for a hold. So
# a bin is also unsure by a share of the highest speed within this time, up to a limit.
NEARBY_S, NEARBY_SHARE, NEARBY_MOST_MPS = 0.2, 0.25, 0.02
# No arm keeps up a speed without accelerating. So an estimate is believed only up to this many
# seconds times the spread of acceleration in a window beside it, and no long rest is missed.
COASTING_S, COASTING_WINDOW_S = 4.0, 1.5
# Nor does an arm carry the hand further than this within this time.
ARM_TRAVEL_M, ARM_TRAVEL_S = 1.6, 4.0
# What an estimate has beyond either frees the tilt for this long around it, by so much a second.
LOOSEN_S, LOOSEN_RAD_PER_MPS = 2.5, 0.3
FIRST_SD_MPS, STILL_SD_MPS, LOST_SD_MPS = 0.04, 0.002, 100.0
# The hand rests where it is still for this long before and after.
REST_MARGIN_S = 0.2


@dataclass(frozen=True)
class VelocityRule:
    smoothing_hz: float = setting(
        6.0, "Low-pass of velocity", "Hz", source="Reachmark", low=1, high=20
    )
    turn_error_share: float = setting(
        0.002, "Drift: tilt that a turn adds, as a share of it", source="Reachmark", high=0.1
    )
    jolt_error_share: float = setting(
        1.0, "Drift: speed that a jolt adds, as a share of it", source="Reachmark", high=10
    )
    turning_lever_m: float = setting(
        0.55, "A turning wrist may move, as on a lever of", "m", source="Reachmark", high=5
    )
    still_mps: float = setting(0.008, "Rest: slower than", "m/s", source="Reachmark", high=0.1)
    drift_cutoff_hz: float = retired(0.1, "high-pass against drift", "Hz", low=0.05, high=1)
    turning_dps: float = retired(100.0, "high-pass in full from a mean rate of", "°/s", low=1)
    rest_rate_dps: float = retired(4.0, "rest turns slower than", "°/s")
    rest_acc_mps2: float = retired(0.08, "rest accelerates less than", "m/s²")
    rest_speed_mps: float = retired(0.25, "high-passed speed at rest is under", "m/s")
    rest_s: float = retired(1.2, "rest lasts at least", "s", low=0.3, high=10)
    pause_s: float = retired(0.4, "rest between faster movements", "s", low=0.3, high=10)


class UnbrokenSamples(NamedTuple):
    """Unbroken samples of one sensor."""

    acc_mps2: FloatArray
    gyr_dps: FloatArray
    lost: BoolArray  # the samples that were filled in over a short hole
    rate_hz: float
    source_rate_hz: float

    @classmethod
    def whole(cls, acc_mps2: FloatArray, gyr_dps: FloatArray, rate_hz: float) -> "UnbrokenSamples":
        """Samples at their source's own rate, with none lost."""
        return cls(acc_mps2, gyr_dps, np.zeros(len(acc_mps2), bool), rate_hz, rate_hz)


class Velocity(NamedTuple):
    mps: FloatArray  # (samples, 3). Zero at rest, and NaN where samples were lost.
    sd_mps: FloatArray  # of each of its three parts, as the error model has it
    free_acc_mps2: FloatArray  # on the sensor's own axes, without gravity and the sensor's errors


def hand_velocity(stretch: UnbrokenSamples, level: Levelled, rule: VelocityRule) -> Velocity:
    """The velocity over a stretch, given the first estimate of its orientation."""
    bins, rate_hz = level.bins, stretch.rate_hz
    force = rotate(level.orientation, stretch.acc_mps2)
    free = np.asfortranarray(force) - (0, 0, GRAVITY_MPS2)  # quicker to sum along time this way
    integral = integrated(free, rate_hz)
    drift = _drift(stretch, level, bins.means(integral), bins.means(force), rule)
    integral -= np.array([bins.joined(axis) for axis in drift.mps.T]).T
    velocity = low_pass(integral, rate_hz, rule.smoothing_hz)
    velocity *= _moving(bins, bins.means(velocity), rule)[:, None]
    velocity[stretch.lost] = np.nan
    free -= bins.held(np.gradient(drift.mps, bins.length_s, axis=0))
    return Velocity(
        velocity,
        bins.held(np.sqrt(drift.variance.mean(axis=1))),
        rotate(inverse(level.orientation), free),
    )


def integrated(values: FloatArray, rate_hz: float) -> FloatArray:
    """The trapezoidal integral from the first sample to each."""
    return np.asarray((np.cumsum(values, axis=0) - (values + values[0]) / 2) / rate_hz)


def _drift(
    stretch: UnbrokenSamples,
    level: Levelled,
    integral_mps: FloatArray,
    force_mps2: FloatArray,
    rule: VelocityRule,
) -> Drift:
    """Four rounds of the smoother, each weighing the bins by what the one before has found."""
    bins = level.bins
    turning_radps = bins.means(norms(np.radians(stretch.gyr_dps)))
    model = _error_model(stretch, level, integral_mps, force_mps2, turning_radps, rule)
    unsteady = _spread(force_mps2, STEADINESS_WINDOW_S / bins.length_s)
    signs = np.hypot(LATER_UNSTEADY_S * unsteady, rule.turning_lever_m * turning_radps)
    fastest_mps, is_lost = _fastest_mps(force_mps2, bins), bins.means(stretch.lost) > 0
    is_near_hole = bins.highest_within(is_lost, NEAR_HOLE_S)
    place_sd_m = np.where(is_near_hole, PLACE_SD_NEAR_HOLE_M, PLACE_SD_M)

    sd_mps = FIRST_SD_MPS + _speed_sd_mps(FIRST_UNSTEADY_S * unsteady) + LOST_SD_MPS * is_lost
    drift = smoothed_drift(model, integral_mps, sd_mps, place_sd_m)
    for weight in SPEED_WEIGHTS:
        velocity = integral_mps - drift.mps
        speed, excess_mps = norms(velocity), _beyond_an_arm_mps(velocity, bins)
        if weight != SPEED_WEIGHTS[0]:  # the first estimate is too rough to judge a rest by
            excess_mps = np.maximum(excess_mps, speed - fastest_mps)
        model, speed = _loosened(model, excess_mps, bins), np.minimum(speed, fastest_mps)
        nearby = np.minimum(NEARBY_SHARE * bins.highest_within(speed, NEARBY_S), NEARBY_MOST_MPS)
        sd_mps = _speed_sd_mps(np.hypot(signs, weight * speed)) + nearby + LOST_SD_MPS * is_lost
        drift = smoothed_drift(model, integral_mps, sd_mps, place_sd_m, weight == SPEED_WEIGHTS[-1])
    return drift


def _speed_sd_mps(sign_mps: FloatArray) -> FloatArray:
    """How far from zero the velocity may be in a bin that shows so much movement.

    It rises with the square at first, so that a true hold outweighs all of the movement around it.
    Later it rises in proportion, so that unbroken work rests on many bins and not on its slowest.
    """
    return np.asarray(STILL_SD_MPS + 5 * np.square(sign_mps) / (1 + sign_mps / 0.9))


def _error_model(
    stretch: UnbrokenSamples,
    level: Levelled,
    integral_mps: FloatArray,
    force_mps2: FloatArray,
    turning_radps: FloatArray,
    rule: VelocityRule,
) -> ErrorModel:
    """How each error grows from bin to bin. The three arrays have a row for each bin."""
    bins, gyr_radps = level.bins, np.radians(stretch.gyr_dps)
    bin_s = bins.length_s

    def jolts(values: FloatArray) -> FloatArray:
        """The variance per second of an integral whose samples catch each jolt by chance."""
        fast = values - low_pass(values, stretch.rate_hz, JOLT_HZ)
        return bins.means(np.einsum("ij,ij->i", fast, fast)) / stretch.source_rate_hz

    noise = np.tile(np.square(_WANDER), (len(force_mps2), 1))
    drift, tilt = noise[:, DRIFT : DRIFT + 3].T, noise[:, TILT : TILT + 2].T
    drift += rule.jolt_error_share**2 * jolts(stretch.acc_mps2)
    tilt += JOLT_TILT_SHARE**2 * jolts(gyr_radps)
    # This stands in for errors of gain. As states of their own, they would shrink real movements.
    noise[:, TILT : TILT + 3] += np.square(rule.turn_error_share * turning_radps)[:, None]
    noise *= bin_s
    lost_speed = unknown_in_holes(bins, stretch.lost, stretch.acc_mps2)
    noise[:, DRIFT : PLACE + 3] += lost_speed[:, None]
    tilt += level.lost_turn_rad2
    noise[0] = np.square(_AT_FIRST)

    # Levelling tilts the frame by a known angle, which is then part of the tilt's error.
    inputs, levelling = np.zeros_like(noise), level.corrections_rad[1:]
    inputs[1:, TILT : TILT + 2] = levelling
    inputs[1:, DRIFT : DRIFT + 2] = levelling[:, ::-1] * (1, -1) * (GRAVITY_MPS2 * bin_s / 2)
    inputs[1:, PLACE : PLACE + 3] = integral_mps[:-1] * bin_s
    spin_radps = bins.means(rotate(level.orientation, gyr_radps))
    axes = matrices(level.orientation[bins.middles])
    return ErrorModel(*couplings(bin_s, force_mps2, spin_radps, axes), inputs, noise)


def _fastest_mps(force_mps2: FloatArray, bins: Bins) -> FloatArray:
    """The highest speed that the acceleration just before each bin, and just after it, allows."""
    size, count = round(COASTING_WINDOW_S / bins.length_s), len(force_mps2)
    before, after = np.full((2, count), np.inf)
    if count > size:
        table = np.column_stack([np.square(norms(force_mps2)), force_mps2])
        sums = np.cumsum(np.pad(table, ((1, 0), (0, 0))), axis=0)
        means = (sums[size:] - sums[:-size]) / size
        spread = np.sqrt(np.maximum(means[:, 0] - np.square(norms(means[:, 1:])), 0))
        before[size - 1 :] = after[: len(spread)] = COASTING_S * spread
    return np.asarray(np.minimum(before, after))


def _beyond_an_arm_mps(velocity_mps: FloatArray, bins: Bins) -> FloatArray:
    """Twice what the mean velocity around each bin has beyond an arm's, as peaks are higher."""
    from scipy.ndimage import uniform_filter1d

    size = round(ARM_TRAVEL_S / bins.length_s) | 1
    mean_mps = norms(uniform_filter1d(velocity_mps, size, axis=0, mode="constant"))
    return np.asarray(2 * (mean_mps - ARM_TRAVEL_M / ARM_TRAVEL_S))


def _loosened(model: ErrorModel, excess_mps: FloatArray, bins: Bins) -> ErrorModel:
    """The model with a freer tilt around bins that came out faster than the hand can be.

    There the sensor did something that the model lacks, such as clip, or wake in a new pose.
    """
    if excess_mps.max() <= 0:
        return model
    nearby = bins.highest_within(np.maximum(excess_mps, 0), LOOSEN_S)
    noise = model.noise.copy()
    noise[:, TILT : TILT + 3] += np.square(LOOSEN_RAD_PER_MPS * nearby)[:, None] * bins.length_s
    return replace(model, noise=noise)


def _spread(vectors: FloatArray, sigma: float) -> FloatArray:
    """The RMS distance of the vectors near each from their mean, in a Gaussian window."""
    from scipy.ndimage import gaussian_filter1d

    table = np.vstack([np.ones(len(vectors)), np.square(norms(vectors)), vectors.T])
    weight, squares, *sums = gaussian_filter1d(table, sigma, mode="constant", truncate=3.5)
    variance = squares / weight - np.square(np.array(sums) / weight).sum(axis=0)
    return np.asarray(np.sqrt(np.maximum(variance, 0)))


def _moving(bins: Bins, velocity_mps: FloatArray, rule: VelocityRule) -> FloatArray:
    """For each sample, 0 at rest and 1 in movement, so that noise adds nothing to a path."""
    moves = bins.highest_within(norms(velocity_mps), REST_MARGIN_S) >= rule.still_mps
    # The fade is smooth because acceleration and jerk are differences of the result.
    share = np.clip(bins.joined(moves.astype(np.float64)), 0, 1)
    return np.asarray(share * share * (3 - 2 * share))
