"""Weighted activity counts and the metrics that Wang et al. compare them with.

Differs from the paper: its eq. 2 prints 4 for 2, which is corrected. Its NGEC adds gΔh, which
cancels on a round trip, so a second variant adds g|Δh|. Velocity is as for P2P movements.
Its Euler angles are on the device's own axes; these are about the vertical and two level axes.
"""

import numpy as np

from core.base.arrays import FloatArray, norms
from core.base.units import GRAVITY_MPS2
from core.metrics.ragged import Ragged
from core.signals.derived import (
    BAND_PASSED_MPS2,
    FREE_SUM_MPS2,
    HIGH_PASSED_MPS2,
    ORIENTATION,
    VELOCITY_MPS,
)
from core.signals.orientation import composed, inverse, rotate, turns_to_vertical, up_in_sensor


def effort(
    motion: FloatArray, acc_mps2: FloatArray, reference_mps2: FloatArray, labels: Ragged
) -> dict[str, FloatArray]:
    """A column for each metric. `reference_mps2` is each label's acceleration just before it."""
    velocity = motion[:, VELOCITY_MPS]
    speed, rise = norms(velocity), velocity[:, 2]
    angles = _angles_deg(motion[:, ORIENTATION], labels)
    smoothness = np.mean([labels.moment(angle, 2) for angle in angles], axis=0)
    activity = labels.mean(motion[:, HIGH_PASSED_MPS2])
    kinetic = np.add.reduceat(np.abs(labels.steps(speed**2)), labels.firsts) / 2
    position = np.cumsum(velocity * labels.weight_s[:, None], axis=0)
    return {
        "wac": smoothness * activity,
        "smoothness_degree": smoothness,
        "ac": activity,
        "dav": labels.mean(norms(acc_mps2 - reference_mps2[labels.owner])),
        "rms": np.sqrt(labels.mean(motion[:, BAND_PASSED_MPS2] ** 2)),
        "iaa": labels.integral(motion[:, FREE_SUM_MPS2]),
        "ngec": kinetic + GRAVITY_MPS2 * labels.integral(rise),
        "ngec_absolute": kinetic + GRAVITY_MPS2 * labels.integral(np.abs(rise)),
        "travel_distance": labels.integral(speed),
        "excursion": labels.peak(norms(position - position[labels.firsts][labels.owner])),
    }


def _angles_deg(orientation: FloatArray, labels: Ragged) -> list[FloatArray]:
    """Roll and pitch away from each label's mean tilt, and the unwrapped yaw.

    The tilt is one rotation vector rather than two turns in a row. So no pose of the arm is a
    gimbal lock, and the sum of the variances depends on neither device axes nor heading.
    """
    ups = up_in_sensor(orientation)
    mean_tilt = turns_to_vertical(np.column_stack([labels.mean(axis) for axis in ups.T]))
    mean_tilt = mean_tilt[labels.owner]
    x, y, z = rotate(mean_tilt, ups).T
    level = np.hypot(x, y)
    scale = np.degrees(np.arctan2(level, z)) / np.maximum(level, 1e-12)
    turn = composed(orientation, inverse(mean_tilt))
    return [
        y * scale,
        -x * scale,
        _unwrapped_deg(2 * np.degrees(np.arctan2(turn[:, 3], turn[:, 0]))),
    ]


def _unwrapped_deg(angle: FloatArray) -> FloatArray:
    """As `np.unwrap`, in a fraction of its time."""
    turns = np.rint(np.diff(angle, prepend=angle[0]) / 360)
    return np.asarray(angle - 360 * np.cumsum(turns))
