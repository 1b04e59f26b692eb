"""Signals drawn a pixel column at a time, straight into the timeline's image."""

import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.signals.pyramid import Envelope
from gui.timeline import spans, spans_numpy

_loaded = threading.Event()


class Placing(NamedTuple):
    """Where a signal is drawn, in device pixels within the part of the image to draw on."""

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
    compiled: bool = False,
) -> None:
    """Draw a signal within `box` (left, top, right, bottom), a colour (0xRRGGBB) per channel.

    Unless `compiled` asks for the kernels, NumPy stands in for them until they are loaded.
    """
    if not len(envelope.low):
        return
    loops = spans if compiled or _loaded.is_set() else spans_numpy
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
        loops.column_spans(low, high, is_line, place, tops, bottoms)
        if fill:
            under = np.where(np.isnan(tops), np.nan, np.float32(placing.zero_y))
            loops.paint_spans(pixels, left, top, bottom, bottoms[:1], under[:1], colour, fill)
        loops.paint_spans(pixels, left, top, bottom, tops, bottoms, colour, opacity)


def load_kernels() -> None:
    """Load the compiled loops. It takes a second or more, so call it from a job."""
    pixels, nothing = np.zeros((2, 2), np.uint32), np.zeros((1, 1))
    envelope, placing = Envelope(0, 1, nothing, nothing), Placing(0, 1, 0, 1, 1)
    draw_envelope(pixels, (0, 0, 2, 2), envelope, placing, [0], fill=1.0, compiled=True)
    _loaded.set()
