"""A sheet of a workbook as a table of samples."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import pyarrow as pa

from core.base.progress import SILENT, Progress
from core.readers.cells import as_floats
from core.readers.columns import count_known_names
from core.readers.table import Batch
from core.tables.numbers import NumberStyle
from core.tables.text_table import COMMENT_MARKS, sheet_layout
from core.tables.workbook import Worksheet, sheets_with_table

BATCH_ROWS = 1 << 13


def sheets_with_samples(path: Path, wanted: str | None) -> list[Worksheet]:
    return sheets_with_table(path, count_known_names, 3, wanted)


class SheetTable:
    def __init__(
        self, path: Path, sheet: Worksheet, stored: Mapping[str, Any] | None = None
    ) -> None:
        layout = sheet_layout(sheet, count_known_names)
        self.path, self.style = path, layout.style
        self.names, self.units, self.preamble = layout.names, layout.units, layout.preamble
        self.width = layout.width
        self._sheet, self._skip_rows = sheet, layout.skip_lines
        if stored:
            self.style = NumberStyle(stored["decimal"], stored["grouped"])
            self.names, self._skip_rows = tuple(stored["names"]), stored["skip_rows"]
            self._sheet = Worksheet(sheet.name, self.style, sheet.cells)

    def stored(self) -> dict[str, Any]:
        return {
            "sheet": self._sheet.name,
            "decimal": self.style.decimal,
            "grouped": self.style.grouped,
            "skip_rows": self._skip_rows,
            "names": list(self.names),
        }

    def sample(self, numbers: Sequence[int], others: Sequence[int]) -> list[Batch]:
        return list(self.batches(numbers, others, SILENT, Counter()))

    def batches(
        self, numbers: Sequence[int], others: Sequence[int], progress: Progress, tally: Counter[str]
    ) -> Iterator[Batch]:
        rows = (
            (number, cells)
            for number, cells in self._sheet.rows()
            if number > self._skip_rows and not cells[0].startswith(COMMENT_MARKS)
        )
        while some := list(islice(rows, BATCH_ROWS)):
            progress.report(some[-1][0] / (self._sheet.cells.end[0] + 1))
            texts = {
                column: pa.array([cells[column] for _, cells in some], pa.string())
                for column in (*numbers, *others)
            }
            yield texts | {column: as_floats(texts[column], self.style) for column in numbers}
