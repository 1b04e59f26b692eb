"""What the table reader asks of a file, whether text or Parquet, and what a dialect may add."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from core.base.progress import Progress
from core.readers.interface import ClockKind
from core.tables.numbers import NumberStyle

Cells = Any  # a pyarrow array
Batch = Mapping[int, Cells]  # consecutive rows, by the column's position
Axes = tuple[int, int, int]  # the positions of x, y and z

SAMPLE_PLACES = 9


class SampleTable(Protocol):
    """Named columns of cells. Columns asked for as `numbers` come as floats, null if unreadable."""

    path: Path
    style: NumberStyle
    names: tuple[str, ...]
    units: tuple[str, ...]  # a units row, or empty
    preamble: tuple[str, ...]  # the lines above the header

    def stored(self) -> dict[str, Any]:
        """What a Reading must hold to open the table again without sniffing."""

    def sample(self, numbers: Sequence[int], others: Sequence[int]) -> list[Batch]:
        """Stretches from the start to the end of the file, in order; all of a small file."""

    def batches(
        self, numbers: Sequence[int], others: Sequence[int], progress: Progress, tally: Counter[str]
    ) -> Iterator[Batch]:
        """Every row. What had to be left out is counted in `tally`."""


@dataclass(frozen=True)
class Hints:
    """What a dialect knows about a device's table. The rest is guessed as for any table."""

    # Each sensor's own hints, by its name. They stand in for all the others here.
    sensors: Mapping[str, "Hints"] = field(default_factory=dict)
    acc: Axes | None = None  # with neither this nor `gyr`, both are found by name
    gyr: Axes | None = None
    gravity: Axes | None = None  # columns to add to `acc`, from which they were taken
    lacks_gravity: bool = False  # the device says that `acc` is free acceleration
    acc_unit: str | None = None
    gyr_unit: str | None = None
    acc_scale: float | None = None  # `acc_unit` per count, unless the user gives a scale
    acc_sign: int = 1  # -1 where a sensor at rest reads 1 g downwards
    acc_is_increment: bool = False  # the change in velocity over one sample, in m/s
    gyr_is_increment: bool = False  # the turn over one sample, as a quaternion's x, y and z
    starts_blank: bool = False  # the first row may hold zeros in place of a sample
    time: int | None = None  # position of the time column
    tick_s: float | None = None  # what one unit of that column lasts
    counts_rows: bool = False  # no column tells the time
    rate_hz: float | None = None  # for a table with no time column
    date_order: str | None = None
    start_s: float | None = None  # of the first row, where the table counts elapsed time
    origin_s: float | None = None  # or of its time zero
    start_text: str = ""  # or the first row's date and time, as the file spells them
    start_clock: ClockKind = "local"
    pauses: tuple[tuple[float, float], ...] = ()  # where elapsed time stood still, and how long
    synced_period_s: float | None = None  # synced devices share the time column, which wraps
    utc_offset_s: int | None = None
    zone_offset_s: int | None = None  # of a time column that does not state its own
    frame_s: float | None = None  # every rate is a whole number of samples in this time
    placement: str | None = None
    tag: str = ""  # the device's name, which gives the Placement if the file's name does not
    device_id: str = ""
    warnings: tuple[str, ...] = ()
