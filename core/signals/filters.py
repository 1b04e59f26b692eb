"""Zero-phase filters along the first axis, for stretches of any length."""

import functools
from typing import Literal

import numpy as np

from core.base.arrays import FloatArray
from core.base.jit import kernel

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
    """As SciPy's `sosfiltfilt`, with all channels in one pass and Python's lock let go."""
    sections, steady = _sections(rate_hz, min(cutoff_hz, HIGHEST_SHARE * rate_hz), order, kind)
    padding = min(len(values) - 1, round(3 * rate_hz / cutoff_hz))
    rows = np.asarray(values, np.float64).reshape(len(values), -1)
    before, after = rows[padding:0:-1], rows[-2 : -padding - 2 : -1]
    if ends == "odd":
        before, after = 2 * rows[0] - before, 2 * rows[-1] - after
    padded = np.empty((len(rows) + 2 * padding, rows.shape[1]))
    _there_and_back(sections, steady, np.concatenate([before, rows, after], out=padded))
    return padded[padding : padding + len(rows)].reshape(values.shape)


@kernel
def _there_and_back(sections: FloatArray, steady: FloatArray, rows: FloatArray) -> None:
    """Filter forwards and backwards, in place. Each pass starts in a steady state."""
    count, channels = rows.shape
    state = np.empty((2, channels))
    for first, step in ((0, 1), (count - 1, -1)):
        level = rows[first].copy()
        for section in range(len(sections)):
            b0, b1, b2, _, a1, a2 = sections[section]
            state[0], state[1] = steady[section, 0] * level, steady[section, 1] * level
            for row in range(first, first + step * count, step):
                for channel in range(channels):
                    x = rows[row, channel]
                    y = b0 * x + state[0, channel]
                    state[0, channel] = b1 * x - a1 * y + state[1, channel]
                    state[1, channel] = b2 * x - a2 * y
                    rows[row, channel] = y


@functools.cache
def _sections(
    rate_hz: float, cutoff_hz: float, order: int, kind: str
) -> tuple[FloatArray, FloatArray]:
    """The second-order sections, and their state under a steady input of 1."""
    from scipy.signal import butter, sosfilt_zi

    sections = np.ascontiguousarray(butter(order, cutoff_hz, kind, fs=rate_hz, output="sos"))
    return sections, np.ascontiguousarray(sosfilt_zi(sections))


@functools.cache
def _band_taps(rate_hz: float, low_hz: float, high_hz: float) -> FloatArray:
    from scipy.signal import firwin

    # The difference of two low-passes of unit gain is exactly zero for gravity.
    length = 2 * round(1.65 * rate_hz / low_hz) + 1
    return np.asarray(firwin(length, high_hz, fs=rate_hz) - firwin(length, low_hz, fs=rate_hz))
