"""A sensor as it would have recorded, had it been worn the right way round on the right limb."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray
from core.base.intervals import NEVER, Intervals
from core.base.units import SECOND_US, to_us
from core.signals.bias import Bias, gyroscope_bias
from core.signals.grid import CountsInput, Grid, open_grid
from core.signals.gridding import moments
from core.signals.pyramid import FACTOR, FIRST_STEP, Level, extremes, level_sizes
from core.signals.resample import mixing_s, reach_s
from core.signals.seams import ANCHORS, CONTEXT_S, bridge, resample_into
from core.signals.sensor import Sensor

SAME_RATE = 1.02
SLAB_ROWS = 4096


class Repair(NamedTuple):
    """Over this time a placement takes the samples of `source`, turned half round `about`."""

    start_us: int
    end_us: int
    source: str  # a placement: its own, or its twin's in a swap
    about: str  # "x", "y" or "z"; empty for no turn


Excerpts = Mapping[tuple[str, int], FloatArray]  # a source's rows, by placement and edge


def edges_us(repairs: Sequence[Repair]) -> list[int]:
    return sorted({at_us for repair in repairs for at_us in repair[:2]})


def half_turn(about: str) -> FloatArray:
    """What a half turn about an axis multiplies x, y and z by."""
    return np.array([1 if about in ("", axis) else -1 for axis in "xyz"], np.float32)


def repaired_grid(
    placement: str, repairs: Sequence[Repair], grids: Mapping[str, Grid], excerpts: Excerpts
) -> Grid:
    """A grid with the repairs applied. It is mapped copy-on-write, so only repaired time costs
    memory.
    """
    own = grids[placement]
    step, channels = own.step_us, own.samples.shape[1]
    parts = [(_on_grid(own, r), grids[r.source], r.about) for r in repairs]
    ends = [min(last, len(grid.samples)) for (_, last), grid, _ in parts]
    new = _writable(own, max(len(own.samples), *ends))
    recorded, standby, bridged, patches = own.recorded, own.standby, own.bridged, []
    for repair, ((first, last), source, about) in zip(repairs, parts, strict=True):
        into, taken = new.samples[first:last], source.samples[first:last]
        np.multiply(taken, np.tile(half_turn(about), channels // 3), out=into[: len(taken)])
        into[len(taken) :] = np.nan
        time = Intervals.span(first * step, last * step)
        recorded = (recorded - time) | (source.recorded & time)
        standby = (standby - time) | (source.standby & time)
        bridged = (bridged - time) | (source.bridged & time)
        patches.append((repair.start_us, repair.end_us, f"{source.key}{about}"))
    sources = [own, *(source for _, source, _ in parts)]
    new = replace(
        new,
        source_rate_hz=max(
            (grid.source_rate_hz for grid in sources), key=lambda hz: reach_s(hz, own.rate_hz)
        ),
        recorded=recorded,
        standby=standby,
        bridged=bridged,
        patches=tuple(patches),
        counts_input=_counts_input(own, repairs, grids),
    )
    stints = _stints(placement, repairs, new.end_us)
    for at_us in edges_us(repairs):
        _mend(new, at_us, stints, grids, excerpts)
    for start_us, end_us in _seams(new, repairs) | Intervals.of(patch[:2] for patch in patches):
        _summarise(new, max(start_us // step, 0), min(new.index(end_us), len(new.samples)))
    return new


def repaired_sensor(
    placement: str,
    grid: Grid,
    faults: Intervals,
    repairs: Sequence[Repair],
    devices: Mapping[str, Sensor],
) -> Sensor:
    """The Sensor of a repaired grid. `devices` are the sensors as recorded, with their faults."""
    own, step = devices[placement], grid.step_us
    reach_us = to_us(reach_s(grid.source_rate_hz, grid.rate_hz))
    seams, stints = _seams(grid, repairs), _stints(placement, repairs, grid.end_us)
    tainted = NEVER
    for start_us, end_us, source, _ in stints:
        tainted |= devices[source].faults.widened(reach_us).clipped(start_us, end_us)
    # A seam that rests on a faulty sample would carry it into clean time.
    leaky = tainted.overlaps(seams.starts - ANCHORS * step, seams.ends + ANCHORS * step)
    return replace(
        own,
        grid=grid,
        faults=faults,
        tainted=tainted | Intervals(seams.starts[leaky], seams.ends[leaky]),
        known_bias=_device_bias(placement, stints, devices, seams),
    )


def _counts_input(
    own: Grid, repairs: Sequence[Repair], grids: Mapping[str, Grid]
) -> tuple[CountsInput, ...]:
    """Nothing where one of the devices has none, so that all counts are made from the grid."""
    if not all(grid.counts_input for grid in (own, *(grids[each.source] for each in repairs))):
        return ()
    return own.counts_input + tuple(
        CountsInput(start_us, end_us, grids[source].counts_input[0].rows, signs)
        for start_us, end_us, source, about in repairs
        for signs in [tuple(half_turn(about).astype(int).tolist())]
    )


def _device_bias(
    placement: str, stints: Sequence[Repair], devices: Mapping[str, Sensor], seams: Intervals
) -> Bias | None:
    """The bias is the device's, so it is found in the device's own axes and turned with it.

    None where the still phases show that it stayed with the placement instead, as it does when
    the mix-up was made in the files and not on the body.
    """
    biases = {
        name: gyroscope_bias(d.grid, d.usable - seams, d.rules.bias) for name, d in devices.items()
    }
    repaired = Intervals.of(s[:2] for s in stints if s[2:] != (placement, ""))
    outside = {
        name: Bias(bias.time_s[keep], bias.rate_dps[keep])
        for name, bias in biases.items()
        for keep in [~repaired.contains(bias.time_s * SECOND_US)]
    }
    times, rates, for_placement = [], [], 0.0
    for start_us, end_us, source, about in stints:
        bias, start_s, end_s = biases[source], start_us / SECOND_US, (end_us - 1) / SECOND_US
        inside = bias.time_s[(bias.time_s > start_s) & (bias.time_s < end_s)]
        # At the Recording's ends the bias is held anyway, and a knot would change block keys.
        opening = [start_s] * (start_us > stints[0].start_us or not len(inside))
        closing = [end_s] * (end_us < stints[-1].end_us or not len(inside))
        times.append(np.concatenate([opening, inside, closing]))
        rates.append(bias.at(times[-1]) * half_turn(about))
        if len(outside[source].time_s) and len(outside[placement].time_s):
            seen = bias.at(inside) * half_turn(about)
            for_placement += np.abs(seen - outside[source].at(inside) * half_turn(about)).sum()
            for_placement -= np.abs(seen - outside[placement].at(inside)).sum()
    if for_placement > 0 or not any(len(bias.time_s) for bias in biases.values()):
        return None
    return Bias(np.concatenate(times), np.concatenate(rates))


def _stints(placement: str, repairs: Sequence[Repair], end_us: int) -> list[Repair]:
    """The repairs and the time between them, in order."""
    rest = Intervals.span(0, end_us) - Intervals.of(repair[:2] for repair in repairs)
    return sorted([*repairs, *(Repair(*span, placement, "") for span in rest)])


def _on_grid(grid: Grid, repair: Repair) -> tuple[int, int]:
    return max(grid.index(repair.start_us), 0), max(grid.index(repair.end_us), 0)


def _seams(grid: Grid, repairs: Sequence[Repair]) -> Intervals:
    """The samples that the resampler made from both sides of a repair's edge."""
    reach_us = to_us(reach_s(grid.source_rate_hz, grid.rate_hz))
    spans = [_around(grid, at_us, reach_us) for at_us in edges_us(repairs)]
    return Intervals.of((first * grid.step_us, last * grid.step_us) for first, last in spans)


