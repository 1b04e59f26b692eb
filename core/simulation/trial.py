"""A simulated trial: two groups, three visits, an accelerometer on each wrist, and diaries.

Each visit lasts from an evening to the next morning, so that the whole trial is quick to make.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray
from core.base.placements import SIDES, other_side, spoken
from core.base.units import GRAVITY_MPS2
from core.simulation import body
from core.simulation.actor import AFFECTED, Scene
from core.simulation.cohort import FMA_UE_MOST, person
from core.simulation.faults import FaultySensor, SimulatedFault
from core.simulation.imu import MARGIN, Imu
from core.simulation.life import EVENING_H, FIRST_DAY, HOUR_S, live
from core.simulation.motion import Motion
from core.simulation.participant import FOREARM_AXES, MOUNTINGS, all_or_nothing

WEEKS = {"baseline": 0, "post": 6, "follow-up": 18}
# By group: the share of a person's impairment that is left at each visit.
REMAINING = {"therapy": (1.0, 0.55, 0.6), "control": (1.0, 0.92, 0.9)}
HOURS, RATE_HZ = 13.0, 30.0
_WRISTS = tuple(enumerate(FOREARM_AXES))
_WRITTEN_TO_S = 300  # people round what they write to five minutes


class DiaryEntry(NamedTuple):
    event: str
    start: datetime
    end: datetime
    sensor: str = ""  # empty: all of them
    note: str = ""


class TrialVisit(NamedTuple):
    number: int  # of the participant, from 1
    visit: str

    @property
    def participant(self) -> str:
        return person(self.number).name

    @property
    def group(self) -> str:
        return list(REMAINING)[self.number % 2]

    @property
    def affected(self) -> str:
        return SIDES[self.number // 2 % 2]

    @property
    def impairment(self) -> float:
        at_first = 0.45 + 0.5 * person(self.number).impairment
        left = REMAINING[self.group][list(WEEKS).index(self.visit)]
        return float(np.clip(at_first * left + self._rng(0).normal(0, 0.04), 0, 1))

    @property
    def start(self) -> datetime:
        return FIRST_DAY + timedelta(self.number, weeks=WEEKS[self.visit], hours=EVENING_H)

    @property
    def forearm_axes(self) -> dict[str, str]:
        return {self._placed(name): axis for name, axis in FOREARM_AXES.items()}

    def scores(self) -> dict[str, str | int]:
        fixed, error = np.random.default_rng([self.number, 7]), self._rng(1).normal(0, 2)
        return {
            "group": self.group,
            "sex": ("female", "male")[fixed.integers(2)],
            "age": int(fixed.integers(48, 82)),
            "FMA-UE": min(round(FMA_UE_MOST - 50 * self.impairment + error), FMA_UE_MOST),
        }

    def write(self, folder: Path) -> dict[str, Path]:
        """Write each wrist's file, and return them by placement."""
        loggers = [_Logger(name, self._taken_off(), self._rng(4 + n)) for n, name in _WRISTS]
        for scene in self._scenes():
            for logger in loggers:
                logger.record(scene.motion, scene.start_s, min(scene.end_s, HOURS * HOUR_S))
        placements = [self._placed(logger.name) for logger in loggers]
        paths = {placement: folder / f"{placement}.parquet" for placement in placements}
        with all_or_nothing(folder, list(paths.values())):
            for logger, path in zip(loggers, paths.values(), strict=True):
                logger.save(path, self.start)
        return paths

    def diary(self) -> list[DiaryEntry]:
        asleep = [x for scene in self._scenes() for track, x in scene.labels if track == "sleep"]
        night = self._written(asleep[0].start_s), self._written(asleep[-1].end_s)
        entries = [DiaryEntry("sleep", *night)]
        if off := self._taken_off():
            times = self._written(off[0].start_s), self._written(off[0].end_s)
            sensor = "" if len(off) == 2 else spoken(self._placed(off[0].placement))
            note = "forgot to put it back on" if sensor else "shower"
            entries.append(DiaryEntry("not worn", *times, sensor, note))
        return entries

    def _scenes(self) -> Iterator[Scene]:
        life = live(HOURS * HOUR_S, self.impairment, self._rng(2))
        return takewhile(lambda scene: scene.start_s < HOURS * HOUR_S, life.scenes)

    def _taken_off(self) -> list[SimulatedFault]:
        """Some take both loggers off for a shower, and one forgets a logger for a morning."""
        rng = self._rng(3)
        start_s = rng.uniform(10.8, 11.4) * HOUR_S
        if (self.number, self.visit) == (3, "post"):
            return [SimulatedFault("right_wrist", "not_worn", start_s, (HOURS - 0.1) * HOUR_S)]
        end_s = start_s + rng.uniform(0.3, 0.5) * HOUR_S
        showers = rng.random() < 0.6
        return [SimulatedFault(x, "not_worn", start_s, end_s) for x in FOREARM_AXES if showers]

    def _placed(self, placement: str) -> str:
        """The simulated body is always weak on one side, so the other side is its mirror image."""
        side = placement.removesuffix("_wrist")
        return placement if self.affected == AFFECTED else f"{other_side(side)}_wrist"

    def _written(self, time_s: float) -> datetime:
        return self.start + timedelta(seconds=_WRITTEN_TO_S * round(time_s / _WRITTEN_TO_S))

    def _rng(self, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.number, WEEKS[self.visit], purpose])


class _Logger:
    """An accelerometer that stores whole mg, as the field's loggers do."""

    def __init__(self, name: str, faults: list[SimulatedFault], rng: np.random.Generator) -> None:
        drawn = Imu.drawn(rng, MOUNTINGS[name])
        self.name, self._rng = name, rng.spawn(1)[0]
        self._imu = Imu(RATE_HZ, 0.0, drawn.mounting, drawn.bias, drawn.noise)
        self._faulty = FaultySensor(self._imu, (x for x in faults if x.placement == name), rng)
        self._parts: list[FloatArray] = []

    def record(self, motion: Motion, start_s: float, end_s: float) -> None:
        first, last = map(self._imu.samples_before, (start_s, end_s))
        if first < last:
            times_s = self._imu.times_s(first, last)
            values = self._imu.read(
                body.segment(motion, self.name, times_s), last - first, self._rng
            )
            _, values = self._faulty.spoil(times_s[MARGIN:-MARGIN], values)
            self._parts.append((values[:3] / GRAVITY_MPS2).round(3))

    def save(self, path: Path, start: datetime) -> None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        acc_g = np.hstack(self._parts)
        times_us = round(1e6 * start.timestamp()) + np.arange(acc_g.shape[1]) * 10**6 // int(
            RATE_HZ
        )
        columns = {f"acc_{axis}_g": values for axis, values in zip("xyz", acc_g, strict=True)}
        pq.write_table(
            pa.table({"time": pa.array(times_us, pa.timestamp("us", "UTC")), **columns}),
            path,
            compression="zstd",
            use_dictionary=list(columns),
            column_encoding={"time": "DELTA_BINARY_PACKED"},
        )
