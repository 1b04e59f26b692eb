"""Signals drawn a pixel column at a time, straight into the timeline's image."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.arrays import FloatArray
from core.jit import kernel
from core.signals.pyramid import Envelope


class Placing(NamedTuple):
    """In device pixels, within the part of the image that may be drawn on."""

    first_x: float  # of the envelope's first row
    px_per_row: float
    zero_y: float
    px_per_unit: float
    pen_px: float


def draw_envelope(
    pixels: NDArray[np.uint32],
    box: tuple[int, int, int, int],
    envelope: Envelope,
    placing: Placing,
    colours: list[int],
    fill: float = 0.0,
) -> None:
    """A colour (0xRRGGBB) for each channel. `box` is left, top, right and bottom."""
    if not len(envelope.low):
        return
    left, top, right, bottom = box
    # Where single samples can be told apart, each column is sampled thrice, to smooth steep lines.
    is_line = envelope.step == 1 and placing.px_per_row > 0.5
    shape = (3 if is_line else 1, right - left)
    tops, bottoms = np.empty(shape, np.float32), np.empty(shape, np.float32)
    opacity = 1.0 if is_line or len(colours) == 1 else 0.7
    # Copies and plain floats have one type, so the kernels are compiled once.
    lows = np.array(envelope.low.T, np.float32, order="C")
    highs = lows if envelope.step == 1 else np.array(envelope.high.T, np.float32, order="C")
    place = tuple(map(float, placing))
    for low, high, colour in zip(lows, highs, colours, strict=True):
        column_spans(low, high, is_line, place, tops, bottoms)
        if fill:
            under = np.where(np.isnan(tops), np.nan, np.float32(placing.zero_y))
            paint_spans(pixels, left, top, bottom, bottoms[:1], under[:1], colour, fill)
        paint_spans(pixels, left, top, bottom, tops, bottoms, colour, opacity)


def load_kernels() -> None:
    """Takes half a second, or several the first time ever, which no frame should wait for."""
    nothing = np.zeros((1, 1))
    envelope, placing = Envelope(0, 1, nothing, nothing), Placing(0, 1, 0, 1, 1)
    draw_envelope(np.zeros((2, 2), np.uint32), (0, 0, 2, 2), envelope, placing, [0], fill=1.0)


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
