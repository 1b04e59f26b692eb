"""The simulated participant as sensors with truth, and as examples."""

import tempfile
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from benchmarks.support.sensors import evidence_from, read_arrays, sensor_from
from core.base.units import SECOND_US, to_us
from core.detectors.interface import Evidence
from core.detectors.walking.fitting import Example
from core.simulation.participant import simulate
from core.simulation.truth import Truth

# By seed. None is the demo's seed or impairment.
IMPAIRMENTS = {101: 0.1, 102: 0.5, 103: 0.95}


def participant(hours: float, **options) -> tuple[Evidence, Truth]:
    """`options` go to `simulate`."""
    with tempfile.TemporaryDirectory() as folder:
        made = simulate(Path(folder), hours, video=False, **options)
        origin_s = min(read_arrays(path)[0][0] for path in made.sensors.values())
        sensors = [
            sensor_from(*read_arrays(path), placement, origin_s=origin_s)
            for placement, path in made.sensors.items()
        ]
    start = datetime.fromtimestamp(origin_s, ZoneInfo(made.timezone))
    noon_s = start.replace(hour=12, minute=0, second=0, microsecond=0).timestamp() - origin_s
    noons_us = tuple(to_us(noon_s + day * 86400) for day in range(int(hours / 24) + 2))
    return evidence_from(*sensors, affected=made.affected, noons_us=noons_us), made.truth


def participants() -> list[Example]:
    examples = []
    for seed, impairment in IMPAIRMENTS.items():
        evidence, truth = participant(1, seed=seed, impairment=impairment, faults=False)
        walking = truth.intervals("walking")
        examples += [
            Example(sensor, walking, sensor.valid - walking.widened(SECOND_US))
            for sensor in evidence.sensors.values()
        ]
    return examples
