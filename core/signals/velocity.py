"""The sensor's velocity in the earth frame: integrated acceleration, less its drift.

The drift is the smoothest curve that stays near the integral (a Whittaker smoother). With equal
weights, taking it away is the zero-phase Butterworth high-pass of second order. Where the wrist
rests the integral is nothing but drift, so it weighs far more there. A movement between two rests
then keeps its length, and nothing is left over to look like a return.

Most drift comes from turning, through the gyroscope's errors and the accelerometer's offsets. So
the high-pass falls to half its frequency where the wrist hardly turns, and spares slow movements.
"""

from dataclasses import dataclass

import numpy as np

from core.arrays import BoolArray, FloatArray, norms
from core.rules import setting
from core.signals.filters import low_pass

# Drift and rest are slow, so they are worked out on means over bins of this length.
BIN_S = 0.1
# At rest, the drift follows the integral up to this frequency.
REST_CUTOFF_HZ = 1.2
# How firmly the drift is kept level at the ends of a clip of up to so many bins, where a movement
# out and back would otherwise pass for a sloping drift. Level means the whole stretch's mean
# slope, so this fades in longer stretches, whose ends must depend on what is near them.
LEVEL_ENDS, CLIP_BINS = 0.1, 100
# The angular rate is averaged over this long, so that the high-pass never changes in a movement.
TURNING_WINDOW_S = 10.0


@dataclass(frozen=True)
class VelocityRule:
    drift_cutoff_hz: float = setting(
        0.1, "High-pass against drift", "Hz", source="Reachmark", low=0.05, high=1
    )
    turning_dps: float = setting(
        100.0, "High-pass in full from a mean rate of", "°/s", source="Reachmark", low=1
    )
    smoothing_hz: float = setting(
        6.0, "Low-pass of velocity", "Hz", source="Reachmark", low=1, high=20
    )
    rest_rate_dps: float = setting(4.0, "Rest: turns slower than", "°/s", source="Reachmark")
    rest_acc_mps2: float = setting(0.08, "Rest: accelerates less than", "m/s²", source="Reachmark")
    rest_speed_mps: float = setting(
        0.25, "Rest: high-passed speed is under", "m/s", source="Reachmark"
    )
    rest_s: float = setting(1.2, "Rest: lasts at least", "s", source="Reachmark", low=0.3, high=10)
    pause_s: float = setting(
        0.4, "Rest between faster movements: at least", "s", source="Reachmark", low=0.3, high=10
    )


