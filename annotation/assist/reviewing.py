"""Going through proposals: which comes next, and what a decision changes."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from annotation.edits import editing
from annotation.edits.checking import with_seen
from annotation.live.distances import Distances
from annotation.model.contents import Contents, Edit
from annotation.model.labels import ACCEPTED, EMPTY, PROPOSED, Label, LabelArray
from core.base.arrays import FloatArray
from core.base.intervals import NEVER, Intervals

IN_BULK = "Accepted in bulk."
# In a label's `rater`: no person decided this. Accepting the label puts a person's name there.
MODEL_RATER = "(learned model)"

Decided = Literal["not_yet", "looked_at", "in_bulk", "by_model"]


@dataclass(frozen=True)
class Queue:
    """The proposals of some tracks that still wait for a decision."""

    contents: Contents
    tracks: Sequence[str]
    least_confident_first: bool = False
    likelihoods: Mapping[int, float] = field(default_factory=dict)  # overrule a detector's own
    distances: Distances | None = None  # with these, the most doubtful distance comes first

    @property
    def waiting(self) -> LabelArray:
        """The undecided proposals, in order of time."""
        labels = LabelArray.joined(
            [EMPTY, *(self.contents.labels[track].live for track in self.tracks)]
        )
        labels = labels.where(~labels.accepted)
        return labels.where(np.lexsort((labels.ids, labels.starts)))

    @property
    def progress(self) -> tuple[int, int]:
        """How many labels are decided, and how many there are."""
        lanes = [self.contents.labels[track] for track in self.tracks]
        rejected = sum(len(lane.rejected) for lane in lanes)
        accepted = sum(len(lane.accepted) for lane in lanes)
        return accepted + rejected, sum(len(lane.live) for lane in lanes) + rejected

    def confidence(self, label: Label) -> float:
        """A label's learned likelihood, or else its detector's confidence, or else 0."""
        return self.likelihoods.get(label.id, label.confidence or 0.0)

    def confidences(self, labels: LabelArray) -> FloatArray:
        return np.fromiter(map(self.confidence, labels), float, len(labels))

    def upcoming(
        self, from_us: int, count: int | None = 1, within: Intervals | None = None
    ) -> list[Label]:
        """The next proposals. In order of time, they start at `from_us` and wrap around.

        In any other order, those `within` some time (such as that on video) come first.
        """
        labels = self.waiting
        if not (self.least_confident_first or self.distances):
            order = np.roll(np.arange(len(labels)), -int(labels.starts.searchsorted(from_us)))
        else:
            outside = ~within.overlaps(*labels.spans) if within else np.zeros(len(labels), bool)
            if self.distances:
                ranks = -np.nan_to_num(self.distances.look_up(self.distances.shares, labels.ids))
            else:
                ranks = self.confidences(labels)
            order = np.lexsort((ranks, outside))
        return list(labels.where(order[:count]))

    def at_least(self, confidence: float, start_us: int, end_us: int) -> list[int]:
        """The ids of the proposals with at least this confidence whose middle is in the span."""
        labels = self.waiting
        labels = labels.where(
            Intervals.span(start_us, end_us).contains((labels.starts + labels.ends) // 2)
        )
        ids: list[int] = labels.ids[self.confidences(labels) >= confidence].tolist()
        return ids


def decide(contents: Contents, ids: Collection[int], accept: bool, seen: Intervals = NEVER) -> Edit:
    """Accept or reject, and mark the time `seen` as checked for the labels' track."""
    labels = editing.found(contents, ids)
    edit = (editing.accept if accept else editing.reject)(contents, ids)
    return with_seen(contents, edit, labels[0].track, seen) if labels else edit


def accept_in_bulk(contents: Contents, ids: Collection[int]) -> Edit:
    """Accept labels, and add a note to each that nobody looked at them one by one."""
    edit = editing.accept(contents, ids)
    noted = (label._replace(note=f"{label.note} {IN_BULK}".lstrip()) for label in edit.added)
    return replace(edit, added=tuple(noted))


def how_decided(label: Label) -> Decided:
    if label.state == PROPOSED:
        return "not_yet"
    if label.rater == MODEL_RATER:
        return "by_model"
    # The note stays when the label is later corrected or rejected.
    is_as_proposed = label.state == ACCEPTED and label.proposed_start_us is None
    return "in_bulk" if is_as_proposed and label.note.endswith(IN_BULK) else "looked_at"
