"""The sensors, labels and time that metrics are computed from, and families that use them all."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from core.base.intervals import NEVER, Intervals
from core.body.interface import Body
from core.metrics.interface import Metric, Missing, Spans, Value
from core.metrics.rules import MetricRules
from core.signals.sensor import Sensor


@dataclass(frozen=True)
class MetricInputs:
    """Everything that the metrics rest on. A track that nobody has searched yet is `Missing`."""

    sensors: Mapping[str, Sensor]
    selection: Intervals
    tracks: Mapping[str, Spans | Missing]
    affected: str | None = None
    unreviewed_share: Value = 0.0
    rules: MetricRules = field(default_factory=MetricRules)
    wanted: frozenset[str] | None = None  # see `Arm`
    body: Body | None = None
    # For `posture`, `arm_<side>` and `task`: the labels that count, by their value.
    valued: Mapping[str, Mapping[str, Spans]] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)  # each group's rule

    def time_on(self, track: str) -> Intervals:
        labels = self.tracks[track]
        return NEVER if isinstance(labels, Missing) else Intervals(*labels)


@dataclass(frozen=True)
class BodyResult:
    """A value for each stem of the family."""

    sides: Mapping[str, Mapping[str, Value]] = field(default_factory=dict)
    whole: Mapping[str, Value] = field(default_factory=dict)
    detail: Any = None  # what the family's charts and tables are drawn from


@dataclass(frozen=True)
class BodyFamily:
    """Metrics that need sensors beyond the wrists. Without them, each value says which."""

    name: str
    of_side: tuple[Metric, ...]
    of_whole: tuple[Metric, ...]
    # Whether the Recording is of the kind that it is for. If not, the window and reports hide it.
    applies: Callable[[MetricInputs], bool]
    compute: Callable[
        [MetricInputs, Intervals], BodyResult
    ]  # with the awake time that is asked about
    # The time in which a side can be measured; the ratios rest on what the two sides share of it.
    # None for a family whose sides take turns.
    measurable: Callable[[MetricInputs, str], Intervals] | None = None

    @property
    def metrics(self) -> tuple[Metric, ...]:
        return (*self.of_side, *self.of_whole)
