"""A table in which a column says which sensor each row is from."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from core.base.progress import Progress
from core.readers.table import Batch, Cells, SampleTable


def sensors_in(column_name: str, stretches: list[Cells]) -> tuple[str, ...]:
    """The sensors that a column names; none if it names only one."""
    ids = [cell for cells in stretches for cell in _texts(cells).to_pylist() if cell]
    # These may also describe the activity, which does not change from row to row.
    is_vague = re.search("(?i)side|location", column_name)
    if is_vague and sum(a != b for a, b in pairwise(ids)) <= len(ids) / 10:
        return ()
    names = tuple(name for name, count in Counter(ids).items() if count > len(ids) / 50)
    return names if len(names) > 1 else ()


class OneSensor:
    """The rows of one of `sensors`. Those that name none of them are counted as `no_sensor`."""

    def __init__(
        self, table: SampleTable, column: int, sensor: str, sensors: Sequence[str]
    ) -> None:
        self.path, self.style, self.names = table.path, table.style, table.names
        self.units, self.preamble = table.units, table.preamble
        self._table, self._column, self._sensor, self._sensors = table, column, sensor, sensors

    def stored(self) -> dict[str, Any]:
        return self._table.stored()

    def sample(self, numbers: Sequence[int], others: Sequence[int]) -> list[Batch]:
        sample = self._table.sample(numbers, sorted({*others, self._column}))
        return [self._own(batch, Counter()) for batch in sample]

    def batches(
        self, numbers: Sequence[int], others: Sequence[int], progress: Progress, tally: Counter[str]
    ) -> Iterator[Batch]:
        for batch in self._table.batches(numbers, sorted({*others, self._column}), progress, tally):
            yield self._own(batch, tally)

    def _own(self, batch: Batch, tally: Counter[str]) -> Batch:
        ids = _texts(batch[self._column])
        tally["no_sensor"] += pc.is_in(ids, pa.array(self._sensors)).false_count
        is_own = pc.equal(ids, self._sensor)
        return {column: cells.filter(is_own) for column, cells in batch.items()}


def _texts(cells: Cells) -> Cells:
    return pc.utf8_trim_whitespace(pc.cast(cells, pa.string()))
