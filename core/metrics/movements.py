"""Counts of P2P movements and reaches, and their variables aggregated over a scope.

A label belongs to a scope that holds its middle. One that touches a fault is left out.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from core.arrays import FloatArray
from core.memo import SMALL_BYTES, Memo
from core.metrics.aggregates import AGGREGATES, aggregate
from core.metrics.interface import (
    NO_TIME,
    NOT_ASKED,
    Arm,
    ArmFamily,
    Metric,
    Missing,
    Spans,
    Value,
    lacking,
)
from core.metrics.movement_table import (
    ROW,
    MovementTable,
    block_tables,
    is_clean,
    is_long_enough,
)
from core.metrics.variables import (
    DURATION,
    EFFORT,
    EXCURSION,
    KINEMATIC,
    SEGMENT_DISTANCE,
    Variable,
)
from core.signals.cache import cache_key
from core.signals.sensor import BLOCK_US, Sensor

_CENTRES = ("mean", "median")
_SIGNED = ("speed_skewness", "ngec")


@dataclass(frozen=True)
class Summary:
    values: dict[str, Value]
    segment_distances_m: FloatArray | Missing

    @property
    def nbytes(self) -> int:
        return 64 * len(self.values) + int(getattr(self.segment_distances_m, "nbytes", 0))


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of label, and the aggregates of each variable that are given for it."""

    name: str
    plural: str
    group: str
    variables: tuple[tuple[Variable, Iterable[str]], ...]

    @cached_property
    def metrics(self) -> tuple[Metric, ...]:
        title, name, group = self.plural[0].upper() + self.plural[1:], self.name, self.group
        return (
            Metric(f"{name}_count", "", title, "", group, f"The {self.plural} that count."),
            Metric(
                f"{name}_left_out_count",
                "",
                f"{title} left out",
                "",
                group,
                f"The {self.plural} that touch a fault or time that was not recorded.",
                has_ratio=False,
            ),
            *(
                Metric(
                    f"{name}_{variable.stem}_{how}",
                    variable.suffix,
                    f"{variable.title}, {AGGREGATES[how]}",
                    variable.unit,
                    group,
                    f"{variable.definition} This is the {AGGREGATES[how]} over all {self.plural}.",
                    variable.source,
                    has_ratio=variable.stem not in _SIGNED,
                    aggregate=how,
                )
                for variable, aggregates in self.variables
                for how in aggregates
            ),
        )


P2P = Kind(
    "p2p",
    "P2P movements",
    "Point-to-point",
    (
        *((variable, AGGREGATES) for variable in (SEGMENT_DISTANCE, *KINEMATIC)),
        *((variable, _CENTRES) for variable in EFFORT),
    ),
)
REACH = Kind(
    "reach",
    "reaches",
    "Reaching",
    tuple((variable, _CENTRES) for variable in (DURATION, EXCURSION, *EFFORT)),
)


def summary(kind: Kind, arm: Arm) -> Summary:
    labels = arm.labels[kind.name] if arm.scope else NO_TIME
    if isinstance(labels, Missing):
        return Summary(dict.fromkeys((metric.stem for metric in kind.metrics), labels), labels)
    sensor = arm.sensor
    # A reason names the placement.
    name = (
        kind.name,
        sensor.placement,
        sensor.key,
        arm.rules.kinematics,
        *sorted(arm.wanted or ()),
    )

    def by_content() -> tuple[Spans, Summary]:
        asked = labels.centred_in(arm.time)
        key = cache_key(name, asked.starts.tobytes(), asked.ends.tobytes())
        return labels, sensor.store.results.get(key, lambda: _summarise(kind, arm, labels, asked))

    # A track that an edit has left alone has the very same arrays. The entry keeps them alive.
    same = (name, arm.time, id(labels.starts), id(labels.ends))
    return _recent(sensor, "summaries", 16).get(same, by_content)[1]


def measured(kind: Kind, arm: Arm) -> MovementTable | Missing:
    """The variables of each label that counts, in order of time."""
    labels = arm.labels[kind.name] if arm.scope else NO_TIME
    if isinstance(labels, Missing):
        return labels
    asked = labels.centred_in(arm.time)
    tables = _tables(kind, arm, labels, asked.where(is_clean(arm.sensor, asked)))
    return tables if isinstance(tables, Missing) else MovementTable.joined(tables)


