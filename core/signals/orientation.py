"""Orientation without a magnetometer. Quaternions are scalar first, from sensor to earth, z up."""

import math

import numpy as np

from core.arrays import FloatArray
from core.jit import kernel
from core.signals import vqf_process

START_S = 2.0
_LEVEL = (1.0, 0.0, 0.0, 0.0)


def madgwick(acc_mps2: FloatArray, gyr_dps: FloatArray, rate_hz: float, beta: float) -> FloatArray:
    """Madgwick et al. 2011, started from gravity.

    Gravity is the mean acceleration of the first seconds, turned back to the first sample by the
    gyroscope, so a start in mid-movement is level too.
    """
    acc, gyr = _plain(acc_mps2), _plain(np.radians(gyr_dps))
    head = round(START_S * rate_hz)
    turned = _madgwick(acc[:head], gyr[:head], np.array(_LEVEL), 1 / rate_hz, 0.0)
    x, y, z = rotate(turned, acc[:head]).mean(axis=0)
    # The shortest turn that takes (x, y, z) to straight up.
    start = np.array([math.hypot(x, y, z) + z, y, -x, 0.0])
    size = np.linalg.norm(start)
    start = start / size if size > 1e-9 else np.array([0.0, 1.0, 0.0, 0.0])
    return _madgwick(acc, gyr, start, 1 / rate_hz, float(beta))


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


def euler_deg(quaternions: FloatArray) -> FloatArray:
    """Roll, pitch and yaw (Wang et al., eq. 2), each within ±180°."""
    w, x, y, z = quaternions.T
    roll = np.arctan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
    pitch = np.arcsin(np.clip(2 * (w * y - x * z), -1, 1))
    yaw = np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
    return np.asarray(np.degrees(np.column_stack([roll, pitch, yaw])))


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
            if size > 0:
                fx = 2 * (x * z - w * y) - acc[i, 0] / size
                fy = 2 * (w * x + y * z) - acc[i, 1] / size
                fz = 1 - 2 * (x * x + y * y) - acc[i, 2] / size
                sw, sx = x * fy - y * fx, z * fx + w * fy - 2 * x * fz
                sy, sz = z * fy - w * fx - 2 * y * fz, x * fx + y * fy
                slope = math.sqrt(sw * sw + sx * sx + sy * sy + sz * sz)
                if slope > 1e-12:
                    pull = beta * step_s / slope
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
