"""A sensor as it would have recorded, had it been worn the right way round on the right limb."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.arrays import FloatArray
from core.intervals import NEVER, Intervals
from core.signals.bias import Bias, gyroscope_bias
from core.signals.grid import Grid, open_grid
from core.signals.gridding import moments
from core.signals.pyramid import FACTOR, FIRST_STEP, Level, extremes, level_sizes
from core.signals.resample import mixing_s, reach_s
from core.signals.sensor import Sensor
from core.units import SECOND_US, to_us

ANCHORS = 2  # the samples on each side that a bridge rests on
SLAB_ROWS = 4096


class Repair(NamedTuple):
    """Over this time a placement takes the samples of `source`, turned half round `about`."""

    start_us: int
    end_us: int
    source: str  # a placement: its own, or its twin's in a swap
    about: str  # "x", "y" or "z"; empty for no turn


def half_turn(about: str) -> FloatArray:
    """What a half turn about an axis multiplies x, y and z by."""
    return np.array([1 if about in ("", axis) else -1 for axis in "xyz"], np.float32)


def repaired_grid(own: Grid, repairs: Sequence[Repair], grids: Mapping[str, Grid]) -> Grid:
    """The cached grid is mapped copy-on-write, so only the repaired time costs work and memory."""
    step, channels = own.step_us, own.samples.shape[1]
    parts = [(_on_grid(own, r), grids[r.source], r.about) for r in repairs]
    ends = [min(last, len(grid.samples)) for (_, last), grid, _ in parts]
    new = _writable(own, max(len(own.samples), *ends))
    recorded, standby, patches = own.recorded, own.standby, []
    for (first, last), source, about in parts:
        into, taken = new.samples[first:last], source.samples[first:last]
        np.multiply(taken, np.tile(half_turn(about), channels // 3), out=into[: len(taken)])
        into[len(taken) :] = np.nan
        time = Intervals.span(first * step, last * step)
        recorded = (recorded - time) | (source.recorded & time)
        standby = (standby - time) | (source.standby & time)
        patches.append((first * step, last * step, f"{source.key}{about}"))
    sources = [own, *(source for _, source, _ in parts)]
    seams = _seams(own, repairs, grids)
    for start_us, end_us in seams:
        _bridge(new.samples, start_us // step, end_us // step)
    for start_us, end_us in seams | Intervals.of(patch[:2] for patch in patches):
        _summarise(new, max(start_us // step, 0), min(end_us // step, len(new.samples)))
    return replace(
        new,
        source_rate_hz=max(
            (grid.source_rate_hz for grid in sources), key=lambda hz: reach_s(hz, own.rate_hz)
        ),
        recorded=recorded,
        standby=standby,
        patches=tuple(patches),
    )


def repaired_sensor(
    placement: str,
    grid: Grid,
    faults: Intervals,
    repairs: Sequence[Repair],
    devices: Mapping[str, Sensor],
) -> Sensor:
    """`devices` are the sensors as they recorded, each with the faults of its own samples."""
    own, step = devices[placement], grid.step_us
    reach_us = to_us(reach_s(grid.source_rate_hz, grid.rate_hz))
    seams = _seams(grid, repairs, {name: device.grid for name, device in devices.items()})
    stints = _stints(placement, grid, repairs)
    tainted = NEVER
    for start_us, end_us, source, _ in stints:
        tainted |= devices[source].faults.widened(reach_us).clipped(start_us, end_us)
    # A bridge that rests on a faulty sample would carry it into clean time.
    leaky = tainted.overlaps(seams.starts - ANCHORS * step, seams.ends + ANCHORS * step)
    return replace(
        own,
        grid=grid,
        faults=faults,
        tainted=tainted | Intervals(seams.starts[leaky], seams.ends[leaky]),
        known_bias=_bias(stints, devices, seams),
    )


def _bias(stints: Sequence[Repair], devices: Mapping[str, Sensor], seams: Intervals) -> Bias:
    """The bias is the device's, so it is found in the device's own axes and turned with it.

    It steps at each seam. A stint goes by its own still phases, and with none by those around it.
    """
    biases = {
        name: gyroscope_bias(d.grid, d.usable - seams, d.rules.bias) for name, d in devices.items()
    }
    times, rates = [], []
    for start_us, end_us, source, about in stints:
        bias, start_s, end_s = biases[source], start_us / SECOND_US, (end_us - 1) / SECOND_US
        inside = (bias.time_s > start_s) & (bias.time_s < end_s)
        # At the Recording's ends the bias is held anyway, and a knot would change block keys.
        opening = [start_s] if start_us > stints[0].start_us or not inside.any() else []
        closing = [end_s] if end_us < stints[-1].end_us or not inside.any() else []
        times.append(np.concatenate([opening, bias.time_s[inside], closing]))
        near = Bias(bias.time_s[inside], bias.rate_dps[inside]) if inside.any() else bias
        rates.append(near.at(times[-1]) * half_turn(about) + 0.0)
    return Bias(np.concatenate(times), np.concatenate(rates))


def _stints(placement: str, grid: Grid, repairs: Sequence[Repair]) -> list[Repair]:
    """The repairs on the grid, and the time between them, in order."""
    stints, step = [], grid.step_us
    for repair in repairs:
        first, last = _on_grid(grid, repair)
        stints.append(repair._replace(start_us=first * step, end_us=last * step))
    rest = Intervals.span(0, grid.end_us) - Intervals.of(stint[:2] for stint in stints)
    stints += [Repair(start_us, end_us, placement, "") for start_us, end_us in rest]
    return sorted(stint for stint in stints if stint.start_us < stint.end_us)


def _on_grid(grid: Grid, repair: Repair) -> tuple[int, int]:
    return max(grid.index(repair.start_us), 0), max(grid.index(repair.end_us), 0)


def _seams(own: Grid, repairs: Sequence[Repair], grids: Mapping[str, Grid]) -> Intervals:
    """The samples in which the resampler mixed both sides of a repair's edge."""
    seams = []
    for repair in repairs:
        rates_hz = (own.source_rate_hz, grids[repair.source].source_rate_hz)
        half_us = to_us(max(mixing_s(hz, own.rate_hz) for hz in rates_hz))
        seams += [(own.index(at - half_us), own.index(at + half_us)) for at in repair[:2]]
    return Intervals.of((first * own.step_us, last * own.step_us) for first, last in seams)


