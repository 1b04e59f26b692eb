"""The best reading of a table of samples, from stretches spread over it."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pyarrow as pa

from core.base.arrays import BoolArray, FloatArray
from core.base.clock import zone_named
from core.base.errors import Question
from core.base.progress import SILENT
from core.readers.cells import to_numpy
from core.readers.columns import (
    Channels,
    own_time_column,
    sensor_id_columns,
    stated_rate,
    time_columns,
)
from core.readers.interface import Chunk, Guess, Reading
from core.readers.names import placement_from_name, placement_in
from core.readers.table import Batch, Hints, SampleTable
from core.readers.tabular import physics, time_spellings, two_clocks
from core.readers.tabular.channels import ROLES, chosen_channels, chosen_sensor, column_names
from core.readers.tabular.conversion import columns_of, converted
from core.readers.tabular.interleaved import OneSensor, sensors_in
from core.readers.tabular.scales import UnitChooser
from core.readers.tabular.table_stream import no_samples, stream_table, values_of
from core.readers.tabular.unnamed import with_columns_by_physics
from core.readers.timing import dates
from core.readers.timing.clock import ClockGuess, clock_columns, guess_clock
from core.readers.timing.dates import offset_at
from core.readers.timing.holes import rate_of

PREVIEW_ROWS = 3000
_ENOUGH_ROWS = 500
_FINEST_GRID_HZ = 100


def guess_table(format: str, table: SampleTable, hints: Hints, answers: Mapping[str, str]) -> Guess:
    name = table.path.name
    if not any(key.startswith(("column.acc", "column.gyr")) for key in answers):
        hints = with_columns_by_physics(table, hints)
    channels, own, sensors = chosen_channels(table, hints, answers)
    if "column.time" not in answers and _has_two_clocks(table, channels, own):
        acc, gyr = (
            _guess_channels(format, table, alone, own, sensors, answers)
            for alone in (replace(channels, gyr=None), Channels(None, channels.gyr))
        )
        return two_clocks.joined(format, name, acc, gyr)
    return _guess_channels(format, table, channels, own, sensors, answers)


def _guess_channels(
    format: str,
    table: SampleTable,
    channels: Channels,
    hints: Hints,
    sensors: tuple[str, ...],
    answers: Mapping[str, str],
) -> Guess:
    name = table.path.name
    hints = _with_own_clock(table, channels.columns[0], hints)
    sample = _sample(table, channels, hints)
    rows_of = {} if sensors else _rows_of(table, sample, answers)
    if rows_of:
        sensors, hints = tuple(rows_of["sensors"]), replace(hints, tag=rows_of["sensor"])
        sample = _sample(OneSensor(table, **rows_of), channels, hints)
    channels = _without_empty_gyroscope(name, channels, sample)
    if channels.gyr and channels.gyr.unit == "mdeg/s" and "gyr_unit" not in answers:
        answers = {"gyr_scale": "0.001", **answers}  # the header states the scale
    if channels.acc and channels.acc.unit == "mm/s2" and answers.get("acc_unit", "m/s2") == "m/s2":
        channels = replace(channels, acc=replace(channels.acc, unit="m/s2"))
        hints = replace(hints, acc_scale=0.001)
    if hints.acc_scale:
        answers = {"acc_scale": repr(hints.acc_scale), **answers}
    times: list[Batch] = [
        {c: batch[c] for c in clock_columns(table, hints) if c not in channels.columns}
        for batch in sample
    ]
    timing = guess_clock(table, times, hints, answers)

    reading: dict[str, Any] = {"format": format, "table": table.stored(), "clock": _stored(timing)}
    if rows_of:
        reading["rows_of"] = rows_of
    reading |= _channels_stored(table, channels, hints, timing.clock.resolution_s, answers)
    stretches = [values_of(batch, columns_of(reading)) for batch in sample]
    pieces = physics.pieces_of(stretches, 1 / timing.clock.step_s)
    if not len(pieces):
        raise no_samples(name)
    scales = UnitChooser(name)
    if hints.acc_is_increment and not timing.pace:  # its size cannot be checked without the rate
        acc_unit, gyr_unit, has_gravity = "m/s2", hints.gyr_unit, True
    else:
        acc_unit, gyr_unit, has_gravity = _units(scales, pieces, reading, channels, timing, answers)
    reading |= {"acc_unit": acc_unit, "gyr_unit": gyr_unit}

    start, synced_s = None, None
    if timing.pace:
        timing = _placed_in_time(timing, table, reading, hints, answers)
        reading["clock"] = _stored(timing)
        start = _first_chunk(table, reading)
        if _is_own_export(table, start):
            reading["keeps_holes"] = True
        if hints.synced_period_s:
            synced_s = float(start.time_s[0]) - timing.clock.origin_s, hints.synced_period_s
    offset_s = timing.utc_offset_s if hints.utc_offset_s is None else hints.utc_offset_s
    if start and timing.clock.timezone:
        offset_s = offset_at(zone_named(timing.clock.timezone), start.time_s[0])
    questions = (*timing.questions, *scales.questions)
    asked = [f"{q.text} {q.remedy}" for q in questions if q.guess is not None]
    said = (*hints.warnings, *channels.warnings, *timing.warnings, *scales.warnings, *asked)
    return Guess(
        reading=reading,
        placement=_placement(table, channels, hints, is_alone=not sensors),
        clock=timing.clock.kind,
        first_time_s=float(start.time_s[0]) if start else 0.0,
        utc_offset_s=offset_s,
        rate_hz=rate_of(start.time_s) if start else None,
        has_gyro=channels.gyr is not None,
        has_gravity=has_gravity,
        acc_unit=acc_unit,
        gyr_unit=gyr_unit,
        columns=_shown(table, channels, timing),
        preview=_preview(start),
        questions=questions,
        warnings=said,
        sensors=sensors,
        device_id=hints.device_id,
        has_acc=channels.acc is not None,
        synced_s=synced_s,
        opening=(len(start.time_s), float(start.time_s[-1])) if start else None,
    )


def _with_own_clock(table: SampleTable, channel: int, hints: Hints) -> Hints:
    """Add a channel's own time column or rate, where the table's channels each have one."""
    if hints.time is not None or hints.counts_rows:
        return hints
    if (time := own_time_column(table, channel)) is not None:
        return replace(hints, time=time)
    rate_hz = stated_rate(table, channel)
    if not rate_hz or time_columns(table, named_only=True):
        return hints
    if hints.frame_s:  # the stated rate is rounded
        exact_hz = round(rate_hz * hints.frame_s) / hints.frame_s
        rate_hz = exact_hz if abs(exact_hz - rate_hz) < 1 else rate_hz
    return replace(hints, rate_hz=rate_hz, counts_rows=True)


def _has_two_clocks(table: SampleTable, channels: Channels, hints: Hints) -> bool:
    """Whether a row's acceleration and its angular rate were measured at different times."""
    if not (channels.acc and channels.gyr):
        return False
    acc, gyr = (_with_own_clock(table, t.columns[0], hints) for t in (channels.acc, channels.gyr))
    if acc.time is None or gyr.time is None or acc.time == gyr.time:
        return bool(acc.rate_hz and gyr.rate_hz and acc.rate_hz != gyr.rate_hz)
    for batch in table.sample([acc.time, gyr.time], []):
        if (np.abs(to_numpy(batch[acc.time]) - to_numpy(batch[gyr.time])) > 1e-4).any():
            return True
    return False


