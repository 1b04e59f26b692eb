"""One sensor on the Recording's grid, memory-mapped from the cache."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray
from core.base.intervals import NEVER, Intervals
from core.base.units import SECOND_US
from core.readers.timing.losses import Losses
from core.signals.counts_input import Milligravities
from core.signals.peaks import PEAK_COLUMNS
from core.signals.pyramid import Envelope, Level, envelope_from, level_sizes

SAMPLES_FILE, PYRAMID_FILE, SECONDS_FILE, FACTS_FILE = "samples", "pyramid", "seconds", "facts.json"
PEAKS_FILE, COUNTS_INPUT_FILE = "peaks", "counts_input"
ACC, GYR = slice(0, 3), slice(3, 6)


class CountsInput(NamedTuple):
    """Over this time, ActiGraph counts are made from a device's rows at 30 Hz, times `signs`."""

    start_us: int
    end_us: int
    rows: Milligravities
    signs: tuple[int, ...] = (1, 1, 1)


@dataclass(frozen=True, eq=False)
class Grid:
    """Sample `i` is at `i / rate_hz` from the Recording's start, and NaN where none was recorded.

    The channels are acceleration in m/s², then angular rate in °/s where there is a gyroscope.
    """

    key: str
    rate_hz: int
    source_rate_hz: float
    samples: FloatArray  # (samples, channels)
    mean_per_second: FloatArray  # (seconds, channels); NaN where a sample is missing
    sd_per_second: FloatArray
    levels: list[Level]
    recorded: Intervals  # standby included
    standby: Intervals
    warnings: tuple[str, ...]
    folder: Path
    peaks: FloatArray  # those of the source: see `core.signals.peaks`
    # Where the samples are not those that `key` names: start and end in µs, and what they are.
    patches: tuple[tuple[int, int, str], ...] = ()
    # The holes in `recorded` that were filled in: fit for drawing and counts, but not to integrate.
    bridged: Intervals = NEVER
    bridged_s: float = 0.0  # what the source lacks there, which the grid's steps only approximate
    dropped_s: float = 0.0  # lost a few samples at a time, which makes no hole
    burst_size: int = 0  # samples to a burst, where an even clock was fitted to the timestamps
    counts_input: tuple[CountsInput, ...] = ()  # none but for a wrist at one of ActiGraph's rates

    @property
    def has_gyro(self) -> bool:
        return bool(self.samples.shape[1] == 6)

    @property
    def step_us(self) -> int:
        return SECOND_US // self.rate_hz

    @property
    def end_us(self) -> int:
        return len(self.samples) * self.step_us

    @property
    def gaps(self) -> Intervals:
        """The holes between the sensor's first and last sample that are not standby."""
        return Intervals(self.recorded.ends[:-1], self.recorded.starts[1:])

    def index(self, time_us: int) -> int:
        """The first sample at or after an instant."""
        return -(-time_us // self.step_us)

    def window(self, first: int, last: int) -> FloatArray:
        """A copy of samples `first` to `last`, which may reach beyond either end."""
        window = np.full((last - first, self.samples.shape[1]), np.nan, np.float32)
        part = self.samples[max(first, 0) : max(last, 0)]
        window[max(-first, 0) :][: len(part)] = part
        return window

    def envelope(self, first: int, last: int, columns: int) -> Envelope:
        """What to draw of samples `first` to `last` in so many pixel columns."""
        coarse = envelope_from(self.levels, first, last, columns)
        if coarse:
            return coarse
        part = self.samples[max(first, 0) : max(last, 0)]
        return Envelope(max(first, 0), 1, part, part)


def open_grid(folder: Path, private: bool = False) -> Grid | None:
    """The grid in a cache folder; None if it is absent or not whole.

    A `private` one can be written to, which changes neither the files nor any other grid.
    """

    def mapped(name: str, shape: tuple[int, ...]) -> FloatArray:
        file = np.memmap(folder / name, np.float32, "c" if private else "r")
        return np.asarray(file).reshape(shape)

    try:
        facts = json.loads((folder / FACTS_FILE).read_text(encoding="utf-8"))
        count, channels, rate_hz = facts["samples"], facts["channels"], facts["rate_hz"]
        sizes = level_sizes(count)
        edges = np.cumsum([rows for _, rows in sizes])
        pyramid = np.split(mapped(PYRAMID_FILE, (edges[-1], 2, channels)), edges[:-1])
        seconds = mapped(SECONDS_FILE, (math.ceil(count / rate_hz), 2, channels))
        return Grid(
            key=folder.name,
            rate_hz=rate_hz,
            source_rate_hz=facts["source_rate_hz"],
            samples=mapped(SAMPLES_FILE, (count, channels)),
            mean_per_second=seconds[:, 0],
            sd_per_second=seconds[:, 1],
            levels=[Level(step, rows) for (step, _), rows in zip(sizes, pyramid, strict=True)],
            recorded=Intervals.of(facts["recorded"]),
            standby=Intervals.of(facts["standby"]),
            warnings=tuple(facts["warnings"]),
            folder=folder,
            peaks=_peaks(folder / PEAKS_FILE),
            bridged=Intervals(*facts["bridged"]),
            bridged_s=facts["bridged_s"],
            dropped_s=facts["dropped_s"],
            burst_size=facts["burst_size"],
            counts_input=_counts_input(folder, count * SECOND_US // rate_hz)
            if facts["has_counts_input"]
            else (),
        )
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _peaks(path: Path) -> FloatArray:
    table = np.memmap(path, np.float64, "r") if path.stat().st_size else np.empty(0)
    return np.asarray(table).reshape(-1, PEAK_COLUMNS)


def _counts_input(folder: Path, end_us: int) -> tuple[CountsInput]:
    rows = np.asarray(np.memmap(folder / COUNTS_INPUT_FILE, np.int16, "r")).reshape(-1, 3)
    return (CountsInput(0, end_us, rows),)


def losses_of(grid: Grid) -> Losses:
    """Count a grid's holes and the time lost in them. Standby is not a loss."""
    gaps = grid.gaps
    return Losses(
        span_s=grid.recorded.total_s + gaps.total_s,
        bridged_count=len(grid.bridged),
        bridged_s=grid.bridged_s,
        gap_count=len(gaps),
        gap_s=gaps.total_s,
        dropped_s=grid.dropped_s,
        burst_size=grid.burst_size,
    )
