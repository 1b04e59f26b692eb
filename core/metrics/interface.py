"""What every family of metrics is given, and what it gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from core.base.arrays import BoolArray, IntArray
from core.base.intervals import NEVER, Intervals
from core.base.placements import spoken
from core.base.progress import SILENT, Progress
from core.metrics.rules import MetricRules
from core.signals.sensor import Sensor

LEUENBERGER = "Leuenberger et al. 2017"
LEE = "Lee et al. 2024"
WANG = "Wang et al."


class Missing(NamedTuple):
    """Stands where a number cannot be computed."""

    reason: str


Value = float | Missing
NOT_ASKED = Missing("Computing…")
NO_TIME = Missing("There is no valid, awake time in this scope.")


@dataclass(frozen=True, eq=False)
class Metric:
    """The key, title, unit and definition of one metric. Each exists once, in the catalogue."""

    stem: str  # the key, less its side and unit
    suffix: str  # the unit, as the key spells it
    title: str
    unit: str
    group: str
    definition: str
    source: str = ""
    has_ratio: bool = True
    follows_walking: bool = True  # whether it also exists without walking
    aggregate: str | None = None  # such as "median", where it sums up many labels

    def key(self, walking: bool = True) -> str:
        return self._name(walking) + (f"_{self.suffix}" if self.suffix else "")

    def ratio_key(self, walking: bool = True) -> str:
        return "ratio." + self._name(walking).removeprefix("ratio.")

    def _name(self, walking: bool) -> str:
        return self.stem + ("" if walking or not self.follows_walking else "_no_walking")


class Spans(NamedTuple):
    """The labels of one track, in order. Unlike `Intervals`, neighbours that touch stay apart."""

    starts: IntArray
    ends: IntArray

    def where(self, keep: BoolArray) -> "Spans":
        return Spans(self.starts[keep], self.ends[keep])

    def centred_in(self, time: Intervals) -> "Spans":
        return self.where(time.contains((self.starts + self.ends) // 2))


@dataclass(frozen=True)
class Arm:
    """A wrist sensor, the time asked about, and that arm's labels by kind (`p2p`, `reach`)."""

    sensor: Sensor
    time: Intervals
    labels: Mapping[str, Spans | Missing] = field(default_factory=dict)
    rules: MetricRules = field(default_factory=MetricRules)
    wanted: frozenset[str] | None = None  # stems; a family may give `NOT_ASKED` for the others
    progress: Progress = SILENT  # so that a first, long computation can be cancelled
    # By kind, the only time in which labels were checked, and the time of the only labels wanted.
    # A kind that is absent has no such limit.
    checked: Mapping[str, Intervals | Missing] = field(default_factory=dict)
    chosen: Mapping[str, Intervals] = field(default_factory=dict)
    asleep: Intervals = NEVER  # what was asked about too, but is left out of `time` as sleep

    @cached_property
    def scope(self) -> Intervals:
        return self.time & self.sensor.valid

    @cached_property
    def time_with_sleep(self) -> Intervals:
        return self.time | self.asleep

    def counting(self, kind: str) -> tuple[Spans, Intervals] | Missing:
        """The labels of a kind, and the time that a label's middle must lie in for it to count."""
        labels, checked = self.labels[kind], self.checked.get(kind)
        if isinstance(checked, Missing):
            return checked
        if not (self.scope if checked is None else self.scope & checked):
            return NO_TIME
        if isinstance(labels, Missing):
            return labels
        time = self.time if checked is None else self.time & checked
        return labels, time & self.chosen[kind] if kind in self.chosen else time

    def beside(self, other: "Arm") -> "Arm":
        """This arm, over the time in which the other has clean samples too."""
        usable = other.sensor.usable
        return replace(self, time=self.time & usable, asleep=self.asleep & usable)


def lacking(sensor: Sensor, obstacle: str) -> Missing:
    return Missing(f"The {spoken(sensor.placement)} sensor {obstacle}.")


@dataclass(frozen=True)
class ArmFamily:
    """Metrics of one arm. `compute` gives a value for each stem."""

    metrics: tuple[Metric, ...]
    compute: Callable[[Arm], Mapping[str, Value]]


@dataclass(frozen=True)
class PairFamily:
    """Metrics of the affected arm against the other, which `compute` gets in that order."""

    metrics: tuple[Metric, ...]
    compute: Callable[[Arm, Arm], Mapping[str, Value]]
