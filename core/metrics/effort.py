"""Weighted activity counts and the metrics that Wang et al. compare them with.

Differs from the paper: its eq. 2 prints 4 for 2, which is corrected. Its NGEC adds gΔh, which
cancels on a round trip, so a second variant adds g|Δh|. Velocity is as for P2P movements.
"""

import numpy as np

from core.arrays import FloatArray, norms
from core.metrics.ragged import Ragged
from core.signals.derived import (
    BAND_PASSED_MPS2,
    EULER_DEG,
    FREE_SUM_MPS2,
    HIGH_PASSED_MPS2,
    VELOCITY_MPS,
)
from core.units import GRAVITY_MPS2


def effort(
    motion: FloatArray, acc_mps2: FloatArray, reference_mps2: FloatArray, labels: Ragged
) -> dict[str, FloatArray]:
    """A column for each metric. `reference_mps2` is each label's acceleration just before it."""
    velocity = motion[:, VELOCITY_MPS]
    speed, rise = norms(velocity), velocity[:, 2]
    angles = map(_unwrapped_deg, motion[:, EULER_DEG].T)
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


def _unwrapped_deg(angle: FloatArray) -> FloatArray:
    """As `np.unwrap`, in a fraction of its time."""
    turns = np.rint(np.diff(angle, prepend=angle[0]) / 360)
    return np.asarray(angle - 360 * np.cumsum(turns))
