"""GMAC: functional use of an arm, from acceleration alone (Balasubramanian 2024).

The arm is in use while its forearm is raised and it moves. As in the published code, the filter for
movement starts from zero at the first sample, and so takes gravity for movement for up to a minute.

Differs from the paper: after a fault or a hole, that filter starts as if the arm had been at rest.
"""

from typing import NamedTuple

import numpy as np

from core.base.arrays import BoolArray, FloatArray, norms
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
    from scipy.signal import butter, sosfilt, sosfilt_zi

    acc_g = np.ascontiguousarray(acc_g.T)
    gravity = _trailing_sum(acc_g, round(PITCH_WINDOW_S * rate_hz)).T
    sine = gravity @ AXES[axis] / np.maximum(norms(gravity), 1e-9)
    above, below = np.sin(np.radians([rule.raised_deg, rule.lowered_deg]))
    says = (sine > above) * 1.0 - (sine < below)
    last_decided = np.maximum.accumulate(np.arange(len(says)) * (says != UNDECIDED))
    sections = butter(2, HIGH_PASS_HZ, "highpass", fs=rate_hz, output="sos")
    before = sosfilt_zi(sections)[:, None, :] * acc_g[None, :, :1] * at_rest
    size_g = norms(sosfilt(sections, acc_g, zi=before)[0].T)
    window = int(MOVEMENT_WINDOW_S * rate_hz)
    return Gates(says[last_decided], _trailing_sum(size_g, window) / window > rule.moving_g)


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


def _trailing_sum(values: FloatArray, count: int) -> FloatArray:
    sums = np.cumsum(values, axis=-1)
    sums[..., count:] -= sums[..., :-count].copy()
    return sums
