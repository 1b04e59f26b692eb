"""What the table reader asks of a file, whether text or Parquet, and what a dialect may add."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from core.progress import Progress
from core.readers.interface import ClockKind
from core.readers.numbers import NumberStyle

Cells = Any  # a pyarrow array
Batch = Mapping[int, Cells]  # consecutive rows, by the column's position

SAMPLE_PLACES = 9


class Table(Protocol):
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

    acc: tuple[int, int, int] | None = None  # positions of x, y and z
    gyr: tuple[int, int, int] | None = None  # used together with `acc`
    acc_unit: str | None = None
    gyr_unit: str | None = None
    time: int | None = None  # position of the time column
    tick_s: float | None = None  # what one unit of that column lasts
    rate_hz: float | None = None  # for a table with no time column
    start_s: float | None = None  # of the first row, where the table counts elapsed time
    start_clock: ClockKind = "local"
    utc_offset_s: int | None = None
    placement: str | None = None
