"""The compiled inner loops of `raster`."""

import math

import numpy as np
from numpy.typing import NDArray

from core.base.arrays import FloatArray
from core.base.jit import kernel


@kernel
def column_spans(
    low: FloatArray,
    high: FloatArray,
    is_line: bool,
    placing: tuple[float, ...],
    tops: FloatArray,
    bottoms: FloatArray,
) -> None:
    """For each column, the heights that a square pen covers along the signal; NaN for none."""
    first_x, px_per_row, zero_y, px_per_unit, pen_px = placing
    passes, columns = tops.shape
    reach = (pen_px if is_line else 1.0) / 2 / px_per_row
    last, rows_per_px = len(low) - 1, 1 / px_per_row
    for k in range(passes):
        shift = (k + 0.5) / passes - first_x
        for x in range(columns):
            middle = (x + shift) * rows_per_px
            least, most = np.inf, -np.inf
            # Neighbouring columns share a row, so that the line between them is unbroken.
            first = math.ceil(middle - reach) if is_line else math.floor(middle - reach)
            for row in range(max(first, 0), min(math.floor(middle + reach), last) + 1):
                if low[row] < least:
                    least = low[row]
                if high[row] > most:
                    most = high[row]
            if is_line:
                for at in (middle - reach, middle + reach):
                    if 0 <= at < last:
                        row = int(at)
                        value = low[row] + (at - row) * (low[row + 1] - low[row])
                        if value < least:
                            least = value
                        if value > most:
                            most = value
            tops[k, x] = zero_y - most * px_per_unit - pen_px / 2 if least <= most else np.nan
            bottoms[k, x] = zero_y - least * px_per_unit + pen_px / 2


@kernel
def paint_spans(
    pixels: NDArray[np.uint32],
    left: int,
    top: int,
    bottom: int,
    tops: FloatArray,
    bottoms: FloatArray,
    colour: int,
    opacity: float,
) -> None:
    """Blend `colour` in by how much of each pixel the spans cover. Rows run in memory order."""
    passes, columns = tops.shape
    cover = np.empty(columns, np.float32)
    zero, one, gain = np.float32(0), np.float32(1), np.float32(256 * opacity / passes)
    outer, green = np.uint32(colour & 0xFF00FF), np.uint32(colour & 0xFF00)
    highest, lowest = float(bottom), float(top)
    for k in range(passes):
        for x in range(columns):
            highest = tops[k, x] if tops[k, x] < highest else highest
            lowest = bottoms[k, x] if bottoms[k, x] > lowest else lowest
    for y in range(int(max(highest, top)), math.ceil(min(lowest, bottom))):
        upper, lower = np.float32(y), np.float32(y + 1)
        for x in range(columns):
            cover[x] = zero
        for k in range(passes):
            starts, ends = tops[k], bottoms[k]
            for x in range(columns):
                start = upper if starts[x] < upper else starts[x]
                share = (lower if ends[x] > lower else ends[x]) - start
                cover[x] += min(share, one) if share > zero else zero
        line = pixels[y, left : left + columns]
        for x in range(columns):
            new = np.uint32(np.int32(cover[x] * gain))
            old, was = np.uint32(256 - new), line[x]
            mixed = np.uint32(np.uint32(was & 0xFF00FF) * old + outer * new) >> 8 & 0xFF00FF
            mixed |= np.uint32(np.uint32(was & 0xFF00) * old + green * new) >> 8 & 0xFF00
            line[x] = mixed | 0xFF000000
