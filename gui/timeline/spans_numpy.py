"""The same pixels as `spans`: several times slower, but with no compiler to load first."""

import numpy as np
from numpy.typing import NDArray

from core.base.arrays import FloatArray


def column_spans(
    low: FloatArray,
    high: FloatArray,
    is_line: bool,
    placing: tuple[float, ...],
    tops: FloatArray,
    bottoms: FloatArray,
) -> None:
    first_x, px_per_row, zero_y, px_per_unit, pen_px = placing
    passes, columns = tops.shape
    reach = (pen_px if is_line else 1.0) / 2 / px_per_row
    shifts = (np.arange(passes)[:, None] + 0.5) / passes - first_x
    middles = ((np.arange(columns) + shifts) * (1 / px_per_row)).ravel()
    firsts = np.ceil(middles - reach) if is_line else np.floor(middles - reach)
    ends = np.column_stack([firsts, np.floor(middles + reach) + 1]).clip(0, len(low)).astype(int)
    least = np.fmin.reduceat(np.append(low, np.nan), ends.ravel())[::2]
    most = np.fmax.reduceat(np.append(high, np.nan), ends.ravel())[::2]
    least[ends[:, 0] >= ends[:, 1]] = most[ends[:, 0] >= ends[:, 1]] = np.nan
    for at in (middles - reach, middles + reach) if is_line else ():
        inside = (at >= 0) & (at < len(low) - 1)
        rows = at[inside].astype(int)
        values = low[rows] + (at[inside] - rows) * (low[rows + 1] - low[rows])
        least[inside], most[inside] = np.fmin(least[inside], values), np.fmax(most[inside], values)
    tops[:] = zero_y - most.reshape(tops.shape) * px_per_unit - pen_px / 2
    bottoms[:] = zero_y - least.reshape(tops.shape) * px_per_unit + pen_px / 2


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
    passes, columns = tops.shape
    first = np.fmin.reduce(tops, None, initial=bottom).clip(top, bottom)
    last = np.fmax.reduce(bottoms, None, initial=top).clip(top, bottom)
    uppers = np.arange(np.floor(first), np.ceil(last), dtype=np.float32)[:, None]
    cover = np.zeros((len(uppers), columns), np.float32)
    for starts, ends in zip(tops, bottoms, strict=True):
        cover += np.fmax(np.minimum(ends, uppers + 1) - np.maximum(starts, uppers), 0)
    part, touched = pixels[int(first) : int(first) + len(uppers), left : left + columns], cover > 0
    new = (cover[touched] * np.float32(256 * opacity / passes)).astype(np.uint32)
    was, mixed = part[touched], np.full(len(new), 0xFF000000, np.uint32)
    for mask in (0xFF00FF, 0xFF00):
        mixed |= ((was & mask) * (256 - new) + (colour & mask) * new) >> 8 & mask
    part[touched] = mixed