def _around(grid: Grid, at_us: int, half_us: int) -> tuple[int, int]:
    return grid.index(at_us - half_us), grid.index(at_us + half_us)


def _mend(
    grid: Grid,
    at_us: int,
    stints: Sequence[Repair],
    grids: Mapping[str, Grid],
    excerpts: Excerpts,
) -> None:
    context_us = CONTEXT_S * SECOND_US
    near = [s for s in stints if s.start_us < at_us + context_us and s.end_us > at_us - context_us]
    rates_hz = [grids[stint.source].source_rate_hz for stint in near]
    if not near:
        return
    if max(rates_hz) > SAME_RATE * min(rates_hz):
        half_us = to_us(max(mixing_s(hz, grid.rate_hz) for hz in rates_hz))
        bridge(grid.samples, *_around(grid, at_us, half_us))
        return
    parts = []
    for start_us, end_us, source, about in near:
        rows = excerpts[source, at_us]
        rows = rows[slice(*rows[:, 0].searchsorted([start_us / SECOND_US, end_us / SECOND_US]))]
        parts.append(rows * np.r_[1, np.tile(half_turn(about), rows.shape[1] // 3)])
    span = _around(grid, at_us, to_us(reach_s(grid.source_rate_hz, grid.rate_hz)))
    resample_into(grid.samples, *span, np.concatenate(parts), rates_hz[0], grid.rate_hz)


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
