"""A text table of any length, a block at a time.

pyarrow parses each block. Only a block that it rejects is gone through line by line, so one bad
row costs one block's time and no other row.
"""

import codecs
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv

from core.base import threads
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.readers.cells import as_floats, to_numpy
from core.readers.columns import count_known_names
from core.readers.table import SAMPLE_PLACES, Batch, Cells
from core.readers.tabular import headings, time_spellings
from core.tables.encoding import decoded, first_bytes
from core.tables.numbers import NumberStyle
from core.tables.text_table import COMMENT_MARKS, LINE_END, sniff, split_rows

BLOCK_BYTES = 1 << 22
SAMPLE_BYTES = 1 << 18
_NULLS = ([""], ["", " ", "NA", "N/A", "n/a", "#N/A", "null", "NULL", "None"])
_LINE_END = re.compile(LINE_END.encode())
_SECTION = re.compile(rb'(?:^|[\r\n])"?[A-Za-z]')
_OPTIONS = ("time_spellings", "is_ragged", "has_sections", "widest")


@dataclass
class DelimitedTable:
    path: Path
    encoding: str
    separator: str
    style: NumberStyle
    skip_lines: int
    width: int
    names: tuple[str, ...]
    units: tuple[str, ...] = ()
    preamble: tuple[str, ...] = ()
    time_spellings: Sequence[str] = ()  # unusual ones, which are rewritten before they are read
    is_ragged: bool = False  # the columns of slower channels end before the file does
    has_sections: bool = False  # the table ends at the next line that starts with a letter
    widest: int = 0  # the cells in a row that has a list of markers beside its samples

    @classmethod
    def sniffed(cls, path: Path) -> "DelimitedTable":
        head = first_bytes(path)
        found = sniff(path, head, count_known_names)
        written = found.encoding, found.separator, found.style, found.skip_lines, found.width
        names = found.names or tuple(f"#{at + 1}" for at in range(found.width))
        body = _after_lines(decoded(head, found.encoding).encode(), found.skip_lines).decode()
        names, units = headings.with_row_names(names, found.units, body, found.separator)
        spellings = time_spellings.found_in(body)
        table = cls(path, *written, names, units, found.preamble, spellings)
        if units:  # the last row of headings may go on, over columns that few rows fill
            lines = re.split(LINE_END, decoded(head, found.encoding), maxsplit=found.skip_lines)
            cells = len(lines[-2].split(found.separator))
            table.widest = cells if found.separator != " " and cells > len(names) + 1 else 0
        return table

    @classmethod
    def below(cls, path: Path, encoding: str, lines: Sequence[str], top: int) -> "DelimitedTable":
        """The rows under a device's own `top` lines, with no names yet."""
        body = "\n".join(lines[top:])
        if not body.strip():
            raise ReachmarkError(f"`{path.name}` has a header but no samples. Export it again.")
        found = sniff(path, body.encode(), lambda cells: 0)
        names = tuple(f"#{at + 1}" for at in range(found.width))
        written = encoding, found.separator, found.style, top, found.width
        return cls(path, *written, names, (), tuple(lines[:top]), time_spellings.found_in(body))

    @classmethod
    def reopened(cls, path: Path, stored: Mapping[str, Any]) -> "DelimitedTable":
        style = NumberStyle(stored["decimal"], stored["grouped"])
        rows = stored["skip_lines"], stored["width"], tuple(stored["names"])
        options = {key: stored[key] for key in _OPTIONS if key in stored}
        return cls(path, stored["encoding"], stored["separator"], style, *rows, **options)

    def stored(self) -> dict[str, Any]:
        return {
            "encoding": self.encoding,
            "separator": self.separator,
            "decimal": self.style.decimal,
            "grouped": self.style.grouped,
            "skip_lines": self.skip_lines,
            "width": self.width,
            "names": list(self.names),
        } | {key: getattr(self, key) for key in _OPTIONS if getattr(self, key)}

    def sample(self, numbers: Sequence[int], others: Sequence[int]) -> list[Batch]:
        size = self.path.stat().st_size
        if size <= SAMPLE_PLACES * SAMPLE_BYTES:
            return list(self.batches(numbers, others, SILENT, Counter()))
        if self.has_sections:
            return list(islice(self.batches(numbers, others, SILENT, Counter()), 2))
        stretches = []
        with self.path.open("rb") as file:
            for place in range(SAMPLE_PLACES):
                # A multiple of four is the start of a letter in UTF-16 and UTF-32 too.
                file.seek((size - SAMPLE_BYTES) * place // (SAMPLE_PLACES - 1) // 4 * 4)
                data = decoded(file.read(SAMPLE_BYTES), self.encoding).encode()
                block = _after_lines(
                    data[: _last_line_start(data)], 1 if place else self.skip_lines
                )
                stretches.append(self._parsed(block, numbers, others))
        return stretches

    def batches(
        self, numbers: Sequence[int], others: Sequence[int], progress: Progress, tally: Counter[str]
    ) -> Iterator[Batch]:
        batches = self._batches(numbers, others, progress, tally)
        return _without_empty_end(batches, numbers) if self.is_ragged and numbers else batches

    def _batches(
        self, numbers: Sequence[int], others: Sequence[int], progress: Progress, tally: Counter[str]
    ) -> Iterator[Batch]:
        # pyarrow lets go of the interpreter, so it parses one block while the last is being used.
        with threads.pool(1, "csv") as parser:
            ahead = None
            for block in self._blocks(max([*numbers, *others]), progress, tally):
                ready, ahead = ahead, parser.submit(self._parsed, block, numbers, others)
                if ready:
                    yield ready.result()
            if ahead:
                yield ahead.result()

    def _blocks(self, last_wanted: int, progress: Progress, tally: Counter[str]) -> Iterator[bytes]:
        """The rows of data as whole lines, in UTF-8."""
        size = max(self.path.stat().st_size, 1)
        decoder = codecs.getincrementaldecoder(self.encoding)("replace")
        rest, ending, skip_lines = b"", b"", self.skip_lines
        with self.path.open("rb") as file:
            while data := file.read(BLOCK_BYTES):
                progress.report(file.tell() / size)
                if self.encoding != "utf-8":
                    data = decoder.decode(data).encode()
                data = _after_lines(rest + data, skip_lines)
                cut = _last_line_start(data)
                block, rest, skip_lines = data[:cut], data[cut:][-BLOCK_BYTES:], 0
                if self.has_sections and (section := _SECTION.search(block)):
                    yield block[: section.start()] + b"\n"
                    return
                if block:
                    ending = block[-8192:]
                    yield block
        if rest := rest.rstrip(b"\x00\x1a "):
            if self._is_cut_off(rest, ending, last_wanted):
                tally["cut_off"] += 1
            else:
                yield rest

    def _is_cut_off(self, last_line: bytes, before: bytes, last_wanted: int) -> bool:
        """Whether a line with no line end stops short of where the lines before it do."""
        last, rows = self._rows(last_line), self._rows(before)[1:]
        if not last or len(last[0]) > last_wanted + 1:
            return False
        if len(last[0]) <= last_wanted or len(last[0]) < min(map(len, rows), default=0):
            return True
        decimals = [len(row[-1].partition(self.style.decimal)[2]) for row in [*rows, *last]]
        return len(set(decimals[:-1])) == 1 and decimals[-1] < decimals[0]

    def _parsed(self, block: bytes, numbers: Sequence[int], others: Sequence[int]) -> Batch:
        batch = self._split(block, numbers, others)
        spellings = self.time_spellings
        return {**batch, **{c: time_spellings.rewritten(batch[c], spellings) for c in others}}

    def _split(self, block: bytes, numbers: Sequence[int], others: Sequence[int]) -> Batch:
        # Looking for `NA` and its kin in every cell is slow, so that is the second try.
        for nulls in _NULLS if max([*numbers, *others]) < self.width else ():
            with suppress(pa.ArrowInvalid):
                return self._parsed_whole(block, numbers, others, nulls)
        return self._parsed_by_line(block, numbers, others)

    def _parsed_whole(
        self, block: bytes, numbers: Sequence[int], others: Sequence[int], nulls: list[str]
    ) -> Batch:
        if self.separator == " ":
            block = b"\n".join(b" ".join(line.split()) for line in block.splitlines())
        types = {str(column): pa.float64() for column in numbers}
        types |= {str(column): pa.string() for column in others}
        names = [str(column) for column in range(self.width)]
        table = csv.read_csv(
            pa.BufferReader(block),
            # In one piece on this thread, so that no columns need joining.
            csv.ReadOptions(use_threads=False, block_size=len(block) + 1, column_names=names),
            csv.ParseOptions(delimiter=self.separator),
            csv.ConvertOptions(
                column_types=types,
                null_values=nulls,
                include_columns=list(types),
                decimal_point=self.style.decimal,
            ),
        )
        if b'"' in block and table.num_rows < len(block.splitlines()):
            raise pa.ArrowInvalid("a stray quote may have swallowed lines")
        return {int(name): _in_one_piece(table[name]) for name in types}

    def _parsed_by_line(self, block: bytes, numbers: Sequence[int], others: Sequence[int]) -> Batch:
        most = max(self.width, len(self.names), self.widest)
        # Two lines run together have too many cells, and no way to tell which are which.
        rows = [row if not any(row[most:]) else ["?"] * most for row in self._rows(block)]

        def cells(column: int) -> Any:
            return pa.array([row[column] if column < len(row) else "" for row in rows], pa.string())

        batch = {column: as_floats(cells(column), self.style) for column in numbers}
        return batch | {column: cells(column) for column in others}

    def _rows(self, block: bytes) -> list[Sequence[str]]:
        separator = None if self.separator == " " else self.separator
        rows: list[Sequence[str]] = []
        for raw in block.splitlines():
            line = raw.decode("utf-8", "replace")
            if not line.strip() or line.lstrip().startswith(COMMENT_MARKS):
                continue
            if '"' in line:
                rows.extend(row.cells for row in split_rows(line, self.separator))
            else:
                rows.append(line.split(separator))
        return rows


def _without_empty_end(batches: Iterator[Batch], numbers: Sequence[int]) -> Iterator[Batch]:
    """Leave out the rows after the last that has a number. Empty rows before it keep their time."""
    waiting = 0
    for batch in batches:
        is_filled = np.any([np.isfinite(to_numpy(batch[column])) for column in numbers], axis=0)
        end = int(np.flatnonzero(is_filled).max(initial=-1)) + 1
        if end:
            if waiting:
                yield {column: pa.nulls(waiting, cells.type) for column, cells in batch.items()}
            yield {column: cells[:end] for column, cells in batch.items()}
            waiting = 0
        waiting += len(is_filled) - end


def _in_one_piece(column: Any) -> Cells:
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def _last_line_start(data: bytes) -> int:
    return max(data.rfind(b"\n"), data.rfind(b"\r", max(len(data) - 65536, 0))) + 1


def _after_lines(data: bytes, count: int) -> bytes:
    position = 0
    for _ in range(count):
        end = _LINE_END.search(data, position)
        position = end.end() if end else len(data)
    return data[position:]
