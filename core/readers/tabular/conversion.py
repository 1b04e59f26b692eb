"""From the numbers in a table's columns to acceleration and angular rate in the Reading's units."""

import numpy as np

from core.base.arrays import FloatArray
from core.readers.interface import Reading


def columns_of(reading: Reading) -> list[int]:
    """The columns that `converted` takes, in its order."""
    return [column for key in ("acc", "gravity", "gyr") for column in reading.get(key) or ()]


def converted(values: FloatArray, reading: Reading) -> tuple[FloatArray, FloatArray | None]:
    """Acceleration (zeros where the table has none) and angular rate, along the last axis."""
    acc = values[..., :3] if reading["acc"] else np.zeros_like(values[..., :3])
    if reading.get("gravity"):
        acc = acc + values[..., 3:6]
    if "acc_scale" in reading:
        acc = acc * reading["acc_scale"]
    if not reading["gyr"]:
        return acc, None
    gyr = values[..., -3:]
    if reading.get("gyr_is_increment"):
        # A unit quaternion's vector part is the axis times the sine of half the angle.
        sine = np.clip(np.linalg.norm(gyr, axis=-1, keepdims=True), 1e-12, 1)
        gyr = gyr * (2 * np.arcsin(sine) / sine)
    return acc, gyr * reading["gyr_scale"] if "gyr_scale" in reading else gyr
