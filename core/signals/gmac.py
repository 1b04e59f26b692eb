"""GMAC: functional use of an arm, from acceleration alone (Balasubramanian 2024).

The arm is in use while its forearm is raised and it moves. As in the published code, the filter for
movement starts from zero at the first sample, and so takes gravity for movement for up to a minute.

Differs from the paper: after a fault or a hole, that filter starts as if the arm had been at rest.
"""

from typing import NamedTuple

import numpy as np

from core.base.arrays import BoolArray, FloatArray
from core.base.jit import kernel
from core.base.units import GRAVITY_MPS2
from core.signals.derived import AXES, GmacRule
from core.signals.grid import ACC
from core.signals.sensor import BLOCK_S, Sensor

HIGH_PASS_HZ, PITCH_WINDOW_S, MOVEMENT_WINDOW_S = 0.01, 1.0, 0.5
SETTLING_S = 300  # the high-pass filter keeps two millionths of what happened this long ago
LOWERED, UNDECIDED, RAISED = -1, 0, 1


class Gates(NamedTuple):
    """For each sample: what its pitch says of the forearm, and whether the arm moves."""

    pitch: FloatArray  # `RAISED`, `LOWERED`, or `UNDECIDED` until it first leaves the band between
    moves: BoolArray


def gates(acc_g: FloatArray, rate_hz: int, axis: str, rule: GmacRule, at_rest: bool) -> Gates:
    """Of one unbroken stretch. Between the two pitches, the forearm stays as it last was."""
    from scipy.signal import butter, lfilter_zi

    numerator, denominator = butter(2, HIGH_PASS_HZ, "highpass", fs=rate_hz)
    state = np.outer(acc_g[0] * at_rest, lfilter_zi(numerator, denominator))
    above, below = np.sin(np.radians([rule.raised_deg, rule.lowered_deg])).tolist()
    windows = round(PITCH_WINDOW_S * rate_hz), int(MOVEMENT_WINDOW_S * rate_hz)
    limits = above, below, float(rule.moving_g)
    acc_g, along = np.ascontiguousarray(acc_g, np.float64), np.array(AXES[axis], np.float64)
    return Gates(*_gates(acc_g, along, np.array([numerator, denominator]), state, windows, limits))


@kernel
def _gates(
    acc_g: FloatArray,
    along: FloatArray,
    high_pass: FloatArray,
    state: FloatArray,
    windows: tuple[int, int],
    limits: tuple[float, float, float],
) -> tuple[FloatArray, BoolArray]:
    (b, a), (pitch_window, movement_window), (above, below, moving_g) = high_pass, windows, limits
    pitch, moves, sizes = np.empty(len(acc_g)), np.empty(len(acc_g), np.bool_), np.empty(len(acc_g))
    gravity, movement, says = np.zeros(3), 0.0, UNDECIDED
    for row in range(len(acc_g)):
        height = gravity_squared = size_squared = 0.0
        for axis in range(3):
            value = acc_g[row, axis]
            gravity[axis] += value - (acc_g[row - pitch_window, axis] if row >= pitch_window else 0)
            height += gravity[axis] * along[axis]
            gravity_squared += gravity[axis] ** 2
            passed = b[0] * value + state[axis, 0]
            state[axis, 0] = b[1] * value - a[1] * passed + state[axis, 1]
            state[axis, 1] = b[2] * value - a[2] * passed
            size_squared += passed**2
        sine = height / max(np.sqrt(gravity_squared), 1e-9)
        says = RAISED if sine > above else LOWERED if sine < below else says
        sizes[row] = np.sqrt(size_squared)
        movement += sizes[row] - (sizes[row - movement_window] if row >= movement_window else 0)
        pitch[row], moves[row] = says, movement / movement_window > moving_g
    return pitch, moves


def block_use(sensor: Sensor, block: int) -> FloatArray:
    """One block's part of `use_per_second`, which needs to know nothing of the blocks long before.

    It is each second's use, then each second's further use if the forearm came into the block
    raised, and last what the pitch said at the block's end.
    """
    first, last = sensor.block_samples(block)
    origin, rate_hz = first - SETTLING_S * sensor.rate_hz, sensor.rate_hz
    pitch, moves = np.full(last - origin, np.nan), np.zeros(last - origin, bool)
    for start, end in sensor.stretches(origin, last):
        if end > first:
            acc_g = sensor.grid.samples[start:end, ACC].astype(float) / GRAVITY_MPS2
            is_first = start == sensor.grid.index(int(sensor.grid.recorded.starts[0]))
            found = gates(acc_g, rate_hz, sensor.forearm_axis, sensor.rules.gmac, not is_first)
            # A stretch that begins here begins lowered. One from further back is left undecided.
            says = found.pitch if start == origin else np.where(found.pitch, found.pitch, LOWERED)
            pitch[start - origin : end - origin], moves[start - origin : end - origin] = (
                says,
                found.moves,
            )
    masks = moves & (pitch == RAISED), moves & (pitch == UNDECIDED), np.isnan(pitch)
    use, further, lost = (x[first - origin :].reshape(BLOCK_S, -1).mean(axis=1) for x in masks)
    use[lost > 0] = np.nan
    return np.concatenate([use, further, np.nan_to_num(pitch[-1:], nan=LOWERED)])


def use_per_second(blocks: list[FloatArray]) -> FloatArray:
    """Join the `block_use` of all blocks. NaN in a second that is not all usable."""
    parts, says = [np.empty(0)], LOWERED
    for row in blocks:
        parts.append(row[:BLOCK_S] + row[BLOCK_S:-1] * (says == RAISED))
        says = int(row[-1]) or says
    return np.concatenate(parts)
