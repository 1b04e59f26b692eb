"""Orientation without a magnetometer. Quaternions are scalar first, from sensor to earth, z up."""

import math

import numpy as np

from core.base.arrays import FloatArray, norms
from core.base.jit import kernel
from core.signals import vqf_process

START_S = 2.0
_LEVEL = (1.0, 0.0, 0.0, 0.0)


def madgwick(
    acc_mps2: FloatArray,
    gyr_dps: FloatArray,
    rate_hz: float,
    beta: float,
    first_up: FloatArray | None = None,
) -> FloatArray:
    """Madgwick et al. 2011, started from `first_up`, the direction of up on the sensor's axes.

    By default that is the mean acceleration of the first seconds, turned back to the first sample
    by the gyroscope, so a start in mid-movement is level too.

    Differs from the paper: the part of its gradient that only changes the quaternion's length is
    dropped before the step is scaled. That part is zero for a sensor that lies level, and otherwise
    makes the filter's speed depend on how a device names its axes. And a step never overshoots, as
    that chatter would turn rounding errors into hundredths of a degree.
    """
    acc, gyr = _plain(acc_mps2), _plain(np.radians(gyr_dps))
    if first_up is None:
        head = round(START_S * rate_hz)
        first_up = rotate(by_gyroscope(gyr_dps[:head], rate_hz), acc[:head]).mean(axis=0)
    start = turns_to_vertical(np.asarray(first_up)[None])[0]
    return _madgwick(acc, gyr, start, 1 / rate_hz, float(beta))


def by_gyroscope(gyr_dps: FloatArray, rate_hz: float) -> FloatArray:
    """The turn since the first sample, from the angular rate alone."""
    gyr = _plain(np.radians(gyr_dps))
    return _madgwick(gyr, gyr, np.array(_LEVEL), 1 / rate_hz, 0.0)


def turns_to_vertical(ups: FloatArray) -> FloatArray:
    """For each vector, the shortest turn that takes it to straight up."""
    x, y, z = ups.T
    turns = np.column_stack([norms(ups) + z, y, -x, np.zeros(len(ups))])
    turns[norms(turns) <= 1e-9] = (0, 1, 0, 0)  # from straight down, any half turn will do
    return np.asarray(turns / norms(turns)[:, None])


def offline_vqf(acc_mps2: FloatArray, gyr_dps: FloatArray, rate_hz: float) -> FloatArray:
    """Laidig and Seel 2023, with its default settings.

    VQF turns by a sample's rate over the whole step before it, so it runs half a step ahead. That
    is left as it is: real gyroscopes lag by about as much.
    """
    return vqf_process.orientations(_plain(np.radians(gyr_dps)), _plain(acc_mps2), 1 / rate_hz)


def rotate(quaternions: FloatArray, vectors: FloatArray) -> FloatArray:
    """Sensor-frame vectors in the earth frame."""
    return _rotate(_plain(quaternions), _plain(vectors))


def up_in_sensor(quaternions: FloatArray) -> FloatArray:
    """The direction of straight up, on the sensor's axes."""
    w, x, y, z = quaternions.T
    return np.column_stack([2 * (x * z - w * y), 2 * (w * x + y * z), 1 - 2 * (x * x + y * y)])


def composed(later: FloatArray, earlier: FloatArray) -> FloatArray:
    """Row by row, the turn `earlier` followed by the turn `later`."""
    return _composed(_plain(later), _plain(earlier))


def inverse(quaternions: FloatArray) -> FloatArray:
    return np.asarray(quaternions * (1, -1, -1, -1))


def matrices(quaternions: FloatArray) -> FloatArray:
    """The rotation matrix of each, as (n, 3, 3)."""
    columns = [rotate(quaternions, np.tile(axis, (len(quaternions), 1))) for axis in np.eye(3)]
    return np.stack(columns, axis=2)


def _plain(values: FloatArray) -> vqf_process.Array:
    return np.require(values, np.float64, ["C", "W"])


@kernel
def _madgwick(
    acc: FloatArray, gyr: FloatArray, start: FloatArray, step_s: float, beta: float
) -> FloatArray:
    out = np.empty((len(acc), 4))
    w, x, y, z = start[0], start[1], start[2], start[3]
    for i in range(len(acc)):
        if i > 0:
            gx = (gyr[i, 0] + gyr[i - 1, 0]) * step_s / 4
            gy = (gyr[i, 1] + gyr[i - 1, 1]) * step_s / 4
            gz = (gyr[i, 2] + gyr[i - 1, 2]) * step_s / 4
            keep = 1 - (gx * gx + gy * gy + gz * gz) / 3  # a plain step falls short in fast turns
            w, x, y, z = (
                keep * w - x * gx - y * gy - z * gz,
                keep * x + w * gx + y * gz - z * gy,
                keep * y + w * gy - x * gz + z * gx,
                keep * z + w * gz + x * gy - y * gx,
            )
            size = math.sqrt(acc[i, 0] ** 2 + acc[i, 1] ** 2 + acc[i, 2] ** 2)
            if size > 0 and beta > 0:
                fx = 2 * (x * z - w * y) - acc[i, 0] / size
                fy = 2 * (w * x + y * z) - acc[i, 1] / size
                fz = w * w - x * x - y * y + z * z - acc[i, 2] / size
                sw, sx = x * fy - y * fx + w * fz, z * fx + w * fy - x * fz
                sy, sz = z * fy - w * fx - y * fz, x * fx + y * fy + z * fz
                along = sw * w + sx * x + sy * y + sz * z
                sw, sx, sy, sz = sw - along * w, sx - along * x, sy - along * y, sz - along * z
                slope = math.sqrt(sw * sw + sx * sx + sy * sy + sz * sz)
                if slope > 1e-12:
                    pull = min(beta * step_s / slope, 0.5)
                    w, x, y, z = w - pull * sw, x - pull * sx, y - pull * sy, z - pull * sz
            size = math.sqrt(w * w + x * x + y * y + z * z)
            w, x, y, z = w / size, x / size, y / size, z / size
        out[i, 0], out[i, 1], out[i, 2], out[i, 3] = w, x, y, z
    return out


@kernel
def _rotate(quaternions: FloatArray, vectors: FloatArray) -> FloatArray:
    out = np.empty((len(vectors), 3))
    for i in range(len(vectors)):
        w, x, y, z = quaternions[i, 0], quaternions[i, 1], quaternions[i, 2], quaternions[i, 3]
        a, b, c = vectors[i, 0], vectors[i, 1], vectors[i, 2]
        p, q, r = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
        out[i, 0] = a + w * p + y * r - z * q
        out[i, 1] = b + w * q + z * p - x * r
        out[i, 2] = c + w * r + x * q - y * p
    return out


@kernel
def _composed(later: FloatArray, earlier: FloatArray) -> FloatArray:
    out = np.empty((len(later), 4))
    for i in range(len(later)):
        w, x, y, z = later[i, 0], later[i, 1], later[i, 2], later[i, 3]
        a, b, c, d = earlier[i, 0], earlier[i, 1], earlier[i, 2], earlier[i, 3]
        out[i, 0] = w * a - x * b - y * c - z * d
        out[i, 1] = w * b + x * a + y * d - z * c
        out[i, 2] = w * c - x * d + y * a + z * b
        out[i, 3] = w * d + x * c - y * b + z * a
    return out
