"""A column of cells as numbers."""

import math

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from core.base.arrays import FloatArray
from core.readers.table import Cells
from core.tables.numbers import PLAIN_NUMBER, NumberStyle


def is_text(cells: Cells) -> bool:
    return bool(pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type))


def as_floats(cells: Cells, style: NumberStyle) -> Cells:
    """Convert a column to float64, with null or NaN where a cell holds no number."""
    if not is_text(cells):
        try:
            return pc.cast(cells, pa.float64(), safe=False)
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            return pa.nulls(len(cells), pa.float64())
    text = pc.utf8_trim_whitespace(cells)
    pattern = PLAIN_NUMBER.replace(r"\.", f"[{style.decimal}]")
    is_plain = pc.match_substring_regex(text, f"^{pattern}$")
    plain = pc.replace_substring(pc.if_else(is_plain, text, None), style.decimal, ".")
    values = to_numpy(pc.cast(plain, pa.float64())).copy()
    odd = pc.indices_nonzero(pc.and_not(pc.match_substring_regex(text, r"\p{Nd}"), is_plain))
    values[odd.to_numpy()] = [_number(cell, style) for cell in text.take(odd).to_pylist()]
    return pa.array(values)


def to_numpy(numbers: Cells) -> FloatArray:
    """Convert a column to an array, with NaN for null. It may be read-only."""
    return np.asarray(numbers.to_numpy(zero_copy_only=False), dtype=np.float64)


def _number(cell: str, style: NumberStyle) -> float:
    try:
        return style.number(cell)
    except ValueError:
        return math.nan
