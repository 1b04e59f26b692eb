"""The variables of many labels on one sensor, worked out and remembered block by block."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from core.base.arrays import BoolArray, FloatArray, norms
from core.base.progress import SILENT, Progress
from core.metrics.block_results import Recipe, cached_per_block
from core.metrics.effort import effort
from core.metrics.interface import Spans
from core.metrics.kinematics import kinematics
from core.metrics.ragged import Ragged
from core.metrics.rules import KinematicsRule
from core.metrics.smoothness import log_dimensionless_jerk, sparc
from core.metrics.uncertainty import distance_uncertainty_m
from core.metrics.variables import VARIABLES
from core.signals.derived import VELOCITY_MPS
from core.signals.grid import ACC
from core.signals.sensor import BLOCK_US, Sensor

ROW = {variable.stem: row for row, variable in enumerate(VARIABLES)}
FEWEST_SAMPLES = 3
NOT_CLEAN = "It touches a fault, lost samples, or time that was not recorded."


@dataclass(frozen=True)
class MovementTable:
    values: FloatArray  # (variables, labels), in the order of `VARIABLES`
    segment_distances_m: FloatArray  # of all the labels, in order

    @classmethod
    def joined(cls, parts: Sequence["MovementTable"]) -> "MovementTable":
        values = np.concatenate([np.empty((len(VARIABLES), 0)), *(p.values for p in parts)], axis=1)
        return cls(values, np.concatenate([np.empty(0), *(p.segment_distances_m for p in parts)]))

    def where(self, keep: BoolArray) -> "MovementTable":
        if keep.all():
            return self
        of_segment = np.repeat(keep, self.values[ROW["segments"]].astype(np.intp))
        return MovementTable(
            self.values.compress(keep, axis=1), self.segment_distances_m[of_segment]
        )


def is_clean(sensor: Sensor, labels: Spans) -> BoolArray:
    """Whether each label keeps clear of faults, lost samples and time that was not recorded."""
    return sensor.measurable.covers(*labels)


def is_long_enough(sensor: Sensor, labels: Spans) -> BoolArray:
    return np.asarray(labels.ends - labels.starts >= FEWEST_SAMPLES * sensor.grid.step_us)


def movement_table(sensor: Sensor, labels: Spans, rule: KinematicsRule) -> MovementTable:
    """Measure labels that are clean and long enough, on a sensor with no `motion_obstacle`."""
    return MovementTable.joined(block_tables(sensor, labels, rule))


def block_tables(
    sensor: Sensor, labels: Spans, rule: KinematicsRule, progress: Progress = SILENT
) -> list[MovementTable]:
    """As `movement_table`, but with a table for each block in which a label starts."""
    blocks = labels.starts // BLOCK_US
    cuts = [*np.flatnonzero(np.diff(blocks, prepend=-1)).tolist(), len(blocks)]
    data = np.column_stack(labels).astype(np.int64).tobytes()

    def measure(first: int, last: int) -> FloatArray:
        return _measure(sensor, Spans(labels.starts[first:last], labels.ends[first:last]), rule)

    def recipe(first: int, last: int) -> Recipe:
        block, until = blocks.item(first), labels.ends.item(last - 1) // BLOCK_US + 1
        key = f"{' '.join(sensor.keys[block:until])}:".encode() + data[16 * first : 16 * last]
        return Recipe(block, key, partial(measure, first, last))

    recipes = [recipe(first, last) for first, last in pairwise(cuts)]
    rows = cached_per_block(sensor.store, ("movements", rule), recipes, progress)
    sizes = (np.diff(cuts) * len(VARIABLES)).tolist()
    return [
        MovementTable(row[:size].reshape(len(VARIABLES), -1), row[size:])
        for row, size in zip(rows, sizes, strict=True)
    ]


def _measure(sensor: Sensor, spans: Spans, rule: KinematicsRule) -> FloatArray:
    """Each variable's values in turn, and then the segments' distances."""
    # The last half step of the usable time belongs to a sample that is not there.
    usable_ends = sensor.measurable.ends[sensor.measurable.ends.searchsorted(spans.ends)]
    ends = np.minimum(spans.ends, usable_ends - sensor.grid.step_us // 2)
    labels = Ragged.of(spans.starts, ends, sensor.grid.step_us)
    index = labels.index
    first, last = int(index[0]), int(index[-1]) + 1
    motion = sensor.motion_between(first, last)[index - first].astype(np.float64)
    columns, parts = kinematics(motion[:, VELOCITY_MPS], labels, rule)
    acc = sensor.grid.samples[index, ACC].astype(np.float64)
    columns |= effort(motion, acc, _reference(sensor, labels, rule), labels)
    columns["distance_uncertainty"] = distance_uncertainty_m(
        motion, columns["net_distance"], labels
    )
    speed = norms(motion[:, VELOCITY_MPS])
    columns["sparc"] = sparc(speed, labels)
    columns["log_dimensionless_jerk"] = log_dimensionless_jerk(speed, labels)
    columns["duration"] = (spans.ends - spans.starts) / 1e6
    return np.concatenate([*(columns[variable.stem] for variable in VARIABLES), parts.distance_m])


def _reference(sensor: Sensor, labels: Ragged, rule: KinematicsRule) -> FloatArray:
    """The mean of the usable acceleration just before each label; NaN where there is none."""
    before = labels.index[labels.firsts, None] - np.arange(
        1, round(rule.reference_s * sensor.rate_hz) + 1
    )
    usable = sensor.measurable.contains(before * sensor.grid.step_us)
    acc = sensor.grid.samples[np.maximum(before, 0), ACC]
    count = usable.sum(axis=1, keepdims=True)
    total = np.where(usable[..., None], acc, 0).sum(axis=1, dtype=np.float64)
    return np.asarray(total / np.where(count > 0, count, np.nan))
