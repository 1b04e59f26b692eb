"""The edges of a repair, where the resampler has mixed samples from both sides.

They are resampled again from the source's own samples, which is exact. Where two sensors ran at
different rates no one filter fits both, and the few mixed samples are bridged instead.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from core.base.arrays import FloatArray
from core.readers.interface import Chunk
from core.signals.gridding import SensorClock, timed
from core.signals.resample import resample

ANCHORS = 2  # the samples on each side that a bridge rests on
CONTEXT_S = 2  # of source samples on each side of an edge; several times the resampler's reach


def excerpts(
    name: str, chunks: Iterable[Chunk], clock: SensorClock, edges_s: Sequence[float], channels: int
) -> list[FloatArray]:
    """The source's rows around each edge, in one pass: Recording time, then the channels."""
    found = [[np.empty((0, 1 + channels))] for _ in edges_s]
    for times, values in timed(name, chunks, clock):
        for parts, edge_s in zip(found, edges_s, strict=True):
            rows = slice(*times.searchsorted([edge_s - CONTEXT_S, edge_s + CONTEXT_S]))
            parts.append(np.column_stack([times[rows], values[rows]]))
        if times[-1] > max(edges_s) + CONTEXT_S:
            break
    return [np.concatenate(parts) for parts in found]


def resample_into(
    samples: FloatArray,
    first: int,
    last: int,
    rows: FloatArray,
    source_rate_hz: float,
    rate_hz: int,
) -> None:
    """Samples `first` to `last` anew from these source rows. Holes stay as they are."""
    first, last = max(first, 0), min(last, len(samples))
    origin_s = math.floor(first / rate_hz) - CONTEXT_S
    chunks = [(rows[:, 0] - origin_s, rows[:, 1:])]
    pieces = list(resample(chunks, source_rate_hz, rate_hz, CONTEXT_S / 2)) if len(rows) else []
    if pieces and first < last:
        new = np.concatenate(pieces)[first - origin_s * rate_hz :][: last - first]
        old = samples[first : first + len(new)]
        np.copyto(old, new, where=np.isfinite(old) & np.isfinite(new))


def bridge(samples: FloatArray, first: int, last: int) -> None:
    """Interpolate the samples that mix both sides of an edge. Beside a hole or an end none do."""
    from scipy.interpolate import PchipInterpolator

    anchors = np.r_[first - ANCHORS : first, last : last + ANCHORS]
    whole = samples[max(anchors[0], 0) : anchors[-1] + 1]
    if len(whole) == last - first + 2 * ANCHORS and np.isfinite(whole).all():
        curve = PchipInterpolator(anchors, samples[anchors].astype(np.float64))
        samples[first:last] = curve(np.arange(first, last))
