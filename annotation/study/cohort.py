"""A Study at one moment: its Reviews' summaries beside the scores. Every analysis reads this."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from annotation.model.scheme import Scheme
from annotation.study.kept import Kept
from annotation.study.names import name_key
from annotation.study.summary import ALL_BUT_REJECTED, Counting, ReviewSummary
from annotation.study.visit_order import VisitOrder, visit_order
from core.base.arrays import FloatArray
from core.base.errors import ReachmarkError
from core.base.wording import listed

EVERY_VISIT = ""  # the one sample of a Study in which nobody has two visits
UNNAMED_VISIT = "(no visit)"
NO_SIDE = "The affected side is not set."


@dataclass(frozen=True)
class Member:
    """One Review of a Study, with its scores."""

    file: str  # from the Study's folder, with forward slashes
    summary: ReviewSummary
    scores: Mapping[str, float] = field(default_factory=dict)  # those that this row has
    copy_of: "Member | None" = None  # a Review of the same Recording, whose name this one takes
    texts: Mapping[str, str] = field(default_factory=dict)  # from the scores, such as the group

    @property
    def participant(self) -> str:
        """The participant's name, or the file's if the Review names none."""
        if self.copy_of:
            return self.copy_of.participant
        return self.summary.participant or self.file.removesuffix(".reachmark")

    @property
    def visit(self) -> str:
        return self.summary.visit or (self.copy_of.visit if self.copy_of else "")

    @property
    def start_s(self) -> float | None:
        """When its Recording began, in Unix time. A time with no zone is taken for UTC."""
        if not self.summary.start:
            return None
        start = datetime.fromisoformat(self.summary.start)
        return start.replace(tzinfo=start.tzinfo or UTC).timestamp()


def members_of(summaries: Mapping[str, ReviewSummary]) -> list[Member]:
    """A Member for each file. One that names nobody goes by another Review of its Recording.

    So `P01 (conflicted copy).reachmark` is P01 once more, and not another participant.
    """
    members = [Member(file, summary) for file, summary in summaries.items()]
    first: dict[str, Member] = {}
    for member in sorted(members, key=lambda m: (not m.summary.participant, len(m.file), m.file)):
        first.setdefault(member.summary.recording or member.file, member)
    return [
        member
        if member.summary.participant or original is member
        else replace(member, copy_of=original)
        for member in members
        for original in [first[member.summary.recording or member.file]]
    ]


class Failure(NamedTuple):
    file: str
    reason: str


@dataclass(frozen=True, eq=False)
class Sample:
    """Members that are independent of one another: no participant is among them twice."""

    visit: str
    members: tuple[Member, ...]

    def metric(self, key: str) -> FloatArray:
        """Each member's value of a metric, or NaN where it has none."""
        return np.array([m.summary.metrics.get(key) for m in self.members], float)

    def score(self, name: str) -> FloatArray:
        return np.array([m.scores.get(name) for m in self.members], float)


