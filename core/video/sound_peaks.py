"""How loud each millisecond of a video is, for drawing its sound at any zoom."""

import math
import zlib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from core.base.progress import SILENT, Progress

Peaks = NDArray[np.uint8]  # 255 times the root of the largest sample, so that speech shows too
STEP_US = 1000

_FACTOR = 4  # between one level of detail and the next
_BLOCK = 10_000  # peaks that are read at once


class SoundPeaks:
    def __init__(self, peaks: Peaks) -> None:
        self._levels = [peaks]
        while len(below := self._levels[-1]) > 1:
            self._levels.append(np.maximum.reduceat(below, np.arange(0, len(below), _FACTOR)))
        self.highest = int(self._levels[-1].max(initial=0))

    @classmethod
    def read(cls, path: Path, length_us: int, progress: Progress = SILENT) -> "SoundPeaks":
        from core.video.sound import RATE_HZ, SoundReader  # slow to load

        peaks, step = np.zeros(math.ceil(length_us / STEP_US), np.uint8), RATE_HZ * STEP_US // 10**6
        with SoundReader(path) as reader:
            for first in range(0, len(peaks), _BLOCK):
                progress.report(first / len(peaks))
                block = peaks[first : first + _BLOCK]
                samples = reader.read(first * step, len(block) * step).reshape(-1, step)
                block[:] = np.rint(255 * np.sqrt(np.abs(samples).max(axis=1)))
        return cls(peaks)

    @classmethod
    def from_bytes(cls, packed: bytes) -> "SoundPeaks":
        """Read what `to_bytes` gave. Raises `zlib.error` if it is damaged."""
        return cls(np.frombuffer(zlib.decompress(packed), np.uint8))

    def to_bytes(self) -> bytes:
        return zlib.compress(self._levels[0].tobytes(), 1)

    def between(self, edges_us: NDArray[np.float64]) -> Peaks:
        """The highest peak between each two of these evenly spaced times of the video.

        No peak is lost, though one may also show in the stretch beside its own.
        """
        span = (edges_us[1] - edges_us[0]) / STEP_US
        level = min(max(int(math.log(span, _FACTOR)) - 1, 0), len(self._levels) - 1)
        peaks, edges = self._levels[level], edges_us / (STEP_US * _FACTOR**level)
        starts = np.floor(edges[:-1]).astype(np.int64).clip(0, len(peaks))
        ends = np.ceil(edges[1:]).astype(np.int64).clip(0, len(peaks))
        seen = np.append(peaks[starts[0] : ends[-1]], np.uint8(0))
        bounds = np.column_stack([starts, ends]).ravel() - starts[0]
        return np.where(starts < ends, np.maximum.reduceat(seen, bounds)[::2], np.uint8(0))
