"""A sensor's raw and derived signals, in the form that can be drawn at any zoom."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.base.arrays import FloatArray, norms
from core.base.progress import Progress
from core.signals.derived import ACTIVITY_G, ELEVATION_DEG, VELOCITY_MPS
from core.signals.grid import Grid
from core.signals.pyramid import Envelope, Level, envelope_from, extremes, stacked
from core.signals.sensor import BLOCK_S, Sensor

# For each derived trace: its one column, from a block's samples `first` to `last`.
DERIVED: dict[str, Callable[[Sensor, int, int, int], FloatArray]] = {
    "speed": lambda s, block, a, b: norms(s.motion(block).rows(a, b)[:, VELOCITY_MPS]),
    "elevation": lambda s, block, a, b: s.forearm(block).rows(a, b)[:, ELEVATION_DEG],
    "activity": lambda s, block, a, b: s.forearm(block).rows(a, b)[:, ACTIVITY_G],
}
_SAMPLED_ROWS = 4096


def derived_samples(sensor: Sensor, name: str, first: int, last: int) -> FloatArray:
    """Samples `first` to `last` of a derived trace; NaN beyond the sensor's ends."""
    values = np.full(max(last - first, 0), np.nan, np.float32)
    size, count = BLOCK_S * sensor.rate_hz, len(sensor.grid.samples)
    for block in range(max(first, 0) // size, -(-min(last, count) // size)):
        start, end = max(first, block * size), min(last, count, (block + 1) * size)
        if start < end:
            values[start - first : end - first] = DERIVED[name](sensor, block, start, end)
    return values


@dataclass(frozen=True, eq=False)
class Trace:
    rate_hz: int
    levels: list[Level]
    samples: Callable[[int, int], FloatArray]  # (samples, channels), from a `first` of 0 or more
    channels: slice

    def envelope(self, first: int, last: int, columns: int) -> Envelope:
        """What to draw of samples `first` to `last` in so many pixel columns."""
        if coarse := envelope_from(self.levels, first, last, columns):
            return coarse._replace(
                low=coarse.low[:, self.channels], high=coarse.high[:, self.channels]
            )
        part = self.samples(max(first, 0), max(last, 0))[:, self.channels]
        return Envelope(max(first, 0), 1, part, part)

    @cached_property
    def usual_peak(self) -> float:
        """A size that the signal seldom exceeds, for choosing a scale."""
        finest = self.levels[0].extremes
        peaks = np.abs(finest[:: len(finest) // _SAMPLED_ROWS + 1, :, self.channels]).max(
            axis=(1, 2)
        )
        peaks = peaks[~np.isnan(peaks)]
        return float(np.percentile(peaks, 94)) if len(peaks) else 0.0


def raw_trace(grid: Grid, channels: slice) -> Trace:
    return Trace(grid.rate_hz, grid.levels, lambda first, last: grid.samples[first:last], channels)


def trace_of_seconds(values: FloatArray) -> Trace:
    """A value for each second, for drawing as steps."""
    rate_hz, column = 50, np.append(values, np.nan).astype(np.float32)[:, None]

    def samples(first: int, last: int) -> FloatArray:
        return column.take(np.arange(first, last) // rate_hz, axis=0, mode="clip")

    levels = stacked(Level(rate_hz, np.stack([column, column], axis=1)))
    return Trace(rate_hz, levels, samples, slice(0, 1))


def derived_trace(sensor: Sensor, name: str, progress: Progress) -> Trace:
    """A derived signal for drawing. All of its blocks are made now, so drawing never waits."""
    store, axis, rate_hz = sensor.store, sensor.forearm_axis, sensor.rate_hz

    def per_second(block: int) -> FloatArray:
        def make() -> FloatArray:
            values = derived_samples(sensor, name, *sensor.block_samples(block))[:, None]
            return extremes(values, values, rate_hz)

        key = f"{sensor.keys[block]}-{name}{axis}-seconds"
        return store.results.get(key, lambda: store.get(key, make))

    levels = stacked(Level(rate_hz, np.concatenate(progress.map(per_second, sensor.blocks))))
    return Trace(
        rate_hz, levels, lambda a, b: derived_samples(sensor, name, a, b)[:, None], slice(0, 1)
    )
