"""The best reading of a table of samples, from stretches spread over it."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import closing
from dataclasses import asdict, replace
from itertools import pairwise

import numpy as np

from core.arrays import BoolArray
from core.errors import ReachmarkError
from core.progress import SILENT
from core.readers import physics
from core.readers.clock import ClockGuess, clock_columns, guess_clock
from core.readers.columns import Channels, Triple, find_channels, sensor_id_columns
from core.readers.dates import offset_at, zone_named
from core.readers.interface import Chunk, Guess, Reading
from core.readers.names import placement_from_name, placement_in
from core.readers.pace import RateMeter
from core.readers.scales import Scales
from core.readers.table import Batch, Cells, Hints, Table
from core.readers.table_stream import no_samples, stream_table, values_of

PREVIEW_ROWS = 3000
_ENOUGH_ROWS = 500
_ROLES = [f"{quantity}_{axis}" for quantity in ("acc", "gyr") for axis in "xyz"]


def guess_table(format: str, table: Table, hints: Hints, answers: Mapping[str, str]) -> Guess:
    name = table.path.name
    channels = _channels(table, hints)
    sample = _sample(table, channels, hints)
    channels = _without_empty_gyroscope(name, channels, sample)
    acc, gyr = channels.acc, channels.gyr
    timing = guess_clock(table, sample, hints, answers)

    rate_hz = 1 / timing.clock.step_s
    columns = [*acc.columns, *(gyr.columns if gyr else ())]
    pieces = physics.pieces_of([values_of(batch, columns) for batch in sample], rate_hz)
    if not len(pieces):
        raise no_samples(name)
    scales, gyr_unit = Scales(name), None
    acc_unit, has_gravity = scales.acc_unit(pieces[..., :3], acc, answers.get("acc_unit"))
    if gyr:
        acc_mps2, turning = pieces[..., :3] * physics.ACC_UNITS_MPS2[acc_unit], pieces[..., 3:]
        can_compare = has_gravity and timing.pace
        gain_dps = physics.gyroscope_gain_dps(acc_mps2, turning, rate_hz) if can_compare else None
        gyr_unit = scales.gyr_unit(acc_mps2, turning, gain_dps, gyr.unit, answers.get("gyr_unit"))

    names = [column.lower() for column in table.names]
    reading = {
        "format": format,
        "table": table.stored(),
        "clock": _stored(timing),
        "acc": list(acc.columns),
        "gyr": list(gyr.columns) if gyr else None,
        "valid": names.index("valid") if "valid" in names else None,
        "acc_unit": acc_unit,
        "gyr_unit": gyr_unit,
    }
    start = None
    if timing.pace:
        timing = _placed_in_time(timing, table, reading, hints, answers)
        reading["clock"] = _stored(timing)
        start = _first_chunk(table, reading)
    offset_s = timing.utc_offset_s if hints.utc_offset_s is None else hints.utc_offset_s
    if start and timing.clock.timezone:
        offset_s = offset_at(zone_named(timing.clock.timezone), start.time_s[0])
    questions = (*timing.questions, *scales.questions)
    asked = [f"{q.text} {q.remedy}" for q in questions if q.guess is not None]
    shown = dict(zip(_ROLES, (table.names[column] for column in columns), strict=False))
    if timing.clock.columns:
        shown = {
            "time": " + ".join(table.names[c] or "index" for c in timing.clock.columns)
        } | shown
    return Guess(
        reading=reading,
        placement=hints.placement or placement_from_name(table.path) or placement_in(acc.qualifier),
        clock=timing.clock.kind,
        first_time_s=float(start.time_s[0]) if start else 0.0,
        utc_offset_s=offset_s,
        rate_hz=_rate_hz(start),
        has_gyro=gyr is not None,
        has_gravity=has_gravity,
        acc_unit=acc_unit,
        gyr_unit=gyr_unit,
        columns=shown,
        preview=_preview(start),
        questions=questions,
        warnings=(*channels.warnings, *timing.warnings, *scales.warnings, *asked),
    )


def _channels(table: Table, hints: Hints) -> Channels:
    if hints.acc:
        found = Channels(Triple(hints.acc), Triple(hints.gyr) if hints.gyr else None)
    else:
        found = find_channels(table)
    acc = replace(found.acc, unit=hints.acc_unit or found.acc.unit)
    gyr = found.gyr and replace(found.gyr, unit=hints.gyr_unit or found.gyr.unit)
    return replace(found, acc=acc, gyr=gyr)


def _sample(table: Table, channels: Channels, hints: Hints) -> list[Batch]:
    numbers = [*channels.acc.columns, *(channels.gyr.columns if channels.gyr else ())]
    ids = sensor_id_columns(table)
    others = sorted({*clock_columns(table, hints), *ids} - set(numbers))

    def filled(batch: Batch) -> int:
        return int(_is_filled(batch, channels.acc).sum())

    sample = [batch for batch in table.sample(numbers, others) if len(batch[numbers[0]])]
    if sum(map(filled, sample)) < _ENOUGH_ROWS:
        # A sensor that was on for a small part of a long table may lie between the stretches.
        sample = []
        for batch in table.batches(numbers, others, SILENT, Counter()):
            sample += [batch] if filled(batch) else []
            if sum(map(filled, sample)) >= _ENOUGH_ROWS or len(sample) > 8:
                break
    if not sample:
        raise no_samples(table.path.name)
    for column in ids:
        if _names_several_sensors(table.names[column], [batch[column] for batch in sample]):
            raise ReachmarkError(
                f"`{table.path.name}` holds the rows of several sensors (see its column "
                f"`{table.names[column]}`). Save each sensor as a file of its own."
            )
    return sample


def _names_several_sensors(name: str, stretches: list[Cells]) -> bool:
    ids = [str(cell) for cells in stretches for cell in cells.to_pylist() if cell not in ("", None)]
    if re.search("(?i)side|location", name):
        # These may also describe the activity, which does not change from row to row.
        return sum(a != b for a, b in pairwise(ids)) > len(ids) / 10
    return sum(count > len(ids) / 50 for count in Counter(ids).values()) > 1


def _is_filled(batch: Batch, triple: Triple) -> BoolArray:
    return np.asarray(np.isfinite(values_of(batch, triple.columns)).all(axis=1))


def _without_empty_gyroscope(name: str, channels: Channels, sample: list[Batch]) -> Channels:
    if channels.gyr is None:
        return channels
    has_acc = np.concatenate([_is_filled(batch, channels.acc) for batch in sample])
    has_gyr = np.concatenate([_is_filled(batch, channels.gyr) for batch in sample])
    if (has_acc & has_gyr).sum() >= has_acc.sum() / 2:
        return channels
    note = f"The gyroscope of `{name}` has empty cells in most rows, so it is not read."
    has_any = any(np.isfinite(values_of(batch, channels.gyr.columns)).any() for batch in sample)
    return Channels(channels.acc, None, channels.warnings + (note,) * has_any)


def _placed_in_time(
    timing: ClockGuess, table: Table, reading: Reading, hints: Hints, answers: Mapping[str, str]
) -> ClockGuess:
    """With the start that a dialect found, and the zone that the user gave."""
    clock, warnings = timing.clock, timing.warnings
    if clock.kind == "elapsed" and hints.start_s is not None:
        origin_s = hints.start_s - float(_first_chunk(table, reading).time_s[0])
        clock = replace(clock, kind=hints.start_clock, origin_s=origin_s)
    elif clock.kind == "elapsed" and re.search(r"(?i)start.*\d:\d\d", "\n".join(table.preamble)):
        note = f"The start time above the header of `{table.path.name}` is not read. Use `--start`."
        warnings = [*warnings, note]
    if clock.kind == "local" and "timezone" in answers:
        clock = replace(clock, kind="utc", timezone=answers["timezone"])
    return replace(timing, clock=clock, warnings=warnings)


def _stored(timing: ClockGuess) -> dict[str, object] | None:
    return asdict(timing.clock) | {"columns": list(timing.clock.columns)} if timing.pace else None


def _first_chunk(table: Table, reading: Reading) -> Chunk:
    with closing(stream_table(table, reading, SILENT, lambda _: None)) as chunks:
        return next(chunks)


def _rate_hz(chunk: Chunk | None) -> float | None:
    meter = RateMeter()
    if chunk:
        meter.add(chunk.time_s)
    return meter.rate_hz()


def _preview(chunk: Chunk | None) -> Chunk | None:
    if chunk is None:
        return None
    rows = slice(PREVIEW_ROWS)
    gyr_dps = None if chunk.gyr_dps is None else chunk.gyr_dps[rows].copy()
    return Chunk(chunk.time_s[rows].copy(), chunk.acc_mps2[rows].copy(), gyr_dps)
