"""What every detector is given, and what it gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from core.base.intervals import NEVER, Intervals
from core.base.progress import Progress
from core.body.interface import Body
from core.metrics.interface import Spans
from core.signals.sensor import Sensor

Rule = TypeVar("Rule")


class Proposal(NamedTuple):
    start_us: int
    end_us: int
    confidence: float  # 0 to 1
    value: str = ""  # empty: the track's usual value
    note: str = ""


@dataclass(frozen=True)
class Evidence:
    """A Recording's sensors with their faults applied, and the time labelled so far."""

    sensors: Mapping[str, Sensor]
    duration_us: int
    affected: str | None = None
    labelled: Mapping[str, Intervals] = field(default_factory=dict)
    # Noon at the site on each day, in Recording time; empty where no file gives a time of day.
    noons_us: tuple[int, ...] = ()
    # By placement: the faults that a person has marked or accepted.
    marked_faulty: Mapping[str, Intervals] = field(default_factory=dict)
    # By placement: where a person has rejected the proposal that it was not worn.
    marked_worn: Mapping[str, Intervals] = field(default_factory=dict)
    body: Body | None = None
    # For `posture`, `calibration` and `task`: the labels so far, by their value.
    valued: Mapping[str, Mapping[str, Spans]] = field(default_factory=dict)
    # Where it is set, only the proposals that share time with it are used; the rest may be skipped.
    wanted: Intervals | None = None

    def on(self, track: str) -> Intervals:
        return self.labelled.get(track, NEVER)


@dataclass(frozen=True)
class Findings:
    """Proposals, sorted and not overlapping, for each track that could be searched."""

    tracks: Mapping[str, list[Proposal]]
    skipped: tuple[str, ...] = ()  # a sentence for each thing that could not be searched


@dataclass(frozen=True)
class Detector(Generic[Rule]):
    name: str  # as in `detect --only`, and the name of its group of settings
    title: str  # completes "Finding ..."
    rule: type[Rule]
    propose: Callable[[Evidence, Rule, Progress], Findings]
    # Goes up with each release in which the same settings give other proposals.
    method: int = 1
