"""A sensor with its faults applied, and its derived signals block by block.

A block is a pure function of what its key holds: the grid, the rules, and the usable time, repairs
and gyroscope bias near it. So a new fault changes the keys of the blocks around it and of no
others, and live results equal a fresh run's.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from core.base.arrays import FloatArray
from core.base.intervals import NEVER, Intervals
from core.base.units import SECOND_US, to_us
from core.signals import derived
from core.signals.bias import Bias, gyroscope_bias
from core.signals.cache import BlockStore, cache_key
from core.signals.derived import ORIENTATION, VELOCITY_MPS, SignalRules
from core.signals.grid import ACC, GYR, Grid
from core.signals.gridding import REST_S
from core.signals.orientation import composed, inverse
from core.signals.resample import reach_s
from core.signals.velocity import UnbrokenSamples

BLOCK_S = 600
BLOCK_US = BLOCK_S * SECOND_US
MARGIN_S = 60  # computed on each side, for the filters to settle
OVERHANG_S = 15  # kept on each side, so that a movement lies within one block
SHORTEST_STRETCH_S = 0.2


@dataclass(frozen=True)
class Block:
    """A derived table over a block and its overhang. NaN where the sensor is not usable."""

    first: int  # the grid sample of row 0
    table: FloatArray

    def rows(self, first: int, last: int) -> FloatArray:
        return self.table[first - self.first : last - self.first]


@dataclass(frozen=True, eq=False)
class Sensor:
    placement: str
    grid: Grid
    store: BlockStore
    faults: Intervals = NEVER
    forearm_axis: str = "+x"
    has_gravity: bool = True
    rules: SignalRules = field(default_factory=SignalRules)
    # For a repaired grid: valid time that a fault has leaked into, and the devices' own bias.
    tainted: Intervals = NEVER
    known_bias: Bias | None = None

    @property
    def rate_hz(self) -> int:
        return self.grid.rate_hz

    @cached_property
    def valid(self) -> Intervals:
        """Recorded time less faults."""
        return self._recorded - self.faults

    @cached_property
    def usable(self) -> Intervals:
        """Valid time that no faulty sample can have leaked into through the resampler."""
        clear = self._recorded - self.faults.widened(self._reach_us) - self.tainted
        step = self.grid.step_us
        on_grid = Intervals(-(-clear.starts // step) * step, clear.ends // step * step)
        return on_grid.at_least(to_us(SHORTEST_STRETCH_S))

    @cached_property
    def measurable(self) -> Intervals:
        """Usable time less the short holes that were filled in. Movements are measured in this."""
        return self.usable - self.grid.bridged

    @property
    def motion_obstacle(self) -> str | None:
        """Why there is no velocity, as the end of a sentence about the sensor."""
        if not self.grid.has_gyro:
            return "has no gyroscope"
        return None if self.has_gravity else "was saved with gravity removed"

    @property
    def blocks(self) -> range:
        return range(math.ceil(self.grid.end_us / BLOCK_US))

    def blocks_in(self, time: Intervals) -> list[int]:
        edges = np.array(self.blocks) * BLOCK_US
        return np.flatnonzero(time.overlaps(edges, edges + BLOCK_US)).tolist()

    def block_samples(self, block: int) -> tuple[int, int]:
        """The first sample of a block, and of the next."""
        return block * BLOCK_S * self.rate_hz, (block + 1) * BLOCK_S * self.rate_hz

    def stretches(
        self, first: int, last: int, within: Intervals | None = None
    ) -> list[tuple[int, int]]:
        """The unbroken ranges of samples from `first` to `last` that are usable, or `within`."""
        step, time = self.grid.step_us, self.usable if within is None else within
        return [(a // step, b // step) for a, b in time.clipped(first * step, last * step)]

    def clean(self, first: int, last: int) -> FloatArray:
        """Samples as float64, less the gyroscope's bias. NaN where the sensor is not usable."""
        samples = np.full((last - first, self.grid.samples.shape[1]), np.nan)
        for start, end in self.stretches(first, last):
            samples[start - first : end - first] = self.grid.samples[start:end]
        if self.grid.has_gyro:
            index = np.arange(first, last)
            bias = self.bias.around(first / self.rate_hz, last / self.rate_hz)
            offsets = bias.at(index / self.rate_hz)
            if self.grid.standby:
                offsets[self.grid.standby.contains(index * self.grid.step_us)] = 0
            samples[:, GYR] -= offsets
        return samples

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """For each block, a name for everything that its derived signals depend on."""
        shared, keys = cache_key(self.grid.key, self.rules), []
        for block in self.blocks:
            start_s, end_s = block * BLOCK_S - MARGIN_S, (block + 1) * BLOCK_S + MARGIN_S
            usable = self.usable.clipped(start_s * SECOND_US, end_s * SECOND_US)
            bias = self.bias.around(start_s, end_s).to_bytes() if usable else b""
            # Somewhat more, since a repair's seam reaches beyond its edge.
            first, last = (start_s - 3) * SECOND_US, (end_s + 3) * SECOND_US
            patches = [
                (max(a, first), min(b, last), name)
                for a, b, name in self.grid.patches
                if a < last and b > first
            ]
            until_us = min(self.grid.end_us, last)
            keys.append(cache_key(shared, block, list(usable), bias, patches, until_us))
        return tuple(keys)

    @cached_property
    def key(self) -> str:
        """A name for all of the blocks together."""
        return cache_key(self.keys)

    def forearm(self, block: int) -> Block:
        """Activity, elevation and yaw: see `derived.forearm`."""
        return self._block(
            block,
            f"forearm{self.forearm_axis}",
            derived.FOREARM_COLUMNS,
            lambda a, b: derived.forearm(
                self._stretch(a, b), self.forearm_axis, self.rules.filters
            ),
        )

    def motion(self, block: int) -> Block:
        """Velocity and Wang's series: see `derived.motion`. Each block has its own heading."""
        return self._block(
            block,
            "motion",
            derived.MOTION_COLUMNS,
            lambda a, b: derived.motion(self._stretch(a, b), self.rules),
        )

    def unmade(self, block: int, motion: bool) -> list[Callable[[], Block]]:
        """The calls that would have to compute something, for making them ahead in parallel."""
        wanted = [(f"forearm{self.forearm_axis}", self.forearm)]
        if motion and not self.motion_obstacle:
            wanted.append(("motion", self.motion))
        key = self.keys[block]
        return [partial(make, block) for name, make in wanted if f"{key}-{name}" not in self.store]

    def motion_between(self, first: int, last: int) -> FloatArray:
        """Rows of `motion` in one heading, from the block that holds sample `first` onwards."""
        overhang = OVERHANG_S * self.rate_hz
        block = min(max(first, 0) // (BLOCK_S * self.rate_hz), self.blocks[-1])
        table = np.full((last - first, derived.MOTION_COLUMNS), np.nan, np.float32)
        done = max(first, -overhang)
        while done < last and block in self.blocks:
            until = min(last, self.block_samples(block)[1] + overhang)
            rows = self.motion(block).rows(done, until)
            if done > max(first, 0):
                shared = self.motion(block).rows(done - overhang, done)
                rows = _headed_like(rows, shared, table[done - first - overhang : done - first])
            table[done - first :][: len(rows)] = rows
            done, block = until, block + 1
        return table

    @cached_property
    def bias(self) -> Bias:
        """The gyroscope's bias, which `clean` takes off."""
        return self.known_bias or gyroscope_bias(self.grid, self.usable, self.rules.bias)

    def derived_block(
        self, block: int, name: str, columns: int, derive: Callable[[FloatArray], FloatArray]
    ) -> Block:
        """`derive` applied to each usable stretch of `clean` samples, and kept in the store.

        `name` must stand for all that `derive` depends on beyond what `keys` holds.
        """
        return self._block(block, name, columns, lambda start, end: derive(self.clean(start, end)))

    def _stretch(self, first: int, last: int) -> UnbrokenSamples:
        samples, lost = self.clean(first, last), np.zeros(last - first, bool)
        for start, end in self.stretches(first, last, self.grid.bridged):
            lost[start - first : end - first] = True
        acc, gyr = np.ascontiguousarray(samples[:, ACC]), np.ascontiguousarray(samples[:, GYR])
        return UnbrokenSamples(acc, gyr, lost, self.rate_hz, self.grid.source_rate_hz)

    def _block(
        self, block: int, name: str, columns: int, derive: Callable[[int, int], FloatArray]
    ) -> Block:
        """As `derived_block`, where `derive` is given a stretch's first sample and the next's."""
        first, last = self.block_samples(block)
        last = min(last, len(self.grid.samples))
        margin, overhang = MARGIN_S * self.rate_hz, OVERHANG_S * self.rate_hz

        def make() -> FloatArray:
            origin = first - margin
            table = np.full((last + margin - origin, columns), np.nan, np.float32)
            for start, end in self.stretches(origin, last + margin):
                if end > first - overhang and start < last + overhang:
                    table[start - origin : end - origin] = derive(start, end)
            return table[margin - overhang : overhang - margin].copy()

        return Block(first - overhang, self.store.get(f"{self.keys[block]}-{name}", make))

    @property
    def _reach_us(self) -> int:
        return to_us(reach_s(self.grid.source_rate_hz, self.rate_hz))

    @cached_property
    def _recorded(self) -> Intervals:
        """Recorded time, less standby that was inferred from samples that are now marked faulty."""
        starts, ends = self.grid.standby.starts, self.grid.standby.ends
        beside_us = to_us(REST_S) + self._reach_us
        doubtful = self.faults.overlaps(starts - beside_us, starts)
        doubtful |= self.faults.overlaps(ends, ends + beside_us)
        return self.grid.recorded - Intervals(starts[doubtful], ends[doubtful])


def _headed_like(rows: FloatArray, theirs: FloatArray, ours: FloatArray) -> FloatArray:
    """`rows` turned about the vertical, so that `theirs` would match `ours` over the same time."""
    rows = rows.copy()
    velocity = rows[:, VELOCITY_MPS]
    # The orientation is another filter's, with a heading of its own.
    w, _, _, z = composed(ours[-1:, ORIENTATION], inverse(theirs[-1:, ORIENTATION]))[0]
    if (size := math.hypot(w, z)) > 0:
        heading = np.tile([w / size, 0, 0, z / size], (len(rows), 1))
        rows[:, ORIENTATION] = composed(heading, rows[:, ORIENTATION])
    turn = np.nansum(_horizontal(ours) * _horizontal(theirs).conj())
    turned = _horizontal(rows) * np.exp(1j * np.angle(turn))
    velocity[:, 0], velocity[:, 1] = turned.real, turned.imag
    return rows


def _horizontal(rows: FloatArray) -> np.ndarray:
    return np.asarray(rows[:, VELOCITY_MPS][:, 0] + 1j * rows[:, VELOCITY_MPS][:, 1])
