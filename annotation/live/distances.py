"""The distance of each P2P label with its uncertainty, and which of them are doubtful."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from annotation.model.contents import Contents
from annotation.model.labels import LabelArray
from core.base.arrays import BoolArray, FloatArray, IntArray
from core.base.placements import SIDES
from core.base.progress import SILENT, Progress
from core.metrics.movement_table import ROW, block_tables, is_clean, is_long_enough
from core.metrics.rules import KinematicsRule
from core.metrics.uncertainty import doubt_share
from core.signals.cache import cache_key
from core.signals.sensor import Sensor

_ROWS = [ROW["net_distance"], ROW["distance_uncertainty"]]


@dataclass(frozen=True, eq=False)
class Distances:
    """The distance and uncertainty of each measurable label, in order of their ids."""

    ids: IntArray
    distance_m: FloatArray
    uncertainty_m: FloatArray
    doubtful_share: float = 1.0

    @property
    def nbytes(self) -> int:
        return 4 * self.ids.nbytes

    @cached_property
    def shares(self) -> FloatArray:
        """Each uncertainty as a share of its distance."""
        return doubt_share(self.distance_m, self.uncertainty_m)

    @property
    def is_doubtful(self) -> BoolArray:
        return self.shares > self.doubtful_share

    def look_up(self, values: FloatArray, ids: IntArray) -> FloatArray:
        """Pick from one of this object's arrays by label id. NaN for an unmeasured label."""
        if not len(self.ids):
            return np.full(len(ids), np.nan)
        places = np.minimum(self.ids.searchsorted(ids), len(self.ids) - 1)
        return np.where(self.ids[places] == ids, values[places], np.nan)


NO_DISTANCES = Distances(np.empty(0, np.int64), np.empty(0), np.empty(0))


def distances_by_side(
    contents: Contents, sensors: Mapping[str, Sensor], progress: Progress = SILENT
) -> dict[str, Distances]:
    """Measure the P2P labels of each wrist with a velocity. Quick once the metrics are known."""
    rule = contents.settings.metrics.kinematics
    return {
        side: _measured(sensor, contents.labels[f"p2p_{side}"].live, rule, progress)
        for side in SIDES
        if (sensor := sensors.get(f"{side}_wrist")) and not sensor.motion_obstacle
    }


def all_distances(
    contents: Contents, sensors: Mapping[str, Sensor], progress: Progress = SILENT
) -> Distances:
    """Measure the P2P labels of both arms, as one table."""
    parts = [NO_DISTANCES, *distances_by_side(contents, sensors, progress).values()]
    columns = zip(*((x.ids, x.distance_m, x.uncertainty_m) for x in parts), strict=True)
    return _in_order(*map(np.concatenate, columns), rule=contents.settings.metrics.kinematics)


def _measured(
    sensor: Sensor, labels: LabelArray, rule: KinematicsRule, progress: Progress
) -> Distances:
    def measure() -> Distances:
        good = labels.where(is_clean(sensor, labels.spans) & is_long_enough(sensor, labels.spans))
        tables = block_tables(sensor, good.spans, rule, progress)
        values = np.hstack([np.empty((2, 0)), *(table.values[_ROWS] for table in tables)])
        return _in_order(good.ids, *values, rule=rule)

    spans = (each.tobytes() for each in (labels.ids, *labels.spans))
    return sensor.store.results.get(cache_key("distances", sensor.key, rule, *spans), measure)


def _in_order(*columns: np.ndarray, rule: KinematicsRule) -> Distances:
    order = np.argsort(columns[0], kind="stable")
    ids, distance_m, uncertainty_m = (column[order] for column in columns)
    return Distances(ids, distance_m, uncertainty_m, rule.doubtful_share)
