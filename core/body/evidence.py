"""What movement says of the heading between the two sensors of a joint.

Both segments carry the joint's centre, so both must find the same acceleration there. The turn
about the vertical that makes them agree is the heading between their frames. The centre's place
on each is fitted too, from a guess along the segment.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from core.base.arrays import FloatArray, norms
from core.body.attitude import block_turns_rad, code_key, in_block, level
from core.body.pose import Z, about_vertical
from core.signals.grid import ACC, GYR
from core.signals.sensor import OVERHANG_S, Sensor

WINDOW_S = 5
_RATE_HZ = 10
_BAND_HZ = (0.2, 3.0)
_SETTLING_S = 0.5
_NOISE_MPS2 = 0.1  # what half a degree of tilt lets through of gravity
_LEAST_COHERENCE = 0.7
_INDEPENDENT_SAMPLES = 10  # in a window
_BEST_RAD = np.radians(3)
_STIFFNESS = 0.5  # of the guessed centre, in (m/s²)² for each m²
_ROUNDS = 8


@dataclass(frozen=True)
class HeadingEvidence:
    """For each window: the turn from the distal sensor's frame to the proximal one's."""

    turn_rad: FloatArray
    variance: FloatArray  # in rad²; infinite where the window says nothing
    rates_dps: FloatArray  # the mean, of whichever sensor turns faster
    # Both orientations in the window's middle, (windows, 3, 3).
    proximal: FloatArray
    distal: FloatArray


def evidence(proximal: Sensor, distal: Sensor, centres_m: FloatArray) -> HeadingEvidence:
    """Estimate a joint's heading in each window. `centres_m` guesses its centre on each sensor, (2,
    3).
    """
    parts = []
    for block in range(min(len(proximal.blocks), len(distal.blocks))):
        name = ("evidence", proximal.keys[block], distal.keys[block], centres_m.tobytes())
        table = proximal.store.results.get(
            name, partial(_of_block, proximal, distal, block, centres_m)
        )
        turns = [block_turns_rad(sensor)[block] for sensor in (proximal, distal)]
        middles = table[:, 3:].reshape(-1, 2, 3, 3)
        turned = [about_vertical(turn) @ middles[:, n] for n, turn in enumerate(turns)]
        parts.append((table[:, 0] + turns[0] - turns[1], table[:, 1], table[:, 2], *turned))
    return HeadingEvidence(*map(np.concatenate, zip(*parts, strict=True)))


def _of_block(proximal: Sensor, distal: Sensor, block: int, centres_m: FloatArray) -> FloatArray:
    tables = [_windows(sensor, block) for sensor in (proximal, distal)]
    count = min(map(len, tables))
    first, second = (table[:count].astype(np.float64) for table in tables)
    whole = np.isfinite(first[:, :, 0] + second[:, :, 0])[:, :, None, None]
    terms = [
        np.where(whole, table[:, :, :12].reshape(count, -1, 3, 4), 0) for table in (first, second)
    ]
    turn, variance = _agreement(terms[0], terms[1], centres_m)
    rates = np.nan_to_num(np.fmax(first[:, :, 12], second[:, :, 12])).mean(axis=1)
    middle = first.shape[1] // 2
    return np.column_stack([turn, variance, rates, first[:, middle, 13:], second[:, middle, 13:]])


def _agreement(
    first: FloatArray, second: FloatArray, guess_m: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Each is (windows, samples, 3, 4), and gives the acceleration at r when applied to (1, r)."""

    def mean_product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return np.asarray(a.transpose(0, 2, 1) @ b.conj() / a.shape[1])

    flat, upright = [level(first), level(second)], [first[:, :, Z], second[:, :, Z]]
    own = [mean_product(each, each).real for each in flat]
    shared, shared_up = mean_product(*flat), mean_product(*upright).sum(axis=0)
    whole = [(own[n] + mean_product(upright[n], upright[n])).sum(axis=0) for n in range(2)]
    free = np.array([1, 2, 3, 5, 6, 7])
    at = np.column_stack([np.ones(2), guess_m])
    for _ in range(_ROUNDS):
        turn = np.angle(at[0] @ shared @ at[1])
        cross = (shared * np.exp(-1j * turn)[:, None, None]).real.sum(axis=0) + shared_up
        cost = np.block([[whole[0], -cross], [-cross.T, whole[1]]])[free]
        pull = _STIFFNESS * guess_m.ravel() - cost[:, 0] - cost[:, 4]
        at[:, 1:] = np.linalg.solve(cost[:, free] + _STIFFNESS * np.eye(6), pull).reshape(2, 3)
    match = at[0] @ shared @ at[1]
    powers = [at[n] @ own[n] @ at[n] + _NOISE_MPS2**2 for n in range(2)]
    # Against the mean power, so that accelerations of unlike size do not pass for the same one.
    coherence = np.maximum(2 * np.abs(match) / (powers[0] + powers[1]), 1e-6)
    variance = (coherence**-2 - 1) / (2 * _INDEPENDENT_SAMPLES) + _BEST_RAD**2
    return np.angle(match), np.where(coherence >= _LEAST_COHERENCE, variance, np.inf)


def _windows(sensor: Sensor, block: int) -> FloatArray:
    """(windows, samples, 22): the terms of `_agreement`, the rate, and the orientation."""

    def make() -> FloatArray:
        from scipy.signal import butter, sosfiltfilt

        rate_hz, size = sensor.rate_hz, WINDOW_S * sensor.rate_hz
        first, last = sensor.block_samples(block)
        count = -(-(min(last, len(sensor.grid.samples)) - first) // size)
        overhang, settling = OVERHANG_S * rate_hz, round(_SETTLING_S * rate_hz)
        origin = first - overhang
        table = np.full((count * size + 2 * overhang, 22), np.nan, np.float32)
        band = butter(2, _BAND_HZ, "bandpass", fs=rate_hz, output="sos")
        for start, end in sensor.stretches(origin, origin + len(table)):
            if end - start <= 2 * settling:
                continue
            turned, samples = in_block(sensor, block, start, end), sensor.clean(start, end)
            swing = np.gradient(np.gradient(turned, axis=0), axis=0) * rate_hz**2
            terms = np.concatenate([turned @ samples[:, ACC, None], swing], axis=2)
            terms = sosfiltfilt(band, terms.reshape(-1, 12), axis=0, padtype="even")
            rows = np.column_stack([terms, norms(samples[:, GYR]), turned.reshape(-1, 9)])
            table[start - origin + settling : end - origin - settling] = rows[settling:-settling]
        return table[overhang : -overhang : rate_hz // _RATE_HZ].reshape(count, -1, 22).copy()

    return sensor.store.get(f"{sensor.keys[block]}-shake{code_key()[:8]}", make)
