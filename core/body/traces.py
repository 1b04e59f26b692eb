"""A body's angles and distances, in the form that can be drawn at any zoom."""

import functools

import numpy as np

from core.base.arrays import FloatArray, norms
from core.base.memo import Memo
from core.base.progress import Progress
from core.body.interface import Body
from core.signals.pyramid import Level, extremes, stacked
from core.signals.sensor import BLOCK_S
from core.signals.traces import Trace

_KEPT_BLOCKS = 8


class _Bounded(Trace):
    @functools.cached_property
    def usual_peak(self) -> float:
        """The largest value, for the scale: a joint has no spikes, and its full range matters."""
        return float(np.nanmax(np.abs(self.levels[-1].extremes), initial=0))


def body_trace(body: Body, series: str, results: Memo, progress: Progress) -> Trace:
    """A series of the body for drawing. A position is drawn as its distance from the pelvis."""
    rate_hz, count, size = body.rate_hz, body.samples, BLOCK_S * body.rate_hz

    @functools.lru_cache(_KEPT_BLOCKS)
    def column(block: int) -> FloatArray:
        values = body.series(series, block * size, min((block + 1) * size, count))
        return np.asarray(values if values.shape[1] == 1 else norms(values)[:, None], np.float32)

    def per_second(block: int) -> FloatArray:
        return results.get(
            ("seconds", series, body.key(series, block)),
            lambda: extremes(column(block), column(block), rate_hz),
        )

    def samples(first: int, last: int) -> FloatArray:
        values = np.full((max(last - first, 0), 1), np.nan, np.float32)
        for block in range(first // size, -(-min(last, count) // size)):
            start = max(first, block * size)
            part = column(block)[start - block * size : max(last - block * size, 0)]
            values[start - first :][: len(part)] = part
        return values

    seconds = np.concatenate(progress.map(per_second, range(-(-count // size))))
    levels = stacked(Level(rate_hz, seconds))
    return _Bounded(rate_hz, levels, samples, slice(0, 1))
