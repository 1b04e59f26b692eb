"""Counts of P2P movements and reaches, and their variables aggregated over a scope.

A label belongs to a scope that holds its middle. One that touches a fault or lost samples is left
out.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from core.base.arrays import FloatArray
from core.base.memo import SMALL_BYTES, Memo
from core.metrics.aggregates import AGGREGATES, aggregate
from core.metrics.interface import (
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
    SMOOTHNESS,
    Variable,
)
from core.signals.cache import cache_key
from core.signals.sensor import BLOCK_US, Sensor

T = TypeVar("T")
RECENT = 16  # results; somewhat more than those of one evaluation
_CENTRES = ("mean", "median")
_SIGNED = ("speed_skewness", "ngec", *(variable.stem for variable in SMOOTHNESS))


@dataclass(frozen=True)
class MovementSummary:
    values: dict[str, Value]
    segment_distances_m: FloatArray | Missing

    @property
    def nbytes(self) -> int:
        return 64 * len(self.values) + int(getattr(self.segment_distances_m, "nbytes", 0))


@dataclass(frozen=True, eq=False)
class MovementKind:
    """A kind of label, and the aggregates of each variable that are given for it."""

    name: str
    plural: str
    group: str
    variables: tuple[tuple[Variable, Iterable[str]], ...]

    @cached_property
    def stems(self) -> list[tuple[Variable, dict[str, str]]]:
        """Each variable, with the stem of each of its aggregates."""
        return [
            (variable, {how: f"{self.name}_{variable.stem}_{how}" for how in aggregates})
            for variable, aggregates in self.variables
        ]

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
                f"The {self.plural} that touch a fault, lost samples or unrecorded time.",
                has_ratio=False,
            ),
            *(
                Metric(
                    stem,
                    variable.suffix,
                    f"{variable.title}, {AGGREGATES[how]}",
                    variable.unit,
                    group,
                    f"{variable.definition} This is the {AGGREGATES[how]} over all {self.plural}.",
                    variable.source,
                    has_ratio=variable.stem not in _SIGNED,
                    aggregate=how,
                )
                for variable, stems in self.stems
                for how, stem in stems.items()
            ),
        )


P2P = MovementKind(
    "p2p",
    "P2P movements",
    "Point-to-point",
    (
        *((variable, AGGREGATES) for variable in (SEGMENT_DISTANCE, *KINEMATIC, *SMOOTHNESS)),
        *((variable, _CENTRES) for variable in EFFORT),
    ),
)
REACH = MovementKind(
    "reach",
    "reaches",
    "Reaching",
    tuple((variable, _CENTRES) for variable in (DURATION, EXCURSION, *EFFORT)),
)


def summary(kind: MovementKind, arm: Arm) -> MovementSummary:
    if isinstance(found := arm.counting(kind.name), Missing):
        return MovementSummary(dict.fromkeys((m.stem for m in kind.metrics), found), found)
    (labels, time), sensor = found, arm.sensor
    # A reason names the placement.
    name = (
        kind.name,
        sensor.placement,
        sensor.key,
        arm.rules.kinematics,
        *sorted(arm.wanted or ()),
    )

    def by_content() -> MovementSummary:
        asked = labels.centred_in(time)
        key = cache_key(name, asked.starts.tobytes(), asked.ends.tobytes())
        return sensor.store.results.get(key, lambda: _summarise(kind, arm, labels, asked))

    return _recently(sensor, labels, (name, time), by_content)


def measured(kind: MovementKind, arm: Arm) -> MovementTable | Missing:
    """The variables of each label that counts, in order of time."""
    if isinstance(found := arm.counting(kind.name), Missing):
        return found
    labels, time = found
    asked = labels.centred_in(time)
    tables = _tables(kind, arm, labels, asked.where(is_clean(arm.sensor, asked)))
    return tables if isinstance(tables, Missing) else MovementTable.joined(tables)


def halves(table: MovementTable) -> dict[str, tuple[float, float]]:
    """Each P2P aggregate by its stem, over the odd movements and over the even ones (Lee)."""
    is_odd = np.arange(table.values.shape[1]) % 2 == 0  # they are counted from 1
    parts, found = (table.where(is_odd), table.where(~is_odd)), {}
    for variable, stems in P2P.stems:
        odd, even = (aggregate(_column([part], variable)) for part in parts)
        for how, stem in stems.items():
            first, second = odd[how], even[how]
            if not isinstance(first, Missing) and not isinstance(second, Missing):
                found[stem] = first, second
    return found


def _column(tables: Sequence[MovementTable], variable: Variable) -> FloatArray:
    """One variable from all tables. Each is joined only when asked for, as the window shows few."""
    if variable is SEGMENT_DISTANCE:
        return np.concatenate([np.empty(0), *(table.segment_distances_m for table in tables)])
    row = ROW[variable.stem]
    return np.concatenate([np.empty(0), *(table.values[row] for table in tables)])


def _summarise(kind: MovementKind, arm: Arm, labels: Spans, asked: Spans) -> MovementSummary:
    clean = asked.where(is_clean(arm.sensor, asked))
    tables = _tables(kind, arm, labels, clean)
    values: dict[str, Value] = {
        f"{kind.name}_count": len(clean.starts),
        f"{kind.name}_left_out_count": len(asked.starts) - len(clean.starts),
    }
    for variable, stems in kind.stems:
        results: dict[str, Value]
        if arm.wanted and arm.wanted.isdisjoint(stems.values()):
            values |= dict.fromkeys(stems.values(), NOT_ASKED)
            continue
        if variable is DURATION and len(clean.starts):
            results = aggregate((clean.ends - clean.starts) / 1e6)  # needs no gyroscope
        elif isinstance(tables, Missing):
            results = dict.fromkeys(stems, tables)
        else:
            results = aggregate(_column(tables, variable))
        values |= {stem: results[how] for how, stem in stems.items()}
    distances_m = tables if isinstance(tables, Missing) else _column(tables, SEGMENT_DISTANCE)
    return MovementSummary(values, distances_m)


def _tables(
    kind: MovementKind, arm: Arm, labels: Spans, wanted: Spans
) -> list[MovementTable] | Missing:
    sensor = arm.sensor
    if sensor.motion_obstacle:
        return lacking(sensor, sensor.motion_obstacle)
    if not len(wanted.starts):
        return Missing(f"There are no {kind.plural} in this scope.")
    # Whole blocks are measured, so that every scope meets the same remembered results.
    blocks = np.flatnonzero(np.bincount(wanted.starts // BLOCK_US))
    rule = arm.rules.kinematics

    def measure() -> tuple[Spans, list[MovementTable]]:
        near = labels.where(np.isin(labels.starts // BLOCK_US, blocks, kind="table"))
        near = near.where(is_clean(sensor, near) & is_long_enough(sensor, near))
        return near, block_tables(sensor, near, rule, arm.progress)

    # An arm alone and beside the other mostly ask for the same tables, one after the other.
    near, tables = _recently(sensor, labels, (sensor.key, rule, blocks.tobytes()), measure)
    places = np.minimum(wanted.starts.searchsorted(near.starts), len(wanted.starts) - 1)
    if (keep := wanted.starts[places] == near.starts).all():
        return tables
    cuts, tables = np.cumsum([0, *(table.values.shape[1] for table in tables)]), list(tables)
    for n in np.flatnonzero(~np.logical_and.reduceat(keep, cuts[:-1])).tolist():
        tables[n] = tables[n].where(keep[cuts[n] : cuts[n + 1]])
    return tables


def _recently(sensor: Sensor, labels: Spans, key: Hashable, make: Callable[[], T]) -> T:
    """Remember a result by the identity of the labels' arrays, which edits on other tracks keep."""
    recent = sensor.store.results.get("recent movements", lambda: Memo(RECENT * SMALL_BYTES))
    # The entry holds the arrays, so that their ids cannot pass to others.
    return recent.get((key, *map(id, labels)), lambda: (labels, make()))[1]


def _values(kind: MovementKind, arm: Arm) -> dict[str, Value]:
    return summary(kind, arm).values


P2P_MOVEMENTS = ArmFamily(P2P.metrics, partial(_values, P2P))
REACHES = ArmFamily(REACH.metrics, partial(_values, REACH))
