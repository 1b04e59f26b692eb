"""Five sensors as CSV files: the 48-hour demo's, laid end to end as often as asked."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

from core.base.jit import kernel
from core.base.progress import SILENT
from core.simulation.participant import simulate

HOURS = 48
_ROWS = 2**18
# As sensors' own exports are: to the millisecond, a mm/s² and a hundredth of a degree a second.
_DECIMALS = np.array([3, 3, 3, 3, 2, 2, 2])
_COLUMNS = ["time_s", *(f"acc_{x}_mps2" for x in "xyz"), *(f"gyr_{x}_dps" for x in "xyz")]


def csv_folder(home: Path, scale: int, hours: float = HOURS) -> Path:
    """Made once in `home`. Times are Unix seconds, so that days and nights are known."""
    folder = home / f"csv-{hours:g}h-{scale}"
    if not (folder / ".whole").exists():
        simulated = home / f"simulated-{hours:g}h"
        if not simulated.exists():
            simulate(simulated, hours)
        folder.mkdir(parents=True, exist_ok=True)
        SILENT.map(
            lambda source: _write(source, folder / f"{source.stem}.csv", scale, hours),
            sorted(simulated.glob("*.parquet")),
        )
        (folder / ".whole").touch()
    return folder


def _write(source: Path, path: Path, scale: int, hours: float) -> None:
    with path.open("wb") as file:
        file.write(",".join(_COLUMNS).encode() + b"\n")
        last_s = -np.inf
        for turn in range(scale):
            for rows in _batches(source):
                rows[:, 0] += turn * hours * 3600
                rows = rows[rows[:, 0] > last_s + 0.001]  # a fast clock overlaps the next turn
                if len(rows):
                    text = np.empty(len(rows) * 100, np.uint8)
                    whole = np.rint(rows * 10.0**_DECIMALS).astype(np.int64)
                    file.write(text[: _spell(whole, _DECIMALS, text)].data)
                    last_s = rows[-1, 0]


def _batches(source: Path) -> Iterator[np.ndarray]:
    for batch in pq.ParquetFile(source).iter_batches(_ROWS):
        yield np.column_stack([batch.column(n).to_numpy().astype(float) for n in range(7)])


@kernel
def _spell(whole, decimals, text):
    """Fixed-point numbers as CSV, many times quicker than any general writer. Gives the length."""
    at = 0
    for row in range(len(whole)):
        for column in range(whole.shape[1]):
            value, places = abs(whole[row, column]), decimals[column]
            if whole[row, column] < 0:
                text[at] = 45
                at += 1
            digits, limit = places + 1, 10 ** (places + 1)
            while value >= limit:
                digits, limit = digits + 1, limit * 10
            for place in range(digits + 1):
                if place == places:
                    text[at + digits - place] = 46
                else:
                    text[at + digits - place] = 48 + value % 10
                    value //= 10
            at += digits + 1
            text[at] = 10 if column == whole.shape[1] - 1 else 44
            at += 1
    return at
