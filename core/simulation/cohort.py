"""A simulated cohort: people of graded impairment, their clinical scores, and short visits."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.simulation import postures
from core.simulation.actor import Actor, Scene
from core.simulation.imu import Imu
from core.simulation.life import FIRST_DAY, HOUR_S, MORNING_H
from core.simulation.participant import MOUNTINGS, all_or_nothing
from core.simulation.sensor_file import SensorFile
from core.simulation.table_work import work_at_table
from core.simulation.walking import walk

MILDEST, SEVEREST = 0.05, 0.9
FMA_UE_MOST, WMFT_FA_MOST = 66, 5.0
WALK_S = 20.0
_GOLDEN = (5**0.5 - 1) / 2


class Person(NamedTuple):
    number: int  # from 1; it seeds all that is random about them
    impairment: float  # from 0 (none) to 1 (severe)

    @property
    def name(self) -> str:
        return f"P{self.number:02d}"

    def scores(self) -> dict[str, float]:
        """The impairment as a rater would see it: on each scale, with an error."""
        fma, ability, time = np.random.default_rng([self.number, 0]).normal(size=3).tolist()
        return {
            "FMA-UE": min(round(FMA_UE_MOST - 50 * self.impairment + 3 * fma), FMA_UE_MOST),
            "WMFT-FA": min(round(5 - 3.5 * self.impairment + 0.25 * ability, 2), WMFT_FA_MOST),
            "WMFT-PT": round(1.5 * float(np.exp(3 * self.impairment + 0.3 * time)), 1),
        }


def person(number: int) -> Person:
    """The participant of this number. Golden-ratio steps spread any first few over impairments."""
    return Person(number, round(MILDEST + (SEVEREST - MILDEST) * (number * _GOLDEN % 1), 3))


def write_visit(
    folder: Path, who: Person, placements: Sequence[str], work_s: float, at_home: bool
) -> dict[str, Path]:
    """A `<placement>.parquet` each: table work, which at home is slower and follows a walk."""
    life_rng, device_rng = np.random.default_rng([who.number, 1 + at_home]).spawn(2)
    scene = _visit(who.impairment, work_s, at_home, life_rng)
    imus = {name: Imu.drawn(device_rng, MOUNTINGS[name], 0.0) for name in placements}
    start_unix_s = FIRST_DAY.timestamp() + (24 * at_home + MORNING_H) * HOUR_S
    paths = {name: folder / f"{name}.parquet" for name in placements}
    with all_or_nothing(folder, list(paths.values())):
        for name, path in paths.items():
            with closing(SensorFile(path, name, imus, (), start_unix_s, device_rng)) as file:
                file.record(scene, scene.end_s)
    return paths


def _visit(impairment: float, work_s: float, at_home: bool, rng: np.random.Generator) -> Scene:
    actor = Actor(postures.standing_pose(impairment), 0.0, rng, impairment)
    postures.stay(actor, 4, "standing")
    if at_home:
        walk(actor, WALK_S)
    postures.sit_down(actor)
    work_at_table(actor, work_s, pause_s=1.5 if at_home else 0.5)
    postures.stay(actor, 2, "sitting")
    return actor.finish()
