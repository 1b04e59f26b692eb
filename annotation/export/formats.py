"""Writing a large table as Parquet, CSV or MATLAB's format 5."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from annotation.exchange.spreadsheet import guarded
from annotation.export.classes import CLASS_TYPE

# Gets the file, the columns and the pieces.
SignalWriter = Callable[[Path, pa.Schema, Iterator[pa.Table]], None]
PART_ROWS = 2_000_000
# In place of the usual text, which names the platform and the time of writing.
_MATLAB_HEADER = b"MATLAB 5.0 MAT-file, written by Reachmark".ljust(116)


def part_rows(rows: int) -> list[int]:
    return [min(PART_ROWS, rows - first) for first in range(0, max(rows, 1), PART_ROWS)]


def part_names(name: str, count: int) -> list[str]:
    return [f"{name}_part{n:03}.mat" for n in range(1, count + 1)] if count > 1 else [f"{name}.mat"]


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


def _matlab(path: Path, schema: pa.Schema, pieces: Iterator[pa.Table]) -> None:
    """Write a column vector per column, in parts: a variable must stay under 2 GB, in memory."""
    held, parts = schema.empty_table(), list[Path]()

    def save(table: pa.Table) -> None:
        parts.append(path.with_suffix(f".{len(parts)}"))
        _save_matlab(parts[-1], table)

    for piece in pieces:
        held = pa.concat_tables([held, piece]) if len(held) else piece
        while len(held) > PART_ROWS:
            save(held[:PART_ROWS])
            held = held[PART_ROWS:]
    save(held)
    for part, name in zip(parts, part_names(path.stem, len(parts)), strict=True):
        part.rename(path.with_name(name))


def _save_matlab(path: Path, table: pa.Table) -> None:
    from scipy.io import savemat

    with path.open("wb") as file:
        for name, column in zip(table.column_names, table.columns, strict=True):
            if column.type == CLASS_TYPE:
                classes = column.combine_chunks()
                names = np.array(classes.dictionary.to_pylist(), object)
                codes = (classes.indices.to_numpy() + 1).astype(np.min_scalar_type(len(names)))
                variables = {name: codes, name.replace("label_", "classes_", 1): names}
            else:
                variables = {name: column.to_numpy()}
            savemat(file, variables, oned_as="column")  # adds to what the file has
        file.seek(0)
        file.write(_MATLAB_HEADER)


SIGNAL_WRITERS: dict[str, SignalWriter] = {"parquet": _parquet, "csv": _csv, "mat": _matlab}
