"""Writing a sensor's grid into the cache, in one pass over its file and in flat memory."""

import json
import math
import os
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from core.base.arrays import FloatArray, norms
from core.base.errors import ReachmarkError
from core.base.intervals import NEVER, Intervals
from core.base.jit import kernel
from core.base.progress import Progress
from core.base.rules import setting
from core.base.scratch import scratch_name
from core.base.units import SECOND_US
from core.readers.interface import Chunk
from core.readers.timing.holes import LONGEST_BRIDGED_S, Timing, TimingMeter, longest_bridged_step_s
from core.signals import grid as layout
from core.signals.counts_input import CountsInputWriter, nominal_rate_hz
from core.signals.filled_rows import is_filled_in
from core.signals.grid import ACC, GYR, Grid, open_grid
from core.signals.peaks import peaks_in
from core.signals.pyramid import FACTOR, FIRST_STEP, extremes, level_sizes
from core.signals.resample import SAME_TIME_S, resample

LONGEST_DAYS = 62
# No sensor measures this much. The limit keeps squares and sums of corrupt values finite.
LARGEST_VALUE = 1e6
REST_S = 0.5
SLAB_SECONDS = 4096


@dataclass(frozen=True)
class GridRule:
    rate_hz: int = setting(
        0, "Grid rate: 50, 100, or 0 to choose from the sensors", "Hz", source="Reachmark", high=100
    )
    longest_step_s: float = setting(
        LONGEST_BRIDGED_S,
        "Longest hole that is interpolated",
        "s",
        source="Reachmark",
        low=0.25,
        high=10,
    )
    standby_acc_sd_mps2: float = setting(
        0.2, "Standby: acceleration varies less than", "m/s²", source="Reachmark"
    )
    standby_rate_dps: float = setting(5.0, "Standby: turns slower than", "°/s", source="Reachmark")
    standby_pose_deg: float = setting(
        5.0, "Standby: the pose changes less than", "°", source="Reachmark", high=90
    )


@dataclass(frozen=True)
class SensorClock:
    """Takes a file's times to the Recording's."""

    origin_s: float  # the file's first sample, on its own clock
    offset_s: float  # the Recording time of that sample
    drift_ppm: float = 0.0  # how much longer a second of the file's really is

    def recording_s(self, file_s: FloatArray) -> FloatArray:
        return (file_s - self.origin_s) * (1 + self.drift_ppm / 1e6) + self.offset_s


@dataclass(frozen=True)
class GridJob:
    name: str  # of the source file, for messages
    chunks: Iterable[Chunk]
    clock: SensorClock
    source_rate_hz: float
    rate_hz: int
    rule: GridRule
    warnings: list[str]  # the reader adds to it while the chunks are read
    keeps_holes: bool = False  # no hole is interpolated or standby, down to one missing sample
    is_for_counts: bool = False  # whether ActiGraph counts will be wanted, as of a wrist
    was_in_g: bool = True  # False where the file itself has acceleration in m/s²


