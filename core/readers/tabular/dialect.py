"""Makes a Reader of a kind of table. pyarrow is imported only when a file is read."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from core.base.progress import Progress
from core.readers.columns import stated_rate
from core.readers.interface import Chunk, Guess, Reader, Reading
from core.readers.table import Hints, SampleTable
from core.readers.tabular import two_clocks
from core.tables.limits import require_few_columns

# Opens a table: afresh, or as the Reading stored it.
Opener = Callable[[Path, Mapping[str, object] | None], SampleTable]


def open_text(path: Path, stored: Mapping[str, object] | None) -> SampleTable:
    from core.readers.tabular.delimited import DelimitedTable

    return DelimitedTable.sniffed(path) if stored is None else DelimitedTable.reopened(path, stored)


def open_headed_text(path: Path, stored: Mapping[str, object] | None) -> SampleTable:
    """Open a text table in which a row above the header may tell repeated names apart."""
    from core.readers.tabular.delimited import DelimitedTable
    from core.readers.tabular.headings import with_groups

    if stored is not None:
        return open_text(path, stored)
    table = DelimitedTable.sniffed(path)
    rates = {stated_rate(table, column) for column in range(len(table.names))} - {None}
    names = with_groups(table.names, table.preamble, table.separator)
    return replace(table, names=names, is_ragged=len(rates) > 1)


def open_parquet(path: Path, stored: Mapping[str, object] | None) -> SampleTable:
    from core.readers.tabular.parquet import ParquetTable

    table = ParquetTable(path)
    if stored is None:  # what a Review holds already stays readable
        require_few_columns(path, len(table.names))
    return table


def table_reader(
    format: str,
    recognises: Callable[[Path, bytes], bool],
    hints: Callable[[SampleTable], Hints] = lambda table: Hints(),
    opener: Opener = open_text,
) -> Reader:
    """Make a Reader for a kind of table. `hints` supplies what a device's tables leave unsaid."""

    def guess(path: Path, answers: Mapping[str, str]) -> Guess:
        from core.readers.tabular.table_guess import guess_table

        table = opener(path, None)
        return guess_table(format, table, hints(table), answers)

    def stream(
        path: Path, reading: Reading, progress: Progress, warn: Callable[[str], None]
    ) -> Iterator[Chunk]:
        from core.readers.tabular.table_stream import stream_table

        if two_clocks.KEY in reading:
            return two_clocks.stream(path, reading, stream, progress, warn)
        return stream_table(opener(path, reading["table"]), reading, progress, warn)

    def column_names(path: Path) -> tuple[str, ...]:
        from core.readers.tabular import channels

        return channels.column_names(opener(path, None))

    return Reader(format, recognises, guess, stream, column_names)
