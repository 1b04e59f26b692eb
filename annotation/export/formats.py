"""How a large table is written in each format."""

from collections.abc import Callable, Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from annotation.exchange.spreadsheet import guarded
from annotation.export import matlab
from annotation.export.classes import CLASS_TYPE

# Gets the file, the columns and the pieces.
SignalWriter = Callable[[Path, pa.Schema, Iterator[pa.Table]], None]


def _parquet(path: Path, schema: pa.Schema, pieces: Iterator[pa.Table]) -> None:
    classes = [field.name for field in schema if field.type == CLASS_TYPE]
    with (
        path.open("wb") as file,
        pyarrow.parquet.ParquetWriter(file, schema, use_dictionary=classes or False) as writer,
    ):
        for piece in pieces:
            writer.write_table(piece)


def _csv(path: Path, schema: pa.Schema, pieces: Iterator[pa.Table]) -> None:
    options = pyarrow.csv.WriteOptions(include_header=False)
    with path.open("wb") as file:
        file.write(",".join(schema.names).encode() + b"\n")
        for piece in pieces:
            columns = [_as_text(c) if c.type == CLASS_TYPE else c for c in piece.columns]
            pyarrow.csv.write_csv(pa.table(columns, schema.names), file, options)


def _as_text(column: pa.ChunkedArray) -> pa.Array:
    classes = column.combine_chunks()
    names = [guarded(name) for name in classes.dictionary.to_pylist()]
    return pa.array(names, pa.string()).take(classes.indices)


SIGNAL_WRITERS: dict[str, SignalWriter] = {"parquet": _parquet, "csv": _csv, "mat": matlab.write}
