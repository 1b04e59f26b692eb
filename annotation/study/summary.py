"""All that a Study needs of one Review, as small JSON values, and which labels count in it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from sys import intern
from typing import Any, NamedTuple

# Wang's metrics, and after them the standards that they are compared against.
EFFORT_STEMS = ("wac", "ac", "dav", "rms", "iaa", "ngec", "ngec_absolute", "travel_distance")
EFFORT_PARTS = ("hand", "wrist", "upper_arm")  # Wang's three placements
WHOLE_SHARE = 0.99  # checked time that is drawn by hand seldom reaches the very ends


class EffortSums(NamedTuple):
    """Enough to correlate any two of `EFFORT_STEMS` over labels, in one Review or pooled."""

    kind: str  # `p2p`, `reach` or `task`
    placement: str
    labels: int
    means: Sequence[float]
    products: Sequence[Sequence[float]]  # the sums of products of deviations from the means


class ToCheckEntry(NamedTuple):
    """One entry of a Review's To check."""

    code: str
    title: str
    text: str
    is_noted: bool


@dataclass(frozen=True)
class ReviewSummary:
    participant: str = ""
    visit: str = ""
    rater: str = ""
    affected: str | None = None
    simulated: bool = False
    consensus_share: float | None = None  # in a consensus: how much of the Recording it holds
    placements: Sequence[str] = ()
    settings: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    walking_model: Mapping[str, str] | None = None  # a lab's: `name`, `trained_on`, `sha256`
    scheme: str = "{}"  # as JSON
    proposals: int = 0  # all that detectors proposed
    reviewed: int = 0  # those of them that a person has looked at and decided on
    accepted_in_bulk: int = 0
    dropped_by_model: int = 0
    metrics: Mapping[str, float | None] = field(default_factory=dict)
    unavailable: Mapping[str, str] = field(default_factory=dict)  # the reason for each None
    # A P2P key such as `affected.p2p_distance_p90_m`, over the odd and over the even movements.
    halves: Mapping[str, Sequence[float]] = field(default_factory=dict)
    # By `left`, `right`, `affected` and `unaffected`: P0 to P100 of the segments' distance.
    distance_percentiles_m: Mapping[str, Sequence[float]] = field(default_factory=dict)
    segments: Mapping[str, int] = field(default_factory=dict)  # how many those are of
    effort: Sequence[EffortSums] = ()
    # A side's metrics over the time valid on both sides, where they differ from `metrics`.
    shared: Mapping[str, float | None] = field(default_factory=dict)
    shared_unavailable: Mapping[str, str] = field(default_factory=dict)
    to_check: Sequence[ToCheckEntry] = ()
    recording: str = ""  # the hashes of its sensors' files, which copies of a Review share
    # A row of `breakdown.rows` for each task that has a label, with the headline metrics.
    tasks: Sequence[Mapping[str, Any]] = ()
    start: str | None = None  # of the Recording, in ISO 8601
    headlines: Sequence[str] = ()  # the stems of the metrics that lead, given its sensors
    days: Sequence[Mapping[str, Any]] = ()  # the rows of `Review.days`

    def over_shared_time(self) -> "ReviewSummary":
        """This summary over the time valid on both sides, for comparing them fairly."""
        if not self.shared:
            return self
        return replace(
            self,
            metrics={**self.metrics, **self.shared},
            unavailable={**self.unavailable, **self.shared_unavailable},
        )

    def entries(self, noted: bool = False) -> list[ToCheckEntry]:
        return [entry for entry in self.to_check if entry.is_noted == noted]

    @property
    def reviewed_share(self) -> float | None:
        return self.reviewed / self.proposals if self.proposals else None

    @property
    def waiting(self) -> int:
        """The number of proposals that nobody has decided on."""
        return self.proposals - self.reviewed - self.accepted_in_bulk - self.dropped_by_model

    @property
    def is_partial_consensus(self) -> bool:
        return self.consensus_share is not None and self.consensus_share < WHOLE_SHARE

    def to_json(self) -> str:
        return json.dumps(vars(self), allow_nan=False)

    @classmethod
    def from_json(cls, text: str) -> "ReviewSummary":
        data: dict[str, Any] = json.loads(text)
        # A thousand Reviews share a few thousand keys and reasons.
        for name in ("metrics", "halves", "shared"):
            data[name] = {intern(key): value for key, value in data[name].items()}
        data["unavailable"] = {intern(k): intern(v) for k, v in data["unavailable"].items()}
        data["tasks"] = [{intern(k): v for k, v in row.items()} for row in data["tasks"]]
        data["days"] = [{intern(k): v for k, v in row.items()} for row in data["days"]]
        data["effort"] = [EffortSums(*sums) for sums in data["effort"]]
        data["to_check"] = [ToCheckEntry(*entry) for entry in data["to_check"]]
        return cls(**data)


class Counting(NamedTuple):
    """Which labels count in a Study. The fields mean what they do in a `Scope`."""

    accepted_only: bool = False
    accepted_movements: bool = False

    @property
    def labels(self) -> str:
        """Say in words which labels count."""
        if self.accepted_only:
            return "accepted labels only"
        if self.accepted_movements:
            return "accepted P2P movements and reaches, and all other labels but the rejected"
        return "all but the rejected labels"


ALL_BUT_REJECTED = Counting()
