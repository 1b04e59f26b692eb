"""The drift of integrated acceleration, by a Kalman smoother over a model of the sensor's errors.

Integrated acceleration is the hand's velocity plus drift. Drift is not arbitrary: it grows from a
tilt that leaks gravity, and from an accelerometer offset that turns with the sensor. The tilt in
turn grows from the gyroscope's bias and lag. The smoother estimates all of these together, so a
moment in which the hand is known to be slow corrects the movements before and after it as well.

The hand's velocity is the smoother's measurement noise, and the caller says how large it may be in
each bin. A second, weak measurement says that the hand stays near where it has lately been.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray, IntArray
from core.base.jit import kernel
from core.base.units import GRAVITY_MPS2

# Where each group of three numbers starts in the state. PLACE is the hand's distance from where it
# has lately been. TILT is about x and y in radians; its third number is the error of gravity in g.
DRIFT, PLACE, TILT, OFFSET, BIAS = 0, 3, 6, 9, 12
LAG = 15  # one number: the seconds by which the gyroscope is ahead of the accelerometer
STATES = 16
MEASURED = 6  # DRIFT and PLACE


@dataclass(frozen=True)
class ErrorModel:
    """The state in a bin is that of the bin before, plus the couplings and `inputs`, plus noise.

    Coupling `j` adds `gains[bin, j]` times state `sources[j]` to state `targets[j]`. They are
    applied in order, so all that read a state stand before those that change it.
    """

    targets: IntArray
    sources: IntArray
    gains: FloatArray  # (bins, couplings)
    inputs: FloatArray  # (bins, STATES)
    noise: FloatArray  # (bins, STATES), as variances; the first row is what is unknown at first


class Drift(NamedTuple):
    mps: FloatArray  # (bins, 3)
    variance: FloatArray  # (bins, 3); zero unless it was asked for


def couplings(
    bin_s: float, force_mps2: FloatArray, spin_radps: FloatArray, axes: FloatArray
) -> tuple[IntArray, IntArray, FloatArray]:
    """The targets, sources and gains of an `ErrorModel`, from the equations of inertial navigation.

    For each bin, `force_mps2` is the earth-frame acceleration with gravity, `spin_radps` the
    earth-frame angular rate, and `axes` the rotation matrix from the sensor to the earth.
    """
    x, y, z = _since_previous(force_mps2).T * bin_s
    turned = _since_previous(axes) * bin_s
    ahead = _since_previous(np.cross(spin_radps, force_mps2)) * bin_s
    gains: dict[tuple[int, int], FloatArray | float] = {
        **{(PLACE + i, DRIFT + i): -bin_s for i in range(3)},
        # A tilt adds its cross product with the force.
        (DRIFT, TILT + 1): z,
        (DRIFT + 1, TILT): -z,
        (DRIFT + 2, TILT): y,
        (DRIFT + 2, TILT + 1): -x,
        (DRIFT + 2, TILT + 2): GRAVITY_MPS2 * bin_s,
        **{(DRIFT + i, OFFSET + j): turned[:, i, j] for i in range(3) for j in range(3)},
        **{(DRIFT + i, LAG): ahead[:, i] for i in range(3)},
        **{(TILT + i, BIAS + j): axes[:, i, j] * bin_s for i in range(2) for j in range(3)},
    }
    order = sorted(gains, key=lambda pair: (pair[0] // 3 != PLACE // 3, pair))
    targets, sources = np.array(order).T.copy()
    table = np.empty((len(axes), len(order)))
    for column, pair in enumerate(order):
        table[:, column] = gains[pair]
    return targets, sources, table


def smoothed_drift(
    model: ErrorModel,
    integral_mps: FloatArray,
    speed_sd_mps: FloatArray,
    place_sd_m: FloatArray,
    with_variance: bool = False,
) -> Drift:
    """The likeliest drift in each bin, given every bin before and after it."""
    measured = np.zeros((len(integral_mps), MEASURED))
    measured[:, DRIFT : DRIFT + 3] = integral_mps
    spread = np.empty_like(measured)
    spread[:, PLACE : PLACE + 3] = np.square(place_sd_m)[:, None]
    spread[:, DRIFT : DRIFT + 3] = np.square(speed_sd_mps)[:, None]
    states, variances = kalman_smoother(
        model.targets,
        model.sources,
        model.gains,
        model.inputs,
        model.noise,
        measured,
        spread,
        with_variance,
    )
    return Drift(states[:, DRIFT : DRIFT + 3], variances[:, DRIFT : DRIFT + 3])


def _since_previous(values: FloatArray) -> FloatArray:
    """The mean of each row and the one before."""
    return np.asarray((values + np.concatenate([values[:1], values[:-1]])) / 2)


@kernel
def kalman_smoother(
    targets: IntArray,
    sources: IntArray,
    gains: FloatArray,
    inputs: FloatArray,
    noise: FloatArray,
    measured: FloatArray,
    spread: FloatArray,
    with_variance: bool,
) -> tuple[FloatArray, FloatArray]:
    """The smoothed mean and variance of the first `MEASURED` states, which are measured directly.

    `spread` is the variance of each measurement. They are taken one at a time, and the backward
    pass is the disturbance smoother of Durbin and Koopman, so no matrix is inverted or stored.
    """
    # Sizes come from the arrays: the compiler unrolls loops of a fixed size, which is slower.
    (count, links), size = gains.shape, noise.shape[1]
    state, covariance, row = np.zeros(size), np.zeros((size, size)), np.empty(size)
    corrections = np.empty((count, MEASURED, size))
    surprises, precisions = np.empty((count, MEASURED)), np.empty((count, MEASURED))
    for step in range(count):
        first = 0
        while step > 0 and first < links:
            target, last = targets[first], first
            for j in range(size):
                row[j] = covariance[target, j]
            while last < links and targets[last] == target:
                gain, source = gains[step, last], sources[last]
                state[target] += gain * state[source]
                for j in range(size):
                    row[j] += gain * covariance[source, j]
                last += 1
            for link in range(first, last):
                row[target] += gains[step, link] * row[sources[link]]
            for j in range(size):
                covariance[target, j] = covariance[j, target] = row[j]
            first = last
        for j in range(size):
            state[j] += inputs[step, j]
            covariance[j, j] += noise[step, j]
        for i in range(MEASURED):
            precision = 1 / (covariance[i, i] + spread[step, i])
            surprise, root = (measured[step, i] - state[i]) * precision, np.sqrt(precision)
            surprises[step, i], precisions[step, i] = surprise, precision
            for j in range(size):
                state[j] += covariance[i, j] * surprise
                corrections[step, i, j] = covariance[i, j] * precision
                row[j] = covariance[i, j] * root
            for j in range(size):
                share = row[j]
                for k in range(size):
                    covariance[j, k] -= share * row[k]

    means, variances = np.empty((count, MEASURED)), np.zeros((count, MEASURED))
    pull, information = np.zeros(size), np.zeros((size, size))
    for step in range(count - 1, -1, -1):
        for i in range(MEASURED - 1, -1, -1):
            left = surprises[step, i]
            for j in range(size):
                left -= corrections[step, i, j] * pull[j]
            pull[i] += left
            means[step, i] = measured[step, i] - spread[step, i] * left
            if with_variance:
                row[:] = 0
                for j in range(size):
                    share = corrections[step, i, j]
                    for k in range(size):
                        row[k] += share * information[j, k]
                known = precisions[step, i]
                for j in range(size):
                    known += corrections[step, i, j] * row[j]
                    information[i, j] -= row[j]
                    information[j, i] -= row[j]
                information[i, i] += known
                variances[step, i] = max(spread[step, i] * (1 - spread[step, i] * known), 0.0)
        for link in range(links - 1, -1, -1):
            gain, target, source = gains[step, link], targets[link], sources[link]
            pull[source] += gain * pull[target]
            if with_variance:
                for j in range(size):
                    row[j] = information[source, j] + gain * information[target, j]
                row[source] += gain * row[target]
                for j in range(size):
                    information[source, j] = information[j, source] = row[j]
    return means, variances
