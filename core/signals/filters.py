"""Zero-phase filters along the first axis, for stretches of any length."""

import functools
from typing import Literal

import numpy as np

from core.arrays import FloatArray

# A cut-off is lowered to this share of the rate where the rate is too low for it.
HIGHEST_SHARE = 0.45


def high_pass(values: FloatArray, rate_hz: float, cutoff_hz: float, order: int = 2) -> FloatArray:
    """Butterworth. The ends are mirrored, which keeps their level and so rings least."""
    return _butterworth(values, rate_hz, cutoff_hz, order, "highpass", "even")


def low_pass(
    values: FloatArray,
    rate_hz: float,
    cutoff_hz: float,
    order: int = 2,
    ends: Literal["odd", "even"] = "odd",
) -> FloatArray:
    """Butterworth. "odd" ends keep the slope there; "even" ends keep the level."""
    return _butterworth(values, rate_hz, cutoff_hz, order, "lowpass", ends)


def band_pass(values: FloatArray, rate_hz: float, low_hz: float, high_hz: float) -> FloatArray:
    """A centred FIR filter that passes nothing of a constant."""
    from scipy.signal import oaconvolve

    taps = _band_taps(rate_hz, low_hz, min(high_hz, HIGHEST_SHARE * rate_hz))
    padded = np.pad(values, ((len(taps) // 2,) * 2, (0, 0)), mode="symmetric")
    return np.asarray(oaconvolve(padded.T, taps[None, :], mode="valid", axes=1).T)


def _butterworth(
    values: FloatArray, rate_hz: float, cutoff_hz: float, order: int, kind: str, ends: str
) -> FloatArray:
    from scipy.signal import sosfiltfilt

    sections = _sections(rate_hz, min(cutoff_hz, HIGHEST_SHARE * rate_hz), order, kind)
    padding = min(len(values) - 1, round(3 * rate_hz / cutoff_hz))
    return np.asarray(sosfiltfilt(sections, values, axis=0, padtype=ends, padlen=padding))


@functools.cache
def _sections(rate_hz: float, cutoff_hz: float, order: int, kind: str) -> FloatArray:
    from scipy.signal import butter

    return np.asarray(butter(order, cutoff_hz, kind, fs=rate_hz, output="sos"))


@functools.cache
def _band_taps(rate_hz: float, low_hz: float, high_hz: float) -> FloatArray:
    from scipy.signal import firwin

    # The difference of two low-passes of unit gain is exactly zero for gravity.
    length = 2 * round(1.65 * rate_hz / low_hz) + 1
    return np.asarray(firwin(length, high_hz, fs=rate_hz) - firwin(length, low_hz, fs=rate_hz))
