"""SPARC and log dimensionless jerk of each movement's speed (Balasubramanian et al. 2015)."""

import numpy as np

from core.base.arrays import FloatArray
from core.metrics.ragged import Ragged, quotient

PADDING, CUT_OFF_HZ, THRESHOLD = 4, 10.0, 0.05
_VALUES_AT_ONCE = 2**20


def sparc(speed: FloatArray, labels: Ragged) -> FloatArray:
    """Minus the length of each spectrum's curve, up to where it last reaches the threshold."""
    from scipy.fft import rfft

    lengths, found = labels.lasts - labels.firsts + 1, np.empty(len(labels.firsts))
    powers = np.ceil(np.log2(lengths)).astype(int)
    for power in np.unique(powers).tolist():
        size, alike = 2 ** (power + PADDING), np.flatnonzero(powers == power)
        for some in np.array_split(
            alike, min(len(alike) * size // _VALUES_AT_ONCE + 1, len(alike))
        ):
            places = np.arange(2**power)
            rows = speed.take(labels.firsts[some, None] + places, mode="clip")
            spectra = np.abs(rfft(rows * (places < lengths[some, None]), size))
            spectra = quotient(spectra, spectra.max(axis=1, keepdims=True))
            found[some] = -_arc_lengths(
                spectra[:, : int(CUT_OFF_HZ * size * labels.step_s + 1e-9) + 1]
            )
    return found


def log_dimensionless_jerk(speed: FloatArray, labels: Ragged) -> FloatArray:
    jerk = labels.derivatives(speed)[1]
    jerk[labels.firsts] = jerk[labels.lasts] = 0  # the first and last sample have none of their own
    duration_s = (labels.lasts - labels.firsts + 1) * labels.step_s
    squares = np.add.reduceat(jerk**2, labels.firsts) * labels.step_s
    dimensionless = quotient(duration_s**3 * squares, labels.peak(speed) ** 2)
    return -np.log(np.where(dimensionless > 0, dimensionless, np.nan))


def _arc_lengths(spectra: FloatArray) -> FloatArray:
    """A speed is never negative, so each spectrum starts at its highest."""
    steps = spectra.shape[1] - 1 - (spectra[:, ::-1] >= THRESHOLD).argmax(axis=1)
    across = quotient(np.ones(len(steps)), steps)[:, None]
    pieces = np.hypot(across, np.diff(spectra, axis=1))
    return np.asarray((pieces * (np.arange(pieces.shape[1]) < steps[:, None])).sum(axis=1))
