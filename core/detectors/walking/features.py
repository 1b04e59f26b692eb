"""What the classifier sees of a window.

Each feature is built from lengths, dot products and eigenvalues, so none changes when the sensor
is turned on the limb or moved to the other side. The weights depend on every constant here:
after a change, run `python -m training.walking`, and raise `lab_model.VERSION`.
"""

import numpy as np

from core.base.arrays import FloatArray, IntArray
from core.signals.grid import ACC, GYR, Grid

WINDOW_S = 7.5
HOP_S = 2.5
# Nothing above this is used, so that a source of 20 Hz looks like one of 200 Hz.
HIGHEST_HZ = 6.0
POINTS = 120
BAND_EDGES_HZ = (0.1, 0.35, 0.75, 1.4, 2.4, 3.8)
STRIDE_S = (0.75, 3.2)
# Below these, a signal is sensor noise, and its size says nothing.
ACC_FLOOR_MPS2, GYR_FLOOR_DPS = 0.05, 1.0
TINY = 1e-9


def windows_at(grid: Grid, firsts: IntArray, length_s: float = WINDOW_S) -> FloatArray:
    """Band-limited windows from the samples `firsts`, as (windows, channels, `POINTS`)."""
    from scipy.fft import irfft, rfft

    length = round(length_s * grid.rate_hz)
    raw = np.lib.stride_tricks.sliding_window_view(grid.samples, length, axis=0)[firsts]
    spectrum = rfft(raw, norm="forward")[..., : round(HIGHEST_HZ * WINDOW_S) + 1]
    return np.asarray(irfft(spectrum, POINTS, norm="forward"))


def features(windows: FloatArray) -> FloatArray:
    """A row per window: those of acceleration, then those of angular rate if there is any."""
    acc = windows[:, ACC]
    gravity = acc.mean(axis=2, keepdims=True)
    up = gravity / (_length(gravity)[:, None] + TINY)
    columns = _of_acceleration(acc, gravity, up)
    if windows.shape[1] > 3:
        columns += _of_rotation(_centred(windows[:, GYR]), up)
    return np.column_stack(columns)


def _of_acceleration(acc: FloatArray, gravity: FloatArray, up: FloatArray) -> list[FloatArray]:
    moving, size = acc - gravity, _length(acc)
    vertical = (moving * up).sum(axis=1, keepdims=True)
    level_variances, _ = _principal(moving - vertical * up)
    bounce = _centred(size)[:, None]
    power, bounce_power = _power(moving), _power(bounce)
    likeness, bounce_likeness = _autocorrelation(power), _autocorrelation(bounce_power)
    stride = _stride_lag(likeness + bounce_likeness)
    rows = np.arange(len(acc))
    return [
        *(_log_sd(v, ACC_FLOOR_MPS2) for v in (size.var(axis=1), *level_variances.T[1:])),
        _log_sd(vertical[:, 0].var(axis=1), ACC_FLOOR_MPS2),
        np.log(1.002 - _length(gravity)[:, 0] / (size.mean(axis=1) + TINY)),  # the range of tilt
        *_shape(bounce[:, 0]),
        *_bands(power),
        *_bands(bounce_power),
        likeness[rows, stride],
        likeness[rows, stride // 2],
        bounce_likeness[rows, stride],
        bounce_likeness[rows, stride // 2],
        _entropy(power),
        _entropy(bounce_power),
        _steadiness(moving),
    ]


def _of_rotation(gyr: FloatArray, up: FloatArray) -> list[FloatArray]:
    variances, axis = _principal(gyr)
    swing = (gyr * axis).sum(axis=1)
    power = _power(gyr)
    likeness = _autocorrelation(power)
    skewness, kurtosis = _shape(swing)
    return [
        *(_log_sd(v, GYR_FLOOR_DPS) for v in variances.T[1:]),
        np.abs((axis * up).sum(axis=(1, 2))),
        np.abs(skewness),  # a leg swings forward faster than it goes back; a pedal does not
        kurtosis,
        *_bands(power),
        likeness[np.arange(len(gyr)), _stride_lag(likeness)],
        _entropy(power),
    ]


def _length(vectors: FloatArray) -> FloatArray:
    return np.asarray(np.sqrt(np.einsum("wct,wct->wt", vectors, vectors)))


def _centred(values: FloatArray) -> FloatArray:
    return np.asarray(values - values.mean(axis=-1, keepdims=True))


def _log_sd(variance: FloatArray, floor: float) -> FloatArray:
    return np.asarray(np.log(np.maximum(variance, 0) + floor**2) / 2)


def _principal(vectors: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The variances along the principal axes, ascending, and the axis of the largest."""
    variances, axes = np.linalg.eigh(vectors @ vectors.transpose(0, 2, 1) / POINTS)
    return variances, axes[:, :, -1:]


def _shape(series: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Skewness, squashed, and the logarithm of kurtosis."""
    scores = series / (series.std(axis=1, keepdims=True) + TINY)
    squares = scores * scores
    return np.arcsinh((squares * scores).mean(axis=1)), np.log1p((squares * squares).mean(axis=1))


def _power(vectors: FloatArray) -> FloatArray:
    """Each frequency's share, over all axes. Padded, so that lags do not wrap around."""
    from scipy.fft import rfft

    spectrum = rfft(vectors, 2 * POINTS)
    power = (spectrum.real**2 + spectrum.imag**2).sum(axis=1) + TINY
    return np.asarray(power / power.sum(axis=1, keepdims=True))


def _autocorrelation(power: FloatArray) -> FloatArray:
    from scipy.fft import irfft

    sums = irfft(power)[:, :POINTS]
    return np.asarray(sums / sums[:, :1])


def _stride_lag(likeness: FloatArray) -> IntArray:
    shortest, longest = (round(lag_s * POINTS / WINDOW_S) for lag_s in STRIDE_S)
    return np.asarray(shortest + likeness[:, shortest:longest].argmax(axis=1))


def _bands(power: FloatArray) -> list[FloatArray]:
    edges = [round(edge_hz * 2 * WINDOW_S) for edge_hz in BAND_EDGES_HZ]
    return list(np.sqrt(np.add.reduceat(power, edges, axis=1)).T)


def _entropy(power: FloatArray) -> FloatArray:
    return np.asarray(-(power * np.log(power + TINY)).sum(axis=1))


def _steadiness(vectors: FloatArray) -> FloatArray:
    """The movement in the window's quietest third over that in its liveliest."""
    thirds = np.sqrt(vectors.reshape(len(vectors), 3, 3, POINTS // 3).var(axis=3).sum(axis=1))
    return np.asarray(thirds.min(axis=1) / (thirds.max(axis=1) + TINY))
