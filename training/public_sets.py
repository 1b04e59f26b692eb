"""The public recordings as examples, by subject. docs/accuracy.md credits them."""

import functools
from pathlib import Path

import pandas as pd

from benchmarks.support.real_data import FOLDER
from benchmarks.support.sensors import read_arrays, sensor_from
from core.base.intervals import NEVER, Intervals
from core.base.units import SECOND_US
from core.detectors.walking.fitting import Example
from core.detectors.walking.model import MODEL_OF_PART, part_of
from core.signals.sensor import Sensor

# Only these may shape the shipped weights.
OPEN_SETS = {
    "stroke-treadmill": "Ensink et al. 2024, Sint Maartenskliniek; MIT",
    "umafall-adl": "Casilari et al. 2017, University of Málaga; CC BY 4.0",
    "uci-daily-sports": "Barshan and Altun, Bilkent University; CC BY 4.0",
    "broad": "Laidig, Caruso, Cereatti and Seel 2021; CC BY 4.0",
    "qmt-full-body": "Bo Yang, TU Berlin; MIT; model-labelled",
    "gaitmap-foot-mocap": "MaD Lab, FAU Erlangen; MIT",
}
# A label with one of these words is stairs, running, a transition, or steps in another activity.
NEITHER = (
    *("stairs", "going_", "running", "jogging", "->", "sitting_down", "standing_up"),
    *("inclined", "moving around", "basketball"),
)


def cases(name: str) -> list[Path]:
    return sorted({path.parent for path in (FOLDER / name).glob("*/*.parquet")})


def load(path: Path, with_gyro: bool = True) -> tuple[Sensor, pd.DataFrame | None]:
    """A sensor, and its case's truth with `start_us` and `end_us` on the sensor's clock."""
    time_s, acc, gyr = read_arrays(path)
    sensor = sensor_from(time_s, acc, gyr if with_gyro else None, path.stem)
    if not path.with_name("truth.tsv").exists():
        return sensor, None
    truth = pd.read_csv(path.with_name("truth.tsv"), sep="\t")
    for edge in ("start", "end"):
        truth[f"{edge}_us"] = ((truth[f"{edge}_s"] - time_s[0]) * SECOND_US).round().astype("int64")
    return sensor, truth


def time_of(rows: pd.DataFrame) -> Intervals:
    return Intervals(rows["start_us"], rows["end_us"])


def example(path: Path, with_gyro: bool = True) -> Example:
    sensor, truth = load(path, with_gyro)
    recorded = sensor.grid.recorded - sensor.grid.standby
    if truth is None:  # the treadmill trials are walking throughout
        return Example(sensor, recorded, NEVER)
    walking = truth["label"] == "walking"
    other = ~walking & ~truth["label"].str.contains("|".join(NEITHER))
    return Example(sensor, time_of(truth[walking]) & recorded, time_of(truth[other]) & recorded)


@functools.cache
def subjects(name: str, with_gyro: bool = True) -> dict[str, list[Example]]:
    """A set's examples by subject. All trials of `broad` count as one subject's."""
    found: dict[str, list[Example]] = {}
    for case in cases(name):
        paths = (p for p in sorted(case.glob("*.parquet")) if part_of(p.stem) in MODEL_OF_PART)
        subject = name if name == "broad" else f"{name}/{case.name}"
        found.setdefault(subject, []).extend(example(path, with_gyro) for path in paths)
    return found