def _channels_stored(
    table: SampleTable, channels: Channels, hints: Hints, step_s: float, answers: Mapping[str, str]
) -> dict[str, Any]:
    names = [column.lower() for column in table.names]
    stored: dict[str, Any] = {
        "acc": channels.acc and list(channels.acc.columns),
        "gyr": channels.gyr and list(channels.gyr.columns),
        "valid": names.index("valid") if "valid" in names else None,
    }
    factors = {
        "acc_scale": hints.acc_sign / (step_s if hints.acc_is_increment else 1),
        "gyr_scale": 1 / (step_s if hints.gyr_is_increment else 1),
    }
    for key, factor in factors.items():
        if (scale := factor * float(answers.get(key, 1))) != 1:
            stored[key] = scale
    rare = {
        "gravity": list(hints.gravity or ()),
        "gyr_is_increment": hints.gyr_is_increment,
        "starts_blank": hints.starts_blank,
    }
    return stored | {key: value for key, value in rare.items() if value}


def _is_own_export(table: SampleTable, start: Chunk) -> bool:
    """Whether Reachmark exported this table, by its columns and steps; its manifest may be gone."""
    names = list(table.names)
    is_plain = names[:2] == ["time_s", "acc_x_mps2"] and "valid" in names
    is_bids = names[0].endswith("_acc_x") and names[-2:] == ["latency", "valid"]
    steps = np.diff(start.time_s) * _FINEST_GRID_HZ
    return (is_plain or is_bids) and bool(np.allclose(steps, steps.round(), rtol=0, atol=1e-3))