def _bridge(samples: FloatArray, first: int, last: int) -> None:
    """Beside a hole or an end there is no other side, and so nothing was mixed."""
    from scipy.interpolate import PchipInterpolator

    anchors = np.r_[first - ANCHORS : first, last : last + ANCHORS]
    whole = samples[max(anchors[0], 0) : anchors[-1] + 1]
    if len(whole) == last - first + 2 * ANCHORS and np.isfinite(whole).all():
        curve = PchipInterpolator(anchors, samples[anchors].astype(np.float64))
        samples[first:last] = curve(np.arange(first, last))


def _writable(grid: Grid, count: int) -> Grid:
    """A private copy with room for `count` samples."""
    if count == len(grid.samples) and (mapped := open_grid(grid.folder, private=True)):
        return mapped

    def padded(array: FloatArray, rows: int) -> FloatArray:
        longer = np.full((rows, *array.shape[1:]), np.nan, np.float32)
        longer[: len(array)] = array
        return longer

    levels = [
        Level(step, padded(old.extremes, rows))
        for (step, rows), old in zip(level_sizes(count), grid.levels, strict=False)
    ]
    for step, _ in level_sizes(count)[len(levels) :]:
        below = levels[-1].extremes
        levels.append(Level(step, extremes(below[:, 0], below[:, 1], FACTOR)))
    seconds = math.ceil(count / grid.rate_hz)
    return replace(
        grid,
        samples=padded(grid.samples, count),
        mean_per_second=padded(grid.mean_per_second, seconds),
        sd_per_second=padded(grid.sd_per_second, seconds),
        levels=levels,
    )


def _summarise(grid: Grid, first: int, last: int) -> None:
    """Bring the statistics per second and the pyramid up to date with these samples."""
    rate_hz = grid.rate_hz
    for a, b in _slabs(first, last, rate_hz):
        seconds = np.full((b - a, 2, grid.samples.shape[1]), np.nan, np.float32)
        moments(grid.samples[a * rate_hz : b * rate_hz], rate_hz, seconds)
        grid.mean_per_second[a:b], grid.sd_per_second[a:b] = seconds[:, 0], seconds[:, 1]
    low, high, group = grid.samples, grid.samples, FIRST_STEP
    for step, rows in grid.levels:
        for a, b in _slabs(first, last, step):
            rows[a:b] = extremes(low[a * group : b * group], high[a * group : b * group], group)
        low, high, group = rows[:, 0], rows[:, 1], FACTOR


def _slabs(first: int, last: int, step: int) -> list[tuple[int, int]]:
    """The rows of `step` samples that hold samples `first` to `last`, some thousands at a time."""
    end = -(-last // step)
    return list(pairwise([*range(first // step, end, SLAB_ROWS), end])) if first < last else []
