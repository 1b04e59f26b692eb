"""One side's sensor as a plug-in sees it: plain arrays, with time in seconds.

Plug-ins are written against these two classes, so their public names never change.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.base.arrays import FloatArray
from core.base.errors import ReachmarkError
from core.base.intervals import Intervals
from core.base.placements import is_wrist, spoken
from core.base.progress import Progress
from core.signals.derived import ELEVATION_DEG, VELOCITY_MPS
from core.signals.grid import ACC, GYR
from core.signals.sensor import Sensor


class NotMeasured(ReachmarkError):
    """A plug-in asked for what this Recording lacks. The message is the reason to show."""


@dataclass(frozen=True, eq=False)
class Samples:
    """Up to ten unbroken minutes. Each array has a row per sample, and is made when asked for."""

    _sensor: Sensor
    _block: int
    _first: int
    _last: int

    @cached_property
    def time_s(self) -> FloatArray:
        return np.arange(self._first, self._last) / self._sensor.rate_hz

    @property
    def acc_mps2(self) -> FloatArray:
        return self._clean[:, ACC]

    @property
    def gyr_dps(self) -> FloatArray:
        self._require(None if self._sensor.grid.has_gyro else "has no gyroscope")
        return self._clean[:, GYR]

    @cached_property
    def velocity_mps(self) -> FloatArray:
        self._require(self._sensor.motion_obstacle)
        rows = self._sensor.motion(self._block).rows(self._first, self._last)
        return rows[:, VELOCITY_MPS].astype(np.float64)

    @cached_property
    def elevation_deg(self) -> FloatArray:
        self._require(None if is_wrist(self._sensor.placement) else "has no forearm axis")
        self._require(None if self._sensor.has_gravity else self._sensor.motion_obstacle)
        rows = self._sensor.forearm(self._block).rows(self._first, self._last)
        return rows[:, ELEVATION_DEG].astype(np.float64)

    @cached_property
    def _clean(self) -> FloatArray:
        return self._sensor.clean(self._first, self._last)

    def _require(self, obstacle: str | None) -> None:
        if obstacle:
            raise NotMeasured(f"The {spoken(self._sensor.placement)} sensor {obstacle}.")


class Limb:
    """A sensor over the time that is asked about, less its faults and holes."""

    def __init__(
        self,
        sensor: Sensor,
        time: Intervals,
        labels: Callable[[str], FloatArray],
        progress: Progress,
    ) -> None:
        self.side, self.rate_hz = sensor.placement.partition("_")[0], sensor.rate_hz
        self.duration_s = (time & sensor.measurable).total_s
        self.labels = labels
        self._sensor, self._time, self._progress = sensor, time & sensor.measurable, progress

    def stretches(self) -> Iterator[Samples]:
        """In order of time, and one at a time, so that no Recording is too long."""
        sensor, blocks = self._sensor, self._sensor.blocks_in(self._time)
        for done, block in enumerate(blocks):
            self._progress.report(done / len(blocks))
            for first, last in sensor.stretches(*sensor.block_samples(block), self._time):
                if last > first:
                    yield Samples(sensor, block, first, last)
