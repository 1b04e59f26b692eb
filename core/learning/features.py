"""What the model knows of a movement. None of it depends on the heading, which is arbitrary."""

from functools import partial

import numpy as np

from core.base.arrays import FloatArray, IntArray, norms
from core.base.placements import side_of
from core.base.progress import SILENT, Progress
from core.metrics.interface import Spans
from core.metrics.movement_table import ROW, is_clean, is_long_enough, movement_table
from core.metrics.rules import KinematicsRule
from core.signals.derived import ELEVATION_DEG, VELOCITY_MPS, YAW_DEG
from core.signals.sensor import BLOCK_US, Sensor

_FROM_TABLE = (
    "net_distance",
    "excursion",
    "duration",
    "speed_peak",
    "acceleration_rms",
    "mean_over_peak_speed",
    "speed_peaks",
    "smoothness_degree",
)
_OF_PATH = ("straightness", "rise", "slope", "speed_at_ends")
_OF_FOREARM = ("elevation_start", "elevation_end", "turn")
FEATURES = (*_FROM_TABLE, *_OF_PATH, *_OF_FOREARM, "confidence")


def features(
    sensor: Sensor,
    spans: Spans,
    confidences: FloatArray,
    rule: KinematicsRule,
    progress: Progress = SILENT,
) -> FloatArray:
    """A row of `FEATURES` per span, in any order; all NaN where it cannot be measured.

    Remembered per block by the spans alone, so a decision costs no measuring.
    """
    table = np.full((len(confidences), len(FEATURES)), np.nan)
    if sensor.motion_obstacle:
        return table
    order = np.lexsort((spans.ends, spans.starts))
    order = order[(is_clean(sensor, spans) & is_long_enough(sensor, spans))[order]]
    table[order, -1] = confidences[order]
    blocks = spans.starts[order] // BLOCK_US
    for block in np.unique(blocks).tolist():
        progress.check()
        rows = order[blocks == block]
        part = Spans(spans.starts[rows], spans.ends[rows])
        keys = sensor.keys[block : part.ends.max() // BLOCK_US + 1]
        key = ("features", keys, sensor.forearm_axis, rule, *(x.tobytes() for x in part))
        table[rows, :-1] = sensor.store.results.get(key, partial(_measure, sensor, part, rule))
    return table


def _measure(sensor: Sensor, spans: Spans, rule: KinematicsRule) -> FloatArray:
    table = np.empty((len(spans.starts), len(FEATURES) - 1))
    # Rejected labels may overlap others, which the table of movements does not allow.
    for rows in _layers(spans):
        values = movement_table(sensor, Spans(spans.starts[rows], spans.ends[rows]), rule).values
        table[rows, : len(_FROM_TABLE)] = values[[ROW[stem] for stem in _FROM_TABLE]].T

    firsts, lasts = spans.starts // sensor.grid.step_us, spans.ends // sensor.grid.step_us - 1
    origin = int(firsts[0])
    motion = sensor.motion_between(origin, int(lasts.max()) + 1)
    velocity = np.nan_to_num(motion[:, VELOCITY_MPS].astype(np.float64))
    speed = norms(velocity)
    a, b = firsts - origin, lasts - origin
    place, way = (np.cumsum(each, axis=0) / sensor.rate_hz for each in (velocity, speed))
    chord = place[b] - place[a]
    distance = np.maximum(norms(chord), 1e-9)
    before, after = _forearm(sensor, firsts), _forearm(sensor, lasts)
    turn = (after[:, YAW_DEG] - before[:, YAW_DEG] + 180) % 360 - 180
    table[:, len(_FROM_TABLE) :] = np.column_stack(
        [
            distance / np.maximum(way[b] - way[a], 1e-9),
            chord[:, 2],
            chord[:, 2] / distance,
            np.maximum(speed[a], speed[b]),
            before[:, ELEVATION_DEG],
            after[:, ELEVATION_DEG],
            # Mirrored, so that what is learned on one arm holds for the other.
            turn if side_of(sensor.placement) == "right" else -turn,
        ]
    )
    return table


def _layers(spans: Spans) -> list[list[int]]:
    """The spans' numbers, in as few lists as will keep those that overlap apart."""
    starts, ends = spans.starts.tolist(), spans.ends.tolist()
    layers: list[list[int]] = []
    for number, start in enumerate(starts):
        if free := next((layer for layer in layers if ends[layer[-1]] <= start), None):
            free.append(number)
        else:
            layers.append([number])
    return layers


def _forearm(sensor: Sensor, samples: IntArray) -> FloatArray:
    """The forearm's signals at these samples, which may be in any order."""
    blocks = samples * sensor.grid.step_us // BLOCK_US
    rows = np.empty((len(samples), YAW_DEG + 1))
    for block in np.unique(blocks).tolist():
        made = sensor.forearm(block)
        rows[blocks == block] = made.table[samples[blocks == block] - made.first]
    return rows
