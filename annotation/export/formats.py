"""How a sensor's samples are written: a piece at a time, so memory stays flat."""

from collections.abc import Callable, Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

# Gets the file, the columns and the pieces.
SignalWriter = Callable[[Path, pa.Schema, Iterator[pa.Table]], None]


def _parquet(path: Path, schema: pa.Schema, pieces: Iterator[pa.Table]) -> None:
    with (
        path.open("wb") as file,
        pyarrow.parquet.ParquetWriter(file, schema, use_dictionary=False) as writer,
    ):
        for piece in pieces:
            writer.write_table(piece)


def _csv(path: Path, schema: pa.Schema, pieces: Iterator[pa.Table]) -> None:
    options = pyarrow.csv.WriteOptions(include_header=False)
    with path.open("wb") as file:
        file.write(",".join(schema.names).encode() + b"\n")
        for piece in pieces:
            pyarrow.csv.write_csv(piece, file, options)


SIGNAL_WRITERS: dict[str, SignalWriter] = {"parquet": _parquet, "csv": _csv}