@dataclass(frozen=True, eq=False)
class Cohort:
    name: str = ""  # of the folder
    members: tuple[Member, ...] = ()  # by participant, then visit
    failures: tuple[Failure, ...] = ()  # the Reviews that gave no result
    scheme: Scheme | None = None  # the one that the folder holds
    scheme_problem: str = ""  # why that file could not be used
    score_names: tuple[str, ...] = ()
    scores_file: str = ""
    score_notes: tuple[str, ...] = ()  # a sentence for all that did not match or was no number
    counting: Counting = ALL_BUT_REJECTED
    rater_pairs: tuple[tuple[str, str], ...] = ()  # the files of two raters, of one Recording
    agreement: dict[str, dict[str, Any]] = field(default_factory=dict)  # of those, by track
    text_names: tuple[str, ...] = ()  # of the columns of words in the table of scores
    kept: tuple[Kept, ...] = ()  # the analyses for the report
    kept_problem: str = ""  # why their file could not be used

    @cached_property
    def counted(self) -> tuple[Member, ...]:
        """One Review per participant and visit: a full consensus, or else the most reviewed."""
        return tuple(ranked[0] for ranked in self._repeats)

    @cached_property
    def repeat_notes(self) -> tuple[str, ...]:
        return tuple(
            f"{listed(m.file for m in ranked)} are of the same participant and "
            f"visit. Only `{ranked[0].file}` counts in the analyses."
            for ranked in self._repeats
            if len(ranked) > 1
        )

    @cached_property
    def consensus_notes(self) -> tuple[str, ...]:
        return tuple(
            f"`{m.file}` is a consensus of only {int(100 * (m.summary.consensus_share or 0))} % "
            "of its Recording, the time that both raters checked. Its metrics are of the whole, "
            "where it lacks movements, sleep and faults, so it counts only if no rater's own "
            "Review is in the Study."
            for m in self.members
            if m.summary.is_partial_consensus
        )

    @cached_property
    def by_participant(self) -> dict[str, tuple[Member, ...]]:
        """The counted Reviews of each participant."""
        groups = _grouped(self.counted, [name_key(m.participant) for m in self.counted])
        return {group[0].participant: tuple(group) for group in groups}

    @cached_property
    def samples(self) -> dict[str, Sample]:
        """A sample per visit, the largest first. If nobody has two visits, all make one sample."""
        if not self.has_repeated_visits:
            return {EVERY_VISIT: Sample(EVERY_VISIT, self.counted)}
        groups = _grouped(self.counted, [name_key(m.visit) for m in self.counted])
        groups.sort(key=lambda group: (-len(group), name_key(group[0].visit)))
        named = {group[0].visit or UNNAMED_VISIT: tuple(group) for group in groups}
        return {visit: Sample(visit, members) for visit, members in named.items()}

    def sample(self, visit: str | None = None) -> Sample:
        """The sample of a visit; by default the largest."""
        for name, sample in self.samples.items():
            if not visit or name_key(name) == name_key(visit):
                return sample
        members = tuple(m for m in self.counted if name_key(m.visit) == name_key(visit or ""))
        if not members:
            known = ", ".join(dict.fromkeys(m.visit for m in self.counted if m.visit)) or "none"
            raise ReachmarkError(f"This Study has no visit `{visit}`. It has: {known}.")
        return Sample(members[0].visit, members)

    @cached_property
    def courses(self) -> dict[str, dict[str, Member]]:
        """Each participant's counted Reviews by visit. A visit has one spelling for everybody."""
        spelt: dict[object, str] = {}
        for member in self.counted:
            spelt.setdefault(name_key(member.visit), member.visit or UNNAMED_VISIT)
        return {
            participant: {spelt[name_key(m.visit)]: m for m in members}
            for participant, members in self.by_participant.items()
        }

    @cached_property
    def visits(self) -> VisitOrder:
        starts = {
            participant: {v: start for v, m in own.items() if (start := m.start_s) is not None}
            for participant, own in self.courses.items()
        }
        return visit_order({visit for own in self.courses.values() for visit in own}, starts)

    @cached_property
    def in_order(self) -> tuple[Member, ...]:
        """All members, by participant and then in the true order of their visits."""
        places = {name_key(visit): at for at, visit in enumerate(self.visits.names)}

        def place(member: Member) -> tuple[object, int]:
            return name_key(member.participant), places[name_key(member.visit or UNNAMED_VISIT)]

        return tuple(sorted(self.members, key=place))

    @property
    def has_repeated_visits(self) -> bool:
        return len(self.by_participant) < len(self.counted)

    @cached_property
    def has_whole_days(self) -> bool:
        """Whether any Recording is long enough for a valid day, as a visit to a lab is not."""
        return any(
            (own.metrics.get("duration_s") or 0) >= 3600 * own.settings["valid_day"]["awake_h"]
            for own in (member.summary for member in self.members)
            if own.settings
        )

    @cached_property
    def measured_keys(self) -> frozenset[str]:
        """The metric keys of which any Review has a value."""
        own = (member.summary.metrics.items() for member in self.members)
        return frozenset(key for metrics in own for key, value in metrics if value is not None)

    @cached_property
    def metric_keys(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(key for m in self.members for key in m.summary.metrics))

    @property
    def simulated(self) -> bool:
        """Whether any member is simulated."""
        return any(m.summary.simulated for m in self.members)

    @cached_property
    def _repeats(self) -> list[list[Member]]:
        keys = [(name_key(m.participant), name_key(m.visit)) for m in self.members]
        return [sorted(group, key=_rank) for group in _grouped(self.members, keys)]


def _rank(member: Member) -> tuple[bool, bool, int, str]:
    own = member.summary
    return own.is_partial_consensus, own.consensus_share is None, -own.reviewed, member.file


def _grouped(members: Sequence[Member], keys: Sequence[object]) -> list[list[Member]]:
    groups = defaultdict(list)
    for member, key in zip(members, keys, strict=True):
        groups[key].append(member)
    return list(groups.values())