def _units(
    scales: UnitChooser,
    pieces: FloatArray,
    reading: Reading,
    channels: Channels,
    timing: ClockGuess,
    answers: Mapping[str, str],
) -> tuple[str, str | None, bool]:
    """The units of acceleration and angular rate, and whether gravity is there."""
    acc, gyr = converted(pieces, reading)
    acc_unit, has_gravity = "m/s2", False
    if triple := channels.acc:
        if "acc_scale" in answers and triple.unit in ("counts", None):
            triple = replace(triple, unit="g")  # a scale is in g per count
        acc_unit, has_gravity = scales.acc_unit(acc, triple, answers.get("acc_unit"))
    if gyr is None or channels.gyr is None:
        return acc_unit, None, has_gravity
    stated = channels.gyr.unit
    acc_is_counts = "acc_scale" in answers or any(q.key == "acc_scale" for q in scales.questions)
    if "gyr_scale" in answers:
        stated = stated if stated in physics.GYR_UNITS_DPS else "deg/s"
    elif acc_is_counts and not stated and (gyr == np.rint(gyr)).all():
        stated = "counts"
    acc_mps2, gain_dps = acc * physics.ACC_UNITS_MPS2[acc_unit], None
    if has_gravity and timing.pace:
        gain_dps = physics.gyroscope_gain_dps(acc_mps2, gyr, 1 / timing.clock.step_s)
    gyr_unit = scales.gyr_unit(acc_mps2, gyr, gain_dps, stated, answers.get("gyr_unit"))
    return acc_unit, gyr_unit, has_gravity


def _placement(
    table: SampleTable, channels: Channels, hints: Hints, *, is_alone: bool
) -> str | None:
    triple = channels.acc or channels.gyr
    by_file = placement_from_name(table.path) if is_alone else None
    return (
        hints.placement
        or by_file
        or placement_in(hints.tag or (triple.qualifier if triple else ""))
    )


def _shown(table: SampleTable, channels: Channels, timing: ClockGuess) -> dict[str, str]:
    names, shown = column_names(table), {}
    if timing.clock.columns:
        shown["time"] = " + ".join(names[column] for column in timing.clock.columns)
    for quantity, triple in (("acc", channels.acc), ("gyr", channels.gyr)):
        if triple:
            shown |= zip(ROLES[quantity], (names[c] for c in triple.columns), strict=True)
    return shown


def _sample(table: SampleTable, channels: Channels, hints: Hints) -> list[Batch]:
    numbers = [*channels.columns, *(hints.gravity or ())]
    others = sorted({*clock_columns(table, hints), *sensor_id_columns(table)} - set(numbers))

    def filled(batch: Batch) -> int:
        return int(_is_filled(batch, numbers[:3]).sum())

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
    return sample


def _rows_of(table: SampleTable, sample: list[Batch], answers: Mapping[str, str]) -> dict[str, Any]:
    """Which rows to read, where several sensors share the columns."""
    for column in sensor_id_columns(table):
        if sensors := sensors_in(table.names[column], [batch[column] for batch in sample]):
            sensor = chosen_sensor(table, sensors, answers)
            return {"column": column, "sensor": sensor, "sensors": list(sensors)}
    return {}


def _is_filled(batch: Batch, columns: Sequence[int]) -> BoolArray:
    return np.asarray(np.isfinite(values_of(batch, columns)).all(axis=1))


