"""The disagreements that a consensus lists. One is checked time only once it is settled."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from annotation.model.contents import Contents, Edit
from annotation.model.labels import PROPOSED, Label, LabelArray
from annotation.model.tracks import CHECKED, checked_track
from core.base.intervals import Intervals

BY_HAND = "hand"  # beside "A" and "B", how a dispute was settled
_LEAST_SHARE = 0.25  # of a label or a dispute, whichever is shorter, that the two must share


class Dispute(NamedTuple):
    """Where two raters disagree, as the consensus stores it."""

    start_us: int
    end_us: int
    track: str
    is_of_points: bool

    @property
    def key(self) -> str:
        return f"{self.start_us} {self.end_us} {self.track}"

    def is_answered_by(self, label: Label) -> bool:
        """Whether this is a label here that a person decided on, and not just a neighbour."""
        if (label.track, label.is_point) != (self.track, self.is_of_points):
            return False
        if label.is_point:
            return label.state != PROPOSED and self.start_us <= label.start_us < self.end_us
        shared_us = min(label.end_us, self.end_us) - max(label.start_us, self.start_us)
        shorter_us = min(label.duration_us, self.end_us - self.start_us)
        return label.state != PROPOSED and shared_us >= _LEAST_SHARE * shorter_us


def listed_disputes(contents: Contents) -> list[Dispute]:
    return [Dispute(*each) for each in contents.consensus.get("disputes", ())]


def unsettled(contents: Contents) -> list[Dispute]:
    return [x for x in listed_disputes(contents) if x.key not in contents.consensus["taken"]]


def disputed_time(disputes: Iterable[Dispute], track: str) -> Intervals:
    return Intervals.of(each[:2] for each in disputes if each.track == track)


def settling(contents: Contents, edit: Edit, disputes: Sequence[Dispute], how: str) -> Edit:
    """Add to an Edit that it settles these disputes, which marks their time as checked."""
    taken = {**contents.consensus["taken"], **{each.key: how for each in disputes}}
    waiting = [each for each in unsettled(contents) if each.key not in taken]
    after, rater = contents.after(edit), contents.recording.rater
    checked = [
        Label(checked_track(track), start, end, CHECKED, rater=rater)
        for track in sorted({each.track for each in disputes})
        for start, end in disputed_time(disputes, track)
        - disputed_time(waiting, track)
        - after.checked(track)
    ]
    changes = contents.changes_to(consensus={**contents.consensus, "taken": taken})
    return replace(edit, added=(*edit.added, *checked), documents={**edit.documents, **changes})


def with_settled_by_hand(contents: Contents, edit: Edit) -> Edit:
    """An Edit settles each dispute in which it decides on a label, or that it marks as checked."""
    if not edit.added or "consensus" in edit.documents or not (waiting := unsettled(contents)):
        return edit
    after = contents.after(edit)
    added, removed = LabelArray.of(edit.added), LabelArray.of(edit.removed)
    checked = {track: after.checked(track) for track in {each.track for each in waiting}}

    def answers(labels: LabelArray, dispute: Dispute) -> bool:
        near = labels.overlapping(dispute.start_us - 1, dispute.end_us)
        return any(map(dispute.is_answered_by, near))

    first_us, last_us = added.starts[0], added.ends.max()
    settled = [
        each
        for each in waiting
        if each.start_us <= last_us and each.end_us > first_us
        if (answers(added, each) and not answers(removed, each))
        or checked[each.track].covers(each.start_us, each.end_us)
    ]
    return settling(contents, edit, settled, BY_HAND) if settled else edit
