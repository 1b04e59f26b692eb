"""Still poses and the movements between them, told without knowing how sensors are mounted."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from core.base.arrays import FloatArray, runs
from core.base.progress import Progress
from core.base.rules import setting
from core.body.steps import unit
from core.signals.grid import GYR
from core.signals.sensor import Sensor

FRAMES_HZ = 10
SETTLING_FRAMES = 2
Span = tuple[int, int]  # frames, the last one left out


@dataclass(frozen=True)
class CalibrationRule:
    search_min: float = setting(
        30.0, "Search the first", "min", source="Reachmark", low=1, high=240
    )
    still_dps: float = setting(
        10.0, "Still: every sensor slower than", "°/s", source="Reachmark", low=1, high=30
    )
    step_s: float = setting(
        2.0, "A step is held for at least", "s", source="Reachmark", low=0.6, high=10
    )
    standing_s: float = setting(
        2.0, "Quiet standing lasts at least", "s", source="Reachmark", low=1, high=30
    )
    tolerance_deg: float = setting(
        25.0, "A pose may be off by", "°", source="Reachmark", low=5, high=40
    )
    pronation_deg: float = setting(
        70.0, "Pronation turns at least", "°", source="Reachmark", low=30
    )
    bow_deg: float = setting(
        20.0, "Hip flexion bends at least", "°", source="Reachmark", low=10, high=90
    )
    stepping_dps: float = setting(
        30.0, "Stepping: every leg sensor faster than", "°/s", source="Reachmark", low=10, high=200
    )


@dataclass(frozen=True)
class FrameMeans:
    """By placement, the means over frames of about 0.1 s, as (frames, 3). NaN where not usable."""

    start_us: int
    frame_us: int
    acc_mps2: Mapping[str, FloatArray]
    gyr_dps: Mapping[str, FloatArray]

    @classmethod
    def of(
        cls, sensors: Mapping[str, Sensor], start_us: int, end_us: int, progress: Progress
    ) -> "FrameMeans":
        grid = next(iter(sensors.values())).grid
        size, first = max(1, grid.rate_hz // FRAMES_HZ), start_us // grid.step_us
        count = (end_us // grid.step_us - first) // size
        acc, gyr = {}, {}
        for done, (placement, sensor) in enumerate(sensors.items()):
            progress.report(done / len(sensors))
            samples = sensor.clean(first, first + count * size)
            means = samples.reshape(count, size, samples.shape[1]).mean(axis=1)
            acc[placement], gyr[placement] = means[:, :3], means[:, GYR]
        return cls(first * grid.step_us, size * grid.step_us, acc, gyr)

    @property
    def frame_s(self) -> float:
        return self.frame_us / 1e6

    def time_us(self, span: Span) -> tuple[int, int]:
        return self.start_us + span[0] * self.frame_us, self.start_us + span[1] * self.frame_us

    def speeds_dps(self, placements: Iterable[str]) -> FloatArray:
        return np.array([np.linalg.norm(self.gyr_dps[each], axis=1) for each in placements])

    def stills(self, placements: Iterable[str], below_dps: float, least_s: float) -> list[Span]:
        """The still poses, less the frames at each end in which the body settles or sets off."""
        still = self.speeds_dps(placements).max(axis=0) < below_dps
        long = ((a, b) for a, b in runs(still) if (b - a) * self.frame_s >= least_s)
        return [(a + SETTLING_FRAMES, b - SETTLING_FRAMES) for a, b in long]

    def up(self, placement: str, span: Span) -> FloatArray:
        """The vertical in the sensor's axes."""
        return unit(np.median(self.acc_mps2[placement][span[0] : span[1]], axis=0))
