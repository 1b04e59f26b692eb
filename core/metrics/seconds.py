"""A wrist's ActiGraph counts, GMAC and ENMO for every second, remembered block by block.

Second `i` starts `i` seconds after the Recording. It is NaN unless all of it is usable.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from core.base.arrays import BoolArray, FloatArray, norms
from core.base.intervals import Intervals
from core.base.progress import SILENT, Progress
from core.base.units import SECOND_US
from core.metrics.block_results import Recipe, cached_per_block
from core.signals import actigraph, enmo, gmac
from core.signals.sensor import Sensor


def counts(sensor: Sensor, progress: Progress = SILENT) -> FloatArray:
    """ActiGraph counts, with a column for each of the device's axes."""
    rows = _blocks(
        sensor, ["actigraph"], lambda b: actigraph.counts_per_second(sensor, b).ravel(), progress
    )
    return np.concatenate(rows).reshape(-1, 3)


def vector_magnitudes(sensor: Sensor, progress: Progress = SILENT) -> FloatArray:
    return sensor.store.results.get(
        ("magnitudes", sensor.key), lambda: norms(counts(sensor, progress))
    )


def gmac_use(sensor: Sensor, progress: Progress = SILENT) -> FloatArray:
    """The share of each second in which GMAC finds the arm in use."""

    def joined() -> FloatArray:
        make = partial(gmac.block_use, sensor)
        return gmac.use_per_second(_blocks(sensor, ["gmac", sensor.forearm_axis], make, progress))

    return sensor.store.results.get(("gmac", sensor.key, sensor.forearm_axis), joined)


def calibration(sensor: Sensor) -> enmo.Calibration:
    return sensor.store.results.get(("sphere", sensor.key), lambda: enmo.calibration_of(sensor))


def enmo_mg(sensor: Sensor, progress: Progress = SILENT) -> FloatArray:
    def joined() -> FloatArray:
        found = calibration(sensor)
        make = partial(enmo.enmo_per_second, sensor, calibration=found)
        return np.concatenate(_blocks(sensor, ["enmo", *found[:2]], make, progress))

    return sensor.store.results.get(("enmo", sensor.key), joined)


def whole_seconds(time: Intervals, count: int) -> BoolArray:
    """Which of the first `count` seconds lie wholly within `time`."""
    changes = np.zeros(count + 1, np.int64)
    firsts, lasts = (
        (-(-time.starts // SECOND_US)).clip(0, count),
        (time.ends // SECOND_US).clip(0, count),
    )
    np.add.at(changes, firsts[firsts < lasts], 1)
    np.add.at(changes, lasts[firsts < lasts], -1)
    return np.cumsum(changes[:-1]) > 0


def within(values: FloatArray, time: Intervals) -> FloatArray:
    """The values of the usable seconds that lie wholly within `time`."""
    chosen = values[whole_seconds(time, len(values))]
    return np.asarray(chosen[~np.isnan(chosen)])


def _blocks(
    sensor: Sensor, shared: Sequence[object], make: Callable[[int], FloatArray], progress: Progress
) -> list[FloatArray]:
    # GMAC looks further back than a block's margin, so the block before is part of the key.
    keys = [" ".join(sensor.keys[max(block - 1, 0) : block + 1]) for block in sensor.blocks]
    recipes = [Recipe(b, key.encode(), partial(make, b)) for b, key in enumerate(keys)]
    return cached_per_block(sensor.store, shared, recipes, progress)
