"""The sensors, labels and time that metrics are computed from, and families that use them all."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from core.base.intervals import NEVER, Intervals
from core.base.progress import SILENT, Progress
from core.body.interface import Body
from core.metrics.interface import Arm, Metric, Missing, Spans, Value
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
    # With "checked time only": each track's checked time within the selection, or why it has none.
    checked: Mapping[str, Intervals | Missing] = field(default_factory=dict)
    # For a track of P2P movements or reaches: the time of the only labels that are wanted.
    chosen: Mapping[str, Intervals] = field(default_factory=dict)
    # The selection before any day was taken off it, each calendar day, and the days left out.
    asked: Intervals = NEVER
    days: tuple[tuple[int, int], ...] = ()
    left_out: Intervals = NEVER

    def arm(self, side: str, time: Intervals, progress: Progress = SILENT) -> Arm | Missing:
        """One wrist over `time`, which is awake."""
        sensor = self.sensors.get(f"{side}_wrist")
        if sensor is None:
            return Missing(f"There is no sensor on the {side} wrist.")
        tracks = {kind: f"{kind}_{side}" for kind in ("p2p", "reach")}
        return Arm(
            sensor,
            time,
            {kind: self.tracks[track] for kind, track in tracks.items()},
            self.rules,
            self.wanted,
            progress,
            {kind: self.checked[track] for kind, track in tracks.items() if track in self.checked},
            {kind: self.chosen[track] for kind, track in tracks.items() if track in self.chosen},
            self.selection & self.time_on("sleep"),
        )

    def checked_part(self, time: Intervals, *tracks: str) -> Intervals | Missing:
        """The part of `time` that a metric of these tracks' labels is taken over."""
        for checked in (self.checked[track] for track in tracks if track in self.checked):
            if isinstance(checked, Missing):
                return checked
            time &= checked
        return time

    def checked_on_both_sides(self) -> "MetricInputs":
        """The inputs for ratios: a side's labels count only where the other's were checked too."""
        shared = dict(self.checked)
        for left in (track for track in self.checked if track.endswith("_left")):
            right = left.removesuffix("left") + "right"
            apart = Missing(f"`{left}` and `{right}` have no checked time in common here.")
            shared[left] = shared[right] = self.checked_part(self.selection, left, right) or apart
        return self if shared == self.checked else replace(self, checked=shared)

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
