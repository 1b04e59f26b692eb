"""MATLAB's format 5: a column vector per column.

A variable must stay under 2 GB and a file is built in memory, so a long table is split into parts.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa

from annotation.export.classes import CLASS_TYPE

PART_ROWS = 2_000_000
# In place of the usual text, which names the platform and the time of writing.
_HEADER = b"MATLAB 5.0 MAT-file, written by Reachmark".ljust(116)


def part_rows(rows: int) -> list[int]:
    return [min(PART_ROWS, rows - first) for first in range(0, max(rows, 1), PART_ROWS)]


def part_names(name: str, count: int) -> list[str]:
    return [f"{name}_part{n:03}.mat" for n in range(1, count + 1)] if count > 1 else [f"{name}.mat"]


def write(path: Path, schema: pa.Schema, pieces: Iterator[pa.Table]) -> None:
    held, parts = schema.empty_table(), list[Path]()

    def save(table: pa.Table) -> None:
        parts.append(path.with_suffix(f".{len(parts)}"))
        _save(parts[-1], table)

    for piece in pieces:
        held = pa.concat_tables([held, piece]) if len(held) else piece
        while len(held) > PART_ROWS:
            save(held[:PART_ROWS])
            held = held[PART_ROWS:]
    save(held)
    for part, name in zip(parts, part_names(path.stem, len(parts)), strict=True):
        part.rename(path.with_name(name))


def _save(path: Path, table: pa.Table) -> None:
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
        file.write(_HEADER)
