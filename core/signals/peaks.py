"""A sensor's strong peaks as its file has them. Resampling would blur the flat tops of clipping."""

import numpy as np

from core.arrays import FloatArray

# Columns of a table of peaks.
TIME_S, CHANNEL, VALUE, WIDTH = range(4)
PEAK_COLUMNS = 4
# No sensor's range ends below these: m/s² for the accelerometer, °/s for the gyroscope.
LOWEST = np.array([12.0] * 3 + [60.0] * 3, np.float32)
WIDEST = 8
# A smooth peak can repeat a value by chance, but does not drop this much right beside it.
CORNER = 0.97


def peaks_in(time_s: FloatArray, values: FloatArray) -> FloatArray:
    """A row for each. Its width is the samples of a flat top with a corner, and otherwise 1."""
    rows, channels = np.nonzero(np.abs(values[1:-1]) > LOWEST[: values.shape[1]])
    rows += 1
    rising = np.abs(values[rows - 1, channels]) < np.abs(values[rows, channels])
    rows, channels = rows[rising], channels[rising]
    tops, last = values[rows, channels], len(values) - 1
    width = np.ones(len(rows), np.intp)
    for _ in range(WIDEST - 1):
        width += (rows + width < last) & (values[np.minimum(rows + width, last), channels] == tops)
    before, after = (np.abs(values[at, channels]) for at in (rows - 1, rows + width))
    # A whole row that repeats is a lost packet, not a limit.
    is_flat = (values[rows] != values[rows + 1]).any(axis=1)
    is_flat &= (np.minimum(before, after) < CORNER * np.abs(tops)) | (width == WIDEST)
    table = np.column_stack([time_s[rows], channels, tops, np.where(is_flat, width, 1)])
    return np.asarray(table[after <= np.abs(tops)])
