"""A Parquet file of any length, a batch at a time."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from core.base.errors import ReachmarkError
from core.base.progress import Progress
from core.readers.cells import as_floats
from core.readers.table import SAMPLE_PLACES, Batch
from core.tables.limits import TooLarge
from core.tables.numbers import NumberStyle

BATCH_ROWS = 1 << 16
SAMPLE_ROWS = 1 << 12
BYTES_A_CELL, SPARE_BYTES = 256, 2**24
# A row group can only be read from its start, so the sample reaches no further than this.
_SAMPLE_REACH_ROWS = 1 << 20


class ParquetTable:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.style = NumberStyle()
        self.units: tuple[str, ...] = ()
        self.preamble: tuple[str, ...] = ()
        with self._opened() as file:
            self.names: tuple[str, ...] = tuple(file.schema_arrow.names)
            _require_small_cells(path, file.metadata)

    def stored(self) -> dict[str, Any]:
        return {}

    def sample(self, numbers: Sequence[int], others: Sequence[int]) -> list[Batch]:
        with self._opened() as file:
            if file.metadata.num_rows <= SAMPLE_PLACES * SAMPLE_ROWS:
                return list(self._read(file, numbers, others, BATCH_ROWS))
            groups = _spread(file.num_row_groups, SAMPLE_PLACES)
            reach = _SAMPLE_REACH_ROWS // len(groups)
            stretches = []
            for group in groups:
                rows = min(file.metadata.row_group(group).num_rows, reach)
                count = -(-rows // SAMPLE_ROWS)
                wanted = _spread(count, -(-SAMPLE_PLACES // len(groups)))
                batches = self._read(file, numbers, others, SAMPLE_ROWS, [group])
                numbered = zip(range(max(wanted, default=-1) + 1), batches, strict=False)
                stretches += [batch for index, batch in numbered if index in wanted]
            return stretches

    def batches(
        self, numbers: Sequence[int], others: Sequence[int], progress: Progress, tally: Counter[str]
    ) -> Iterator[Batch]:
        with self._opened() as file:
            done = 0
            for batch in self._read(file, numbers, others, BATCH_ROWS):
                done += len(batch[numbers[0]])
                progress.report(done / file.metadata.num_rows)
                yield batch

    def _read(
        self,
        file: Any,
        numbers: Sequence[int],
        others: Sequence[int],
        rows: int,
        groups: list[int] | None = None,
    ) -> Iterator[Batch]:
        names = {column: self.names[column] for column in (*numbers, *others)}
        for batch in file.iter_batches(rows, groups, list(names.values()), use_threads=False):
            cells = {column: _plain(batch[name]) for column, name in names.items()}
            yield cells | {column: as_floats(cells[column], self.style) for column in numbers}

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        # Without a buffer size, or with pre-buffering, whole row groups are held in memory.
        with self.path.open("rb") as source:
            try:
                yield pq.ParquetFile(source, buffer_size=1 << 18, pre_buffer=False)
            except (pa.ArrowException, OSError, KeyError, UnicodeDecodeError) as error:
                raise ReachmarkError(
                    f"`{self.path.name}` is a damaged or unfinished Parquet file. "
                    "Copy or export it again."
                ) from error


def _require_small_cells(path: Path, metadata: Any) -> None:
    """Refuse huge cells, since a few packed bytes can stand for gigabytes of text."""
    for group in map(metadata.row_group, range(metadata.num_row_groups)):
        cells = group.num_rows * group.num_columns
        if group.total_byte_size > SPARE_BYTES + BYTES_A_CELL * cells:
            raise TooLarge(path.name, f"{BYTES_A_CELL} bytes a cell when it is unpacked")


def _plain(cells: Any) -> Any:
    return cells.dictionary_decode() if pa.types.is_dictionary(cells.type) else cells


def _spread(count: int, most: int) -> list[int]:
    """Up to `most` of `range(count)`, evenly from the first to the last."""
    return [int(index) for index in np.linspace(0, count - 1, min(count, most)).round()]
