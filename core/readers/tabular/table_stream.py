"""The samples of a table, read as its Reading says."""

from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from core.base.arrays import FloatArray
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from core.readers.cells import to_numpy
from core.readers.interface import Chunk, Reading
from core.readers.table import Batch, SampleTable
from core.readers.tabular.conversion import columns_of, converted
from core.readers.tabular.interleaved import OneSensor
from core.readers.tabular.physics import ACC_UNITS_MPS2, GYR_UNITS_DPS
from core.readers.timing.clock import Clock
from core.readers.timing.ordering import Rows, TooDisordered, in_order

# No sensor gives more, and the grid's float32 and its filters must not overflow.
_LARGEST_VALUE = 1e15
_LARGEST_TIME_S = 1e11
_NOTES = {
    "no_time": "{rows} with no readable time left out.",
    "no_value": "{rows} with an empty or non-numeric cell left out.",
    "no_sensor": "{rows} with no sensor's name, or a rare one, left out.",
    "cut_off": "the last line is cut off, and was left out.",
    "wild": "{rows} with a timestamp far from the neighbours' left out.",
    "twice": "{rows} written twice, and read once.",
    "repeated": "{rows} with a repeated timestamp spread evenly in time.",
    "unordered": "time steps back {times}; the rows were put in order.",
    "late": "{rows} too far out of order left out.",
    "wrapped": "the clock's counter wraps around {times}, and was counted on.",
    "hour_back": (
        "the clock goes back an hour {times}, as when summer time ends. The samples were kept in "
        "order, so later times of day show an hour late. Give the zone (`--timezone`) to mend that."
    ),
    "restarted": (
        "the clock starts again or is set back {times}. The samples were kept in order with no "
        "pause there, so check the sync after it."
    ),
    "ignored_change": (
        "the clock runs straight through a change to or from summer time, and was read as the "
        "steady clock that it is."
    ),
    "not_valid": "{rows} marked as not valid read like the others. Import the faults as labels.",
}


def stream_table(
    table: SampleTable, reading: Reading, progress: Progress, warn: Callable[[str], None]
) -> Generator[Chunk, None, None]:
    name, tally, samples = table.path.name, Counter[str](), 0
    if reading["clock"] is None:
        raise ReachmarkError(f"The rate of `{name}` is not known. Enter it (`--source-rate 100`).")
    if "rows_of" in reading:
        table = OneSensor(table, **reading["rows_of"])
    clock = Clock(**reading["clock"])
    acc_factor = ACC_UNITS_MPS2[reading["acc_unit"]]
    gyr_factor = GYR_UNITS_DPS[reading["gyr_unit"]] if reading["gyr"] else 1.0
    try:
        for time_s, values in in_order(_rows(table, reading, clock, progress, tally), clock, tally):
            # Rows without values leave only now, since their times help to mend the clock.
            if not _all_within(values, _LARGEST_VALUE):
                whole = (np.abs(values) < _LARGEST_VALUE).all(axis=1)
                is_hole = np.isnan(values).all(axis=1) & (reading["valid"] is not None)
                tally["no_value"] += int((~whole & ~is_hole).sum())
                time_s, values = time_s[whole], values[whole]
            if len(time_s):
                if not samples and reading.get("starts_blank") and not values[0].any():
                    values = np.concatenate([values[:2][-1:], values[1:]])
                samples += len(time_s)
                acc, gyr = converted(values, reading)
                gyr_dps = None if gyr is None else _times(gyr, gyr_factor)
                yield Chunk(time_s, _times(acc, acc_factor), gyr_dps, tally["burst_size"])
    except TooDisordered:
        raise ReachmarkError(
            f"The rows of `{name}` are far from the order of time, or its clock stands still. "
            "Sort it by time, oldest first, and save it again."
        ) from None
    if not samples:
        raise no_samples(name)
    for key, note in _NOTES.items():
        if count := tally[key]:
            rows = "1 row" if count == 1 else f"{count:,} rows"
            times = "once" if count == 1 else f"{count:,} times"
            warn(f"`{name}`: {note.format(rows=rows, times=times)}")


def no_samples(name: str) -> ReachmarkError:
    return ReachmarkError(
        f"`{name}` has a header but no samples: no row holds a time and numbers for all three "
        "axes. Export it again."
    )


def values_of(batch: Batch, columns: Sequence[int]) -> FloatArray:
    """(rows, columns), with each column in one piece: weaving them into rows takes far longer."""
    return np.stack([to_numpy(batch[column]) for column in columns]).T


def _all_within(values: FloatArray, largest: float) -> bool:
    return bool(-largest < values.min(initial=0) and values.max(initial=0) < largest)


def _times(values: FloatArray, factor: float) -> FloatArray:
    return values if factor == 1 else values * factor


def _rows(
    table: SampleTable, reading: Reading, clock: Clock, progress: Progress, tally: Counter[str]
) -> Iterator[Rows]:
    channels = columns_of(reading)
    numbers = channels + ([] if clock.form else list(clock.columns))
    others = list(clock.columns) if clock.form else []
    if reading["valid"] is not None:
        others.append(reading["valid"])
    first_row = 0
    for batch in table.batches(numbers, others, progress, tally):
        values = values_of(batch, channels)
        if not len(values):
            continue
        time_s = clock.seconds(batch, first_row, len(values))
        first_row += len(values)
        if reading["valid"] is not None:
            marks = pc.cast(batch[reading["valid"]], pa.string())
            not_valid = to_numpy(pc.is_in(marks, pa.array(["0", "false", "False", "FALSE"]))) > 0
            tally["not_valid"] += int((not_valid & np.isfinite(values[:, 0])).sum())
        if not _all_within(time_s, _LARGEST_TIME_S):
            timed = np.abs(time_s) < _LARGEST_TIME_S
            tally["no_time"] += int((~timed & np.isfinite(values).any(axis=1)).sum())
            time_s, values = time_s[timed], values[timed]
        yield time_s, values
