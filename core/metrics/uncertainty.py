"""How far a movement's distance can be trusted, from the evidence around it.

Three errors add in squares. Their weights were fitted so that nine in ten true distances lie within
the result; docs/accuracy.md has the check on other people.
"""

import numpy as np

from core.base.arrays import FloatArray, norms
from core.metrics.ragged import Ragged
from core.signals.derived import ORIENTATION, VELOCITY_SD_MPS

# The drift that the smoother could not pin down. It changes slowly, so it adds up over a movement.
DRIFT_WEIGHT = 0.7
# The smoother learns a sensor's errors partly from slow movement that it took for a hold. What it
# gets wrong that way shows as speed when the sensor turns.
TURN_MPS_PER_RAD = 0.014
# The accelerometer's gain, which no hold can reveal.
GAIN_SHARE = 0.02


def distance_uncertainty_m(
    motion: FloatArray, distance_m: FloatArray, labels: Ragged
) -> FloatArray:
    """For each label. `motion` has the rows of `core.signals.derived.motion` for `labels`."""
    steps = np.column_stack([labels.steps(part) for part in motion[:, ORIENTATION].T])
    # A small turn moves its quaternion by half of its angle.
    turned_rad = 2 * np.add.reduceat(norms(steps), labels.firsts)
    errors_m = (
        DRIFT_WEIGHT * labels.integral(motion[:, VELOCITY_SD_MPS]),
        TURN_MPS_PER_RAD * turned_rad * labels.duration_s,
        GAIN_SHARE * distance_m,
    )
    return np.asarray(np.linalg.norm(errors_m, axis=0))


def doubt_share(distance_m: FloatArray, uncertainty_m: FloatArray) -> FloatArray:
    """The uncertainty as a share of the distance, which is taken to be at least 5 cm."""
    return np.asarray(uncertainty_m / np.maximum(distance_m, 0.05))
