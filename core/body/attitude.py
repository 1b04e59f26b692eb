"""One sensor's orientation, in a frame of its own that holds from block to block.

Its heading is arbitrary, and starts anew after each break in the sensor's usable time.
"""

from dataclasses import replace

import numpy as np

from core.base.arrays import FloatArray
from core.base.code import code_digest
from core.base.intervals import Intervals
from core.base.units import SECOND_US
from core.body.pose import Z, about_vertical
from core.signals.bias import Bias
from core.signals.grid import ACC, GYR
from core.signals.sensor import BLOCK_S, Block, Sensor
from core.signals.vqf_process import BiasSearch, orientations

_PHASES = 5
_HARMLESS_TURN_DEG = 5.0  # a hole that may hide less is crossed


def code_key() -> str:
    """A hash of this package's code for cache keys, as `cache_key` covers only the signal code."""
    return code_digest("core/body")


def steadied(sensor: Sensor) -> Sensor:
    """With the bias of each still phase replaced by the median of the nearest few.

    A slow, even turn can pass for a still phase. Tilt forgives that, but a heading would drift by
    its rate for all the minutes to the next phase.
    """
    if sensor.known_bias:
        return sensor
    bias = sensor.bias
    count = len(bias.time_s)
    if count < 3:
        return sensor
    size = min(_PHASES, count)
    nearest = np.clip(np.arange(count) - size // 2, 0, count - size)[:, None] + np.arange(size)
    return replace(sensor, known_bias=Bias(bias.time_s, np.median(bias.rate_dps[nearest], axis=1)))


def broken_at_holes(sensor: Sensor) -> Sensor:
    """The sensor with each hole that may hide a turn made unusable, so that orientation starts
    anew.

    Such a turn would stay in the heading for good.
    """
    grid, holes = sensor.grid, sensor.grid.bridged
    if not holes:
        return sensor
    # The filled-in rate is a line, so what counts is how much the rate bends over as long a time.
    lengths_us = holes.ends - holes.starts
    index = (holes.starts + np.linspace(-1, 2, 13)[:, None] * lengths_us) // grid.step_us
    rates = grid.samples[index.astype(np.int64).clip(0, len(grid.samples) - 1), GYR]
    bends_dps = np.linalg.norm(rates[:-4] - 2 * rates[2:-2] + rates[4:], axis=2)
    unknown_deg = np.fmax.reduce(bends_dps, axis=0) * lengths_us / SECOND_US / 3
    turning = ~(unknown_deg <= _HARMLESS_TURN_DEG)
    lost = Intervals(holes.starts[turning], holes.ends[turning])
    return replace(sensor, tainted=sensor.tainted | lost)


def rotations(sensor: Sensor, first: int, last: int) -> FloatArray:
    """The rotations from the sensor to its frame, as (samples, 3, 3); NaN where not usable."""
    found = np.full((last - first, 3, 3), np.nan)
    size = BLOCK_S * sensor.rate_hz
    for block in range(max(first, 0) // size, min(-(-last // size), len(sensor.blocks))):
        start = max(first, block * size)
        end = min(last, (block + 1) * size, len(sensor.grid.samples))
        if start < end:
            turn = about_vertical(block_turns_rad(sensor)[block])
            found[start - first : end - first] = turn @ in_block(sensor, block, start, end)
    return found


def in_block(sensor: Sensor, block: int, first: int, last: int) -> FloatArray:
    """As `rotations`, but in the block's own heading, and reaching into its overhang."""
    w, x, y, z = _quaternions(sensor, block).rows(first, last).astype(np.float64).T
    rows = [
        [0.5 - y * y - z * z, x * y - w * z, x * z + w * y],
        [x * y + w * z, 0.5 - x * x - z * z, y * z - w * x],
        [x * z - w * y, y * z + w * x, 0.5 - x * x - y * y],
    ]
    return np.asarray(np.moveaxis(2 * np.array(rows), -1, 0))


def block_turns_rad(sensor: Sensor) -> FloatArray:
    """What brings each block's heading to that of the first."""

    def seam_rad(block: int) -> float:
        at = sensor.block_samples(block)[0]
        before, after = (in_block(sensor, each, at, at + 1)[0] for each in (block - 1, block))
        return float(np.nan_to_num(turn_between_rad(after, before)))

    def make() -> FloatArray:
        seams = [
            sensor.store.results.get(
                ("seam", *sensor.keys[block - 1 : block + 1]),
                lambda block=block: seam_rad(block),  # type: ignore[misc]
            )
            for block in sensor.blocks[1:]
        ]
        return np.cumsum([0.0, *seams])

    return sensor.store.results.get(("seams", sensor.key), make)


def turn_between_rad(start: FloatArray, goal: FloatArray) -> float:
    """The turn about the vertical that brings the columns of `start` nearest those of `goal`."""
    return float(np.angle(np.sum(level(goal) * level(start).conj())))


def level(columns: FloatArray) -> np.ndarray:
    """The horizontal part of each column, as x + iy."""
    return np.asarray(columns[..., 0, :] + 1j * columns[..., 1, :])


def ups(sensor: Sensor, first: int, last: int) -> FloatArray:
    """Straight up on the sensor's axes, which no drift of the heading touches."""
    return rotations(sensor, first, last)[:, Z]


def _quaternions(sensor: Sensor, block: int) -> Block:
    def derive(samples: FloatArray) -> FloatArray:
        rates = np.radians(samples[:, GYR], order="C")
        acc = np.ascontiguousarray(samples[:, ACC], np.float64)
        # VQF too takes a slow turn for rest, and what it learns in movement is rougher than a
        # still phase. So it looks for a bias only where there was none.
        search = BiasSearch(at_rest=False, in_movement=not len(sensor.bias.time_s))
        return orientations(rates, acc, 1 / sensor.rate_hz, search)

    return sensor.derived_block(block, f"attitude{code_key()[:8]}", 4, derive)