def _without_empty_gyroscope(name: str, channels: Channels, sample: list[Batch]) -> Channels:
    if channels.acc is None or channels.gyr is None:
        return channels
    has_acc = np.concatenate([_is_filled(batch, channels.acc.columns) for batch in sample])
    has_gyr = np.concatenate([_is_filled(batch, channels.gyr.columns) for batch in sample])
    if (has_acc & has_gyr).sum() >= has_acc.sum() / 2:
        return channels
    note = f"The gyroscope of `{name}` has empty cells in most rows, so it is not read."
    has_any = any(np.isfinite(values_of(batch, channels.gyr.columns)).any() for batch in sample)
    return Channels(channels.acc, None, channels.warnings + (note,) * has_any)


def _placed_in_time(
    timing: ClockGuess,
    table: SampleTable,
    reading: Reading,
    hints: Hints,
    answers: Mapping[str, str],
) -> ClockGuess:
    """Add the start that a dialect found, and the zone that the user gave."""
    clock, warnings = timing.clock, timing.warnings
    if clock.kind == "elapsed" and hints.start_text:
        start_s, questions = _start_in(table.path.name, hints.start_text, answers)
        hints = replace(hints, start_s=start_s)
        timing = replace(timing, questions=[*timing.questions, *questions])
        if start_s is None:
            warnings = [*warnings, f"The start of `{table.path.name}` is no date. Use `--start`."]
    if clock.kind == "local" and hints.zone_offset_s is not None:
        clock = replace(clock, kind="utc", origin_s=clock.origin_s - hints.zone_offset_s)
        timing = replace(timing, utc_offset_s=hints.zone_offset_s)
    if clock.kind == "elapsed" and hints.start_s is not None:
        origin_s = hints.start_s - float(_first_chunk(table, reading).time_s[0])
        clock = replace(clock, kind=hints.start_clock, origin_s=origin_s)
    elif clock.kind == "elapsed" and hints.origin_s is not None:
        clock = replace(clock, kind=hints.start_clock, origin_s=hints.origin_s, pauses=hints.pauses)
    elif clock.kind == "elapsed" and re.search(r"(?i)start.*\d:\d\d", "\n".join(table.preamble)):
        note = f"The start time above the header of `{table.path.name}` is not read. Use `--start`."
        warnings = [*warnings, note]
    if clock.kind == "local" and "timezone" in answers:
        clock = replace(clock, kind="utc", timezone=answers["timezone"])
    return replace(timing, clock=clock, warnings=warnings)


def _start_in(
    name: str, text: str, answers: Mapping[str, str]
) -> tuple[float | None, list[Question]]:
    """The time that a header spells, and a Question if day and month could be either way round."""
    spelt = time_spellings.with_plain_half_day(text)
    read = {
        order: float(dates.moments(pa.array([spelt]), "date_time", order).seconds[0])
        for order in ("dmy", "mdy")
    }
    possible = {start_s for start_s in read.values() if np.isfinite(start_s)}
    if len(possible) < 2:
        return min(possible, default=None), []
    if "date_order" in answers:
        return read[answers["date_order"]], []
    order, other = ("mdy", "dmy") if re.search(r"(?i)/.*[ap]m", text) else ("dmy", "mdy")
    said = f"`{name}` starts on {text}. Its {'day' if order == 'dmy' else 'month'} was read first."
    remedy = f"If that is wrong, use `--date-order {other}`."
    return read[order], [Question("date_order", said, remedy, ("dmy", "mdy"), order)]


def _stored(timing: ClockGuess) -> dict[str, object] | None:
    clock = timing.clock
    lists = {"columns": list(clock.columns), "pauses": [list(pause) for pause in clock.pauses]}
    return asdict(clock) | lists if timing.pace else None


def _first_chunk(table: SampleTable, reading: Reading) -> Chunk:
    with closing(stream_table(table, reading, SILENT, lambda _: None)) as chunks:
        return next(chunks)


def _preview(chunk: Chunk | None) -> Chunk | None:
    if chunk is None:
        return None
    rows = slice(PREVIEW_ROWS)
    gyr_dps = None if chunk.gyr_dps is None else chunk.gyr_dps[rows].copy()
    return Chunk(chunk.time_s[rows].copy(), chunk.acc_mps2[rows].copy(), gyr_dps)
