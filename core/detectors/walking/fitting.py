"""Fitting the walking classifiers to examples, whoever labelled them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.base.arrays import BoolArray, FloatArray
from core.base.intervals import Intervals
from core.base.units import to_us
from core.detectors.walking.bouts import WalkingRule, moving_windows, window_starts
from core.detectors.walking.features import POINTS, WINDOW_S, features, windows_at
from core.detectors.walking.model import Svm, model_name
from core.signals.grid import ACC
from core.signals.sensor import Sensor

# Each example is also replayed at these paces: public sets have few slow walkers.
PACES = (1.2, 1.0, 0.8, 0.62, 0.48)
MOST_WINDOWS = 400  # of one class in one example, so that a long example does not rule
PENALTY = 3.0
KERNEL_WIDTH = 1.5


@dataclass(frozen=True, eq=False)
class Example:
    """A sensor with labelled time to train on. Time in neither `walking` nor `other` is unused."""

    sensor: Sensor
    walking: Intervals
    other: Intervals

    @cached_property
    def tables(self) -> dict[str, tuple[FloatArray, BoolArray]]:
        """Features and classes, for each classifier that this example can teach."""
        walking, other = (_replayed(self.sensor, time) for time in (self.walking, self.other))
        windows = np.concatenate([walking, other])
        if not len(windows):
            return {}
        classes = np.arange(len(windows)) < len(walking)
        tables = {model_name(self.sensor.placement, False): (features(windows[:, ACC]), classes)}
        if self.sensor.grid.has_gyro:
            tables[model_name(self.sensor.placement, True)] = (features(windows), classes)
        return tables


def train(examples: Iterable[Example], least_windows: int = 1) -> dict[str, Svm]:
    """Each classifier for which the examples hold enough of walking and of other movement."""
    tables: dict[str, list[tuple[FloatArray, BoolArray]]] = {}
    for example in examples:
        for name, table in example.tables.items():
            tables.setdefault(name, []).append(table)
    models = {}
    for name, parts in tables.items():
        rows, classes = (np.concatenate(column) for column in zip(*parts, strict=True))
        if min(classes.sum(), (~classes).sum()) >= least_windows:
            models[name] = fit(rows, classes)
    return models


def fit(rows: FloatArray, classes: BoolArray) -> Svm:
    from sklearn.svm import SVC

    centre = rows.mean(axis=0)
    scale = (rows.std(axis=0) + 1e-6) * KERNEL_WIDTH * np.sqrt(rows.shape[1])
    svm = SVC(C=PENALTY, gamma=1.0).fit((rows - centre) / scale, classes)
    return Svm(centre, scale, svm.support_vectors_, svm.dual_coef_[0], svm.intercept_[0])


def _replayed(sensor: Sensor, time: Intervals) -> FloatArray:
    """A sample of the moving windows within `time`, at every pace."""
    grid, starts = sensor.grid, []
    for pace in PACES:
        firsts = window_starts(time & sensor.usable, grid.step_us, to_us(pace * WINDOW_S))
        starts.append(moving_windows(grid, firsts, WalkingRule()))
    # Chosen before any is read, so that days of checked time need no more memory than minutes.
    paces = np.repeat(PACES, [len(each) for each in starts])
    chosen = np.random.default_rng(0).permutation(len(paces))[:MOST_WINDOWS]
    firsts, paces = np.concatenate(starts)[chosen], paces[chosen]
    replayed = np.empty((len(chosen), grid.samples.shape[1], POINTS), np.float32)
    for pace in set(paces.tolist()):
        windows = windows_at(grid, firsts[paces == pace], pace * WINDOW_S)
        # Slower steps are also shorter, and the limb's tilt does not shrink with the pace, so
        # everything that varies is scaled alike.
        level = windows.mean(axis=2, keepdims=True)
        replayed[paces == pace] = level + (windows - level) * pace
    return replayed