def write_grid(folder: Path, job: GridJob, progress: Progress) -> Grid:
    """Make the grid in `folder`, which appears whole or not at all."""
    scratch = scratch_name(folder)
    try:
        scratch.mkdir(parents=True)
        _write(scratch, job, progress)
        if (grid := open_grid(folder)) is None:  # unless another process was quicker
            shutil.rmtree(folder, ignore_errors=True)
            scratch.rename(folder)
            grid = open_grid(folder)
        if grid is None:
            raise OSError("it cannot be read back")
        return grid
    except OSError as error:
        raise ReachmarkError(
            f"The working copy of `{job.name}` could not be written to `{folder.parent}`: "
            f"{error.strerror or error}. Free some space there (`reachmark cache --clear`), or "
            "set REACHMARK_CACHE to another folder."
        ) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _write(folder: Path, job: GridJob, progress: Progress) -> None:
    step_us = SECOND_US // job.rate_hz
    count, channels, recorded = 0, 0, NEVER
    meter, burst_sizes, asleep_s = TimingMeter(), {0}, set[tuple[float, float]]()
    counts_rate_hz = nominal_rate_hz(job.source_rate_hz) if job.is_for_counts else None

    def source(
        peaks_file: BinaryIO, for_counts: CountsInputWriter | None
    ) -> Iterator[tuple[FloatArray, FloatArray]]:
        """The samples, noting on the way what the grid cannot show."""
        for chunk in job.chunks:
            burst_sizes.add(chunk.burst_size)
            asleep_s.update(chunk.asleep_s)
            for times, values in timed(job.name, [chunk], job.clock):
                meter.add(times)
                peaks_file.write(peaks_in(times, values).tobytes())
                if for_counts:
                    for_counts.add(times, values[:, ACC])
                yield times, values

    with (
        (folder / layout.SAMPLES_FILE).open("w+b") as file,
        (folder / layout.PEAKS_FILE).open("wb") as peaks_file,
        (folder / layout.COUNTS_INPUT_FILE).open("wb") as counts_file,
    ):
        longest_hole_s = 0 if job.keeps_holes else job.rule.longest_step_s
        longest_step_s = longest_bridged_step_s(longest_hole_s, job.source_rate_hz)
        for_counts = (
            CountsInputWriter(counts_file, counts_rate_hz, float(longest_step_s), job.was_in_g)
            if counts_rate_hz
            else None
        )
        samples_in = source(peaks_file, for_counts)
        for piece in resample(samples_in, job.source_rate_hz, job.rate_hz, longest_step_s):
            progress.check()
            file.write(piece.data)
            recorded |= Intervals.from_mask(~np.isnan(piece[:, 0]), step_us, count * step_us)
            count, channels = count + len(piece), piece.shape[1]
        if recorded.total_s < 0.1:
            raise ReachmarkError(
                f"`{job.name}` has next to no samples within the Recording. Check that it is the "
                "right file, that it was copied whole, and its offset."
            )
        samples = _Rows(file, (channels,))
        standby = NEVER if job.keeps_holes else _fill_standby(samples, recorded, job)
        if asleep_s:
            standby |= _fill_idle_sleep(samples, recorded, count, sorted(asleep_s), job)
            count = max(count, int(standby.ends.max(initial=0)) // step_us)
        _write_summaries(folder, samples, count, job.rate_hz, progress)
        _flush(file)
        if for_counts:
            for_counts.finish(count / job.rate_hz)
            _flush(counts_file)
    timing = meter.finish()
    bridged = _within_holes(timing, job.rate_hz) & recorded
    is_bridged = bridged.overlaps(timing.before_s * SECOND_US, timing.after_s * SECOND_US)
    facts = {
        "samples": count,
        "channels": channels,
        "rate_hz": job.rate_hz,
        "source_rate_hz": job.source_rate_hz,
        "recorded": list(recorded | standby),
        "standby": list(standby),
        "bridged": [bridged.starts.tolist(), bridged.ends.tolist()],
        "bridged_s": float(timing.lost_s[is_bridged].sum()),
        "dropped_s": 0.0 if job.keeps_holes else timing.dropped_s,
        "burst_size": max(burst_sizes),
        "has_counts_input": bool(for_counts),
        "warnings": job.warnings,
    }
    (folder / layout.FACTS_FILE).write_text(json.dumps(facts), encoding="utf-8")


def _within_holes(timing: Timing, rate_hz: int) -> Intervals:
    """The grid samples that lie between the two source samples around each hole."""
    firsts = np.floor((timing.before_s + SAME_TIME_S) * rate_hz).astype(np.int64) + 1
    lasts = np.ceil((timing.after_s - SAME_TIME_S) * rate_hz).astype(np.int64)
    step_us = SECOND_US // rate_hz
    return Intervals(firsts * step_us, lasts * step_us)


def timed(
    name: str, chunks: Iterable[Chunk], clock: SensorClock
) -> Iterator[tuple[FloatArray, FloatArray]]:
    """Each chunk as its Recording times and its channels, less the rows that a logger filled in."""
    for chunk in chunks:
        if not len(chunk.time_s):
            continue
        times = clock.recording_s(chunk.time_s)
        if times[-1] > LONGEST_DAYS * 86400:
            raise ReachmarkError(
                f"`{name}` has samples {times[-1] / 86400:,.0f} days after the Recording's "
                f"start, and the limit is {LONGEST_DAYS}. Check the sensor's clock and the unit "
                "of its time column."
            )
        parts = [chunk.acc_mps2] if chunk.gyr_dps is None else [chunk.acc_mps2, chunk.gyr_dps]
        values = np.concatenate(parts, axis=1)
        if (filled := is_filled_in(times, values)).any():
            times, values = times[~filled], values[~filled]
        yield times, np.clip(values, -LARGEST_VALUE, LARGEST_VALUE, out=values)


@dataclass(frozen=True)
class _Rows:
    """A float32 table in an open file. Not mapped: Windows cannot rename what is mapped."""

    file: BinaryIO
    shape: tuple[int, ...]

    def read(self, first: int, last: int) -> FloatArray:
        size = 4 * math.prod(self.shape)
        self.file.seek(first * size)
        data = bytearray(self.file.read((last - first) * size))
        return np.frombuffer(data, np.float32).reshape(-1, *self.shape)

    def write(self, first: int, rows: FloatArray) -> None:
        self.file.seek(first * 4 * math.prod(self.shape))
        self.file.write(np.ascontiguousarray(rows, np.float32).data)


def _fill_standby(samples: _Rows, recorded: Intervals, job: GridJob) -> Intervals:
    """Hold acceleration and zero the gyroscope over holes with the same rest on both sides."""
    step_us, rest = SECOND_US // job.rate_hz, round(REST_S * job.rate_hz)
    standby = []
    for start, end in Intervals(recorded.ends[:-1], recorded.starts[1:]):
        first, last = start // step_us, end // step_us
        before, after = samples.read(max(first - rest, 0), first), samples.read(last, last + rest)
        if not _same_rest(before, after, job.rule):
            continue
        _hold(samples, before[-1], first, last)
        standby.append((start, end))
    return Intervals.of(standby)


def _fill_idle_sleep(
    samples: _Rows,
    recorded: Intervals,
    count: int,
    asleep_s: list[tuple[float, float]],
    job: GridJob,
) -> Intervals:
    """Hold the last sample wherever the device says that it slept, also after its last sample."""
    step_us = SECOND_US // job.rate_hz
    spans_s = job.clock.recording_s(np.array(asleep_s, float)).clip(0, LONGEST_DAYS * 86400)
    edges = np.ceil((spans_s - SAME_TIME_S) * job.rate_hz).astype(np.int64) * step_us
    asleep = Intervals(edges[:, 0], edges[:, 1]) - recorded
    held = []
    for start, end in asleep:
        before = int(np.searchsorted(recorded.ends, start, "right")) - 1
        if before >= 0:
            first, last = start // step_us, end // step_us
            _hold(samples, np.full(samples.shape, np.nan), count, first, turning=np.nan)
            sampled = int(recorded.ends[before]) // step_us
            _hold(samples, samples.read(sampled - 1, sampled)[0], first, last)
            held.append((start, end))
            count = max(count, last)
    return Intervals.of(held)


def _hold(samples: _Rows, row: FloatArray, first: int, last: int, turning: float = 0) -> None:
    held = row.copy()
    held[GYR] = turning
    for at in range(first, last, 2**18):
        samples.write(at, np.tile(held, (min(2**18, last - at), 1)))


def _same_rest(before: FloatArray, after: FloatArray, rule: GridRule) -> bool:
    for side in (before, after):
        still = side[:, ACC].std(axis=0).max() < rule.standby_acc_sd_mps2
        if not (still and norms(side[:, GYR]).mean() < rule.standby_rate_dps):
            return False
    a, b = before[:, ACC].mean(axis=0), after[:, ACC].mean(axis=0)
    least = math.cos(math.radians(rule.standby_pose_deg))
    return bool(a @ b > least * np.linalg.norm(a) * np.linalg.norm(b))


def _write_summaries(
    folder: Path, samples: _Rows, count: int, rate_hz: int, progress: Progress
) -> None:
    shape, slab = (2, *samples.shape), SLAB_SECONDS * rate_hz
    with (
        (folder / layout.PYRAMID_FILE).open("w+b") as pyramid_file,
        (folder / layout.SECONDS_FILE).open("wb") as seconds_file,
    ):
        pyramid, seconds = _Rows(pyramid_file, shape), _Rows(seconds_file, shape)
        for first in range(0, count, slab):
            progress.check()
            part = samples.read(first, first + slab)
            pyramid.write(first // FIRST_STEP, extremes(part, part, FIRST_STEP))
            per_second = np.full((math.ceil(len(part) / rate_hz), *shape), np.nan, np.float32)
            moments(part, rate_hz, per_second)
            seconds.write(first // rate_hz, per_second)
        start = 0
        for _, rows in level_sizes(count)[:-1]:
            for first in range(0, rows, slab):
                below = pyramid.read(start + first, start + min(first + slab, rows))
                above = extremes(below[:, 0], below[:, 1], FACTOR)
                pyramid.write(start + rows + first // FACTOR, above)
            start += rows
        _flush(pyramid_file)
        _flush(seconds_file)


def _flush(file: BinaryIO) -> None:
    """Force a file to disk. After a power cut, it could otherwise have its size but hold zeros."""
    file.flush()
    os.fsync(file.fileno())


@kernel
def moments(samples: FloatArray, group: int, out: FloatArray) -> None:
    """The mean and the standard deviation of each whole `group` of rows."""
    for row in range(len(samples) // group):
        for channel in range(samples.shape[1]):
            total, squares = 0.0, 0.0
            for i in range(row * group, (row + 1) * group):
                total += samples[i, channel]
            mean = total / group
            for i in range(row * group, (row + 1) * group):
                squares += (samples[i, channel] - mean) ** 2
            out[row, 0, channel] = mean
            out[row, 1, channel] = math.sqrt(squares / group)
