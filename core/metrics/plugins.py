"""A plug-in's `measure` as a family of metrics, with a value for each side and their ratio."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from core.base.arrays import FloatArray
from core.base.intervals import NEVER, Intervals
from core.base.placements import SIDES, spoken
from core.base.plugins import Plugin
from core.base.progress import SILENT
from core.base.units import SECOND_US
from core.metrics.inputs import BodyFamily, BodyResult, MetricInputs
from core.metrics.interface import NO_TIME, Metric, Missing, Value
from core.signals.cache import cache_key
from core.signals.limb import Limb, NotMeasured
from core.signals.sensor import Sensor


def family_of(plugin: Plugin) -> BodyFamily:
    metrics = tuple(
        Metric(
            f"{plugin.name}_{key}",
            "",
            facts["title"],
            facts.get("unit", ""),
            plugin.title[0].upper() + plugin.title[1:],
            facts["definition"],
            facts.get("source", f"The plug-in {plugin.name}"),
        )
        for key, facts in plugin.metrics.items()
    )

    def measurable(inputs: MetricInputs, side: str) -> Intervals:
        sensor = inputs.sensors.get(f"{side}_{plugin.part}")
        return sensor.usable if sensor else NEVER

    def compute(inputs: MetricInputs, time: Intervals) -> BodyResult:
        return BodyResult({side: _of_side(plugin, inputs, side, time) for side in SIDES})

    def applies(inputs: MetricInputs) -> bool:
        return any(f"{side}_{plugin.part}" in inputs.sensors for side in SIDES)

    return BodyFamily(plugin.name, metrics, (), applies, compute, measurable)


def _of_side(plugin: Plugin, inputs: MetricInputs, side: str, time: Intervals) -> dict[str, Value]:
    """One side's values. They are remembered until a label that they rest on is edited."""
    sensor, rule = inputs.sensors.get(f"{side}_{plugin.part}"), inputs.settings[plugin.name]
    if sensor is None:
        return _all(plugin, Missing(f"There is no sensor on the {side} {spoken(plugin.part)}."))
    memo, name = sensor.store.results, (plugin.name, side, sensor.key, sensor.forearm_axis, rule)
    kinds_read: set[str] = memo.get(name, set)

    def checked_time() -> Intervals | Missing:
        return inputs.checked_part(time, *(_track(inputs, side, x) for x in sorted(kinds_read)))

    if isinstance(seen := checked_time(), Missing):
        return _all(plugin, seen)
    if not seen & sensor.measurable:
        return _all(plugin, NO_TIME)

    def key() -> str:
        tracks = (inputs.tracks.get(_track(inputs, side, kind)) for kind in sorted(kinds_read))
        spans = (np.asarray(track or ()).tobytes() for track in tracks)
        return cache_key(name, bytes(seen), sorted(kinds_read), *spans)

    def labels(kind: str) -> FloatArray:
        kinds_read.add(kind)
        return _labels_s(inputs, side, kind, seen, sensor)

    limb, before = Limb(sensor, seen, labels, SILENT), key()
    values = memo.get(before, partial(_measured, plugin, limb, rule))
    if checked_time() != seen:  # it has read a track that was checked for less of the time
        return _of_side(plugin, inputs, side, time)
    # A first run shows which labels it reads. From then on they are part of the key.
    return values if key() == before else memo.get(key(), values.copy)


def _track(inputs: MetricInputs, side: str, kind: str) -> str:
    return kind if kind in inputs.tracks else f"{kind}_{side}"


def _labels_s(
    inputs: MetricInputs, side: str, kind: str, time: Intervals, sensor: Sensor
) -> FloatArray:
    """As for P2P movements: those with their middle in the Scope that touch no fault or hole."""
    spans = inputs.tracks[_track(inputs, side, kind)]
    if isinstance(spans, Missing):
        raise NotMeasured(spans.reason)
    spans = spans.centred_in(time)
    return np.column_stack(spans.where(sensor.measurable.covers(*spans))) / SECOND_US


def _measured(plugin: Plugin, limb: Limb, rule: Any) -> dict[str, Value]:
    assert plugin.measure
    try:
        found: Mapping[str, Any] = plugin.measure(limb, rule)
        return {f"{plugin.name}_{key}": _value(found[key]) for key in plugin.metrics}
    except NotMeasured as error:
        return _all(plugin, Missing(str(error)))
    except Exception as error:  # the other metrics go on
        return _all(plugin, Missing(plugin.failure(error)))


def _value(found: Any) -> Value:
    if isinstance(found, str):
        return Missing(found)
    number = int(found) if isinstance(found, int | np.integer) else float(found)
    return number if math.isfinite(number) else Missing("The plug-in gave no number.")


def _all(plugin: Plugin, why: Missing) -> dict[str, Value]:
    return dict.fromkeys((f"{plugin.name}_{key}" for key in plugin.metrics), why)
