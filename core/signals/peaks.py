"""A sensor's strong peaks as its file has them. Resampling would blur the flat tops of clipping."""

import numpy as np

from core.base.arrays import FloatArray
from core.base.jit import kernel

# Columns of a table of peaks.
TIME_S, CHANNEL, VALUE, WIDTH = range(4)
PEAK_COLUMNS = 4
# No sensor's range ends below these: m/s² for the accelerometer, °/s for the gyroscope.
LOWEST = np.array([12.0] * 3 + [60.0] * 3, np.float32)
WIDEST = 8
# A smooth peak can repeat a value by chance, but does not drop this much right beside it.
CORNER = 0.97


def peaks_in(time_s: FloatArray, values: FloatArray) -> FloatArray:
    """A row for each strong peak. Its width is the samples in a flat top, and otherwise 1."""
    table = np.empty((values.size // 2 + 1, PEAK_COLUMNS))  # only what is used of it takes memory
    times = np.require(time_s, np.float64, ["C", "W"])
    return table[: _peaks(times, np.require(values, None, ["F", "W"]), table)]


@kernel
def _peaks(time_s: FloatArray, values: FloatArray, table: FloatArray) -> int:
    count, last = 0, len(values) - 1
    for row in range(1, last):
        for channel in range(values.shape[1]):
            top = values[row, channel]
            size, before = abs(top), abs(values[row - 1, channel])
            if not (size > LOWEST[channel] and before < size):
                continue
            width = 1
            while width < WIDEST and row + width < last and values[row + width, channel] == top:
                width += 1
            after = abs(values[row + width, channel])
            if not after <= size:
                continue
            # A whole row that repeats is a lost packet, not a limit.
            is_flat = width > 1 and (values[row] != values[row + 1]).any()
            is_flat = is_flat and (min(before, after) < CORNER * size or width == WIDEST)
            table[count, TIME_S], table[count, CHANNEL] = time_s[row], channel
            table[count, VALUE], table[count, WIDTH] = top, width if is_flat else 1
            count += 1
    return count