def halves(table: MovementTable) -> dict[str, tuple[float, float]]:
    """Each P2P aggregate by its stem, over the odd movements and over the even ones (Lee)."""
    is_odd = np.arange(table.values.shape[1]) % 2 == 0  # they are counted from 1
    parts, found = (table.where(is_odd), table.where(~is_odd)), {}
    for variable, aggregates in P2P.variables:
        odd, even = (aggregate(_column([part], variable)) for part in parts)
        for how in aggregates:
            first, second = odd[how], even[how]
            if not isinstance(first, Missing) and not isinstance(second, Missing):
                found[f"{P2P.name}_{variable.stem}_{how}"] = first, second
    return found


def _column(tables: Sequence[MovementTable], variable: Variable) -> FloatArray:
    """Joined one at a time, since the window shows few of them."""
    if variable is SEGMENT_DISTANCE:
        return np.concatenate([np.empty(0), *(table.segment_distances_m for table in tables)])
    row = ROW[variable.stem]
    return np.concatenate([np.empty(0), *(table.values[row] for table in tables)])


def _summarise(kind: Kind, arm: Arm, labels: Spans, asked: Spans) -> Summary:
    clean = asked.where(is_clean(arm.sensor, asked))
    tables = _tables(kind, arm, labels, clean)
    values: dict[str, Value] = {
        f"{kind.name}_count": len(clean.starts),
        f"{kind.name}_left_out_count": len(asked.starts) - len(clean.starts),
    }
    for variable, aggregates in kind.variables:
        results: dict[str, Value]
        stems = {how: f"{kind.name}_{variable.stem}_{how}" for how in aggregates}
        if arm.wanted and arm.wanted.isdisjoint(stems.values()):
            results = dict.fromkeys(aggregates, NOT_ASKED)
        elif variable is DURATION and len(clean.starts):
            results = aggregate((clean.ends - clean.starts) / 1e6)  # needs no gyroscope
        elif isinstance(tables, Missing):
            results = dict.fromkeys(aggregates, tables)
        else:
            results = aggregate(_column(tables, variable))
        values |= {stem: results[how] for how, stem in stems.items()}
    distances_m = tables if isinstance(tables, Missing) else _column(tables, SEGMENT_DISTANCE)
    return Summary(values, distances_m)


def _tables(kind: Kind, arm: Arm, labels: Spans, wanted: Spans) -> list[MovementTable] | Missing:
    sensor = arm.sensor
    if sensor.motion_obstacle:
        return lacking(sensor, sensor.motion_obstacle)
    if not len(wanted.starts):
        return Missing(f"There are no {kind.plural} in this scope.")
    # Whole blocks are measured, so that every scope meets the same remembered results.
    near = labels.where(np.isin(labels.starts // BLOCK_US, wanted.starts // BLOCK_US, kind="table"))
    near = near.where(is_clean(sensor, near) & is_long_enough(sensor, near))
    places = np.minimum(wanted.starts.searchsorted(near.starts), len(wanted.starts) - 1)
    rule = arm.rules.kinematics
    key = cache_key("tables", sensor.key, rule, near.starts.tobytes(), near.ends.tobytes())
    # An arm alone and beside the other mostly ask for the same tables, one after the other.
    make = partial(block_tables, sensor, near, rule, arm.progress)
    tables = _recent(sensor, "tables", 4).get(key, make)
    if (keep := wanted.starts[places] == near.starts).all():
        return tables
    cuts, tables = np.cumsum([0, *(table.values.shape[1] for table in tables)]), list(tables)
    for n in np.flatnonzero(~np.logical_and.reduceat(keep, cuts[:-1])).tolist():
        tables[n] = tables[n].where(keep[cuts[n] : cuts[n + 1]])
    return tables


def _recent(sensor: Sensor, name: str, count: int) -> Memo:
    return sensor.store.results.get(f"recent {name}", lambda: Memo(count * SMALL_BYTES))


def _values(kind: Kind, arm: Arm) -> dict[str, Value]:
    return summary(kind, arm).values


P2P_MOVEMENTS = ArmFamily(P2P.metrics, partial(_values, P2P))
REACHES = ArmFamily(REACH.metrics, partial(_values, REACH))
