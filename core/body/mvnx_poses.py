"""The segment poses of an MVNX file, or of its parts, at any time of the Recording."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from core.base.arrays import FloatArray, IntArray
from core.base.intervals import Intervals
from core.base.units import SECOND_US
from core.readers.devices.text.mvnx_frames import FrameLayout, Frames
from core.signals.gridding import SensorClock

LONGEST_STEP_US = 250_000  # between frames; a longer one is a gap


class Poses:
    def __init__(self, parts: Sequence[Frames], clock: SensorClock, step_us: int) -> None:
        posed = [part for part in parts if part.layout.segments]
        layout = posed[0].layout if posed else FrameLayout()
        self.segments, self.sensors = layout.segments, layout.sensors
        alike = [part for part in posed if part.layout.segments == self.segments]
        self._parts, self._clock, self._step_us = alike, clock, step_us

    @cached_property
    def recorded(self) -> Intervals:
        """The steps of the grid that begin between two whole frames."""
        times_us, step_us = self._index[0], self._step_us
        near = np.diff(times_us) <= LONGEST_STEP_US
        starts, ends = times_us[:-1][near], times_us[1:][near]
        return Intervals(-(-starts // step_us) * step_us, (ends // step_us + 1) * step_us)

    def at(self, segments: Sequence[str], times_us: IntArray) -> tuple[FloatArray, FloatArray]:
        """Rotation matrices and positions, as (times, segments, ...), within `recorded`."""
        from scipy.spatial.transform import Rotation

        frames_us, columns = self._index[0], [self.segments.index(name) for name in segments]
        after = frames_us.searchsorted(times_us).clip(1, len(frames_us) - 1)
        share = (times_us - frames_us[after - 1]) / (frames_us[after] - frames_us[after - 1])
        early, late = self._frames(after - 1, columns), self._frames(after, columns)
        # A quaternion and its negative are the same turn, and a file may switch between them.
        late[(early[..., :4] * late[..., :4]).sum(axis=-1) < 0, :4] *= -1
        mixed = early + share[:, None, None] * (late - early)
        turns = Rotation.from_quat(mixed[..., [1, 2, 3, 0]].reshape(-1, 4)).as_matrix()
        return turns.reshape(*mixed.shape[:2], 3, 3), mixed[..., 4:]

    def _frames(self, which: IntArray, columns: list[int]) -> FloatArray:
        _, parts, rows = self._index[:, which]
        poses = np.empty((len(which), len(columns), 7))
        for number, part in enumerate(self._parts):
            poses[parts == number] = part.poses(rows[parts == number], columns)
        return poses

    @cached_property
    def _index(self) -> IntArray:
        """Three rows, in order of time: each whole frame's Recording time, its part, its row."""
        pieces = [np.empty((3, 0), np.int64)]
        for number, part in enumerate(self._parts):
            rows = part.posed_rows()
            times_s = self._clock.recording_s(part.table[rows, 0] / 1000)
            times_us = np.round(times_s * SECOND_US).astype(np.int64)
            pieces.append(np.stack([times_us, np.full(len(rows), number), rows]))
        index = np.concatenate(pieces, axis=1)
        return np.asarray(index[:, np.unique(index[0], return_index=True)[1]])