def velocity_mps(
    earth_acc_mps2: FloatArray, gyr_dps: FloatArray, rate_hz: float, rule: VelocityRule
) -> FloatArray:
    """From an unbroken stretch of earth-frame acceleration, gravity included. Zero at rest."""
    count = len(earth_acc_mps2)
    size = max(min(round(BIN_S * rate_hz), count // 3), 1)
    edges = np.arange(0, count - size + 1, size)
    samples, centres = np.arange(count, dtype=np.float64), edges + (size - 1) / 2

    def binned(values: FloatArray) -> FloatArray:
        return np.add.reduceat(values[: edges[-1] + size], edges) / size

    acc = np.asfortranarray(earth_acc_mps2)  # several times quicker to sum along time
    integral = integrated(acc - acc.mean(axis=0), rate_hz)
    drift, rest = _drift_and_rest(binned(integral), binned(gyr_dps), size / rate_hz, rule)
    if rest.all():
        return np.zeros((count, 3))
    integral -= np.array([np.interp(samples, centres, axis) for axis in drift.T]).T
    # The fade is smooth because acceleration and jerk are differences of the result.
    moving = np.interp(samples, centres, ~rest)
    fade = moving * moving * (3 - 2 * moving)
    return np.asarray(low_pass(integral, rate_hz, rule.smoothing_hz) * fade[:, None])


def integrated(values: FloatArray, rate_hz: float) -> FloatArray:
    """The trapezoidal integral from the first sample to each."""
    return np.asarray((np.cumsum(values, axis=0) - (values + values[0]) / 2) / rate_hz)


def _drift_and_rest(
    integral: FloatArray, gyr_dps: FloatArray, bin_s: float, rule: VelocityRule
) -> tuple[FloatArray, BoolArray]:
    from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

    rate_dps = norms(gyr_dps)
    turning_dps = uniform_filter1d(rate_dps, round(TURNING_WINDOW_S / bin_s) | 1)
    moving_hz = rule.drift_cutoff_hz * np.clip(turning_dps / rule.turning_dps, 0.5, 1)

    def drift_given(rest: BoolArray) -> FloatArray:
        cutoff_hz = np.where(rest, REST_CUTOFF_HZ, moving_hz)
        return _smoothest_near(integral, np.square(np.square(2 * np.pi * cutoff_hz * bin_s)))

    def inner(mask: BoolArray) -> BoolArray:
        """Without each run's first and last bin, where a movement may be fading."""
        return np.asarray(minimum_filter1d(mask, 3))

    rest = np.zeros(len(integral), bool)
    drift = drift_given(rest)
    quiet = _quiet(integral - drift, rate_dps, bin_s, rule)
    if not quiet.any():
        return drift, rest
    long = round(rule.rest_s / bin_s)
    rest = _covered(minimum_filter1d(quiet, long, mode="constant"), long)
    if (quiet != rest).any():
        # The middle of a slow movement is briefly quiet too, but it is faster than what is
        # around it, and a pause is slower.
        speed = norms(integral - drift_given(inner(rest)))
        rest |= quiet & (speed < maximum_filter1d(speed, 2 * long + 1) / 3)
    rest = inner(rest)
    return drift_given(rest), rest


def _quiet(
    velocity: FloatArray, rate_dps: FloatArray, bin_s: float, rule: VelocityRule
) -> BoolArray:
    """The bins of every window in which the wrist hardly turns or accelerates."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    acc = np.gradient(velocity, bin_s, axis=0)

    def steady_windows(allowed: BoolArray, length_s: float) -> BoolArray:
        size = round(length_s / bin_s)
        centres = minimum_filter1d(allowed, size)
        if centres.any():
            spread = maximum_filter1d(acc, size, axis=0) - minimum_filter1d(acc, size, axis=0)
            centres &= norms(spread) < rule.rest_acc_mps2
        return _covered(centres, size)

    unturning = rate_dps < rule.rest_rate_dps
    slow = (norms(acc) < rule.rest_acc_mps2) & (norms(velocity) < rule.rest_speed_mps)
    # An uncalibrated sensor seems to accelerate in each new pose, but no arm does so for long.
    return steady_windows(unturning & slow, rule.pause_s) | steady_windows(
        unturning, rule.rest_s + rule.pause_s
    )


def _covered(centres: BoolArray, size: int) -> BoolArray:
    """All bins of the windows whose centres are marked. An even window has no middle bin."""
    from scipy.ndimage import maximum_filter1d

    return np.asarray(maximum_filter1d(centres, size, origin=size % 2 - 1, mode="constant"))


def _smoothest_near(values: FloatArray, weights: FloatArray) -> FloatArray:
    """The curve with the least Σ weight·(curve − value)² + Σ (second difference)²."""
    from scipy.linalg import solveh_banded

    count = len(values)
    bands, ones = np.zeros((3, count)), np.ones(count - 2)
    bands[0] = np.convolve(ones, [1, 4, 1]) + weights
    bands[1, :-1] = np.convolve(ones, [-2, -2])
    bands[2, :-2] = 1
    level = LEVEL_ENDS * min(CLIP_BINS / count, 1) ** 2
    for first in (0, count - 2):
        bands[0, first : first + 2] += level
        bands[1, first] -= level
    targets = values * weights[:, None]
    return np.asarray(solveh_banded(bands, targets, lower=True, check_finite=False))
