"""Sorting two raters' labels into the agreed, the disputed, and those that were not compared."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from annotation.edits.disputes import Dispute
from annotation.edits.draft import carved, remembered
from annotation.model.faults import time_of
from annotation.model.labels import ACCEPTED, NEW, PROPOSED, Label
from annotation.model.scheme import COME_BACK
from annotation.raters.agreement import Comparison
from annotation.raters.tally import matched, matched_points
from core.base.intervals import NEVER, Intervals
from core.base.units import to_us

RATER = "consensus"


class Disagreement(NamedTuple):
    """Labels that overlap, or points that lie close, and on which the raters do not agree."""

    start_us: int
    track: str
    end_us: int
    is_of_points: bool
    labels: tuple[tuple[Label, ...], ...]  # A's, then B's
    free_time: Intervals  # its span, less the time of neighbours that are not in dispute

    @property
    def dispute(self) -> Dispute:
        return Dispute(self.start_us, self.end_us, self.track, self.is_of_points)

    @property
    def key(self) -> str:
        return self.dispute.key

    @property
    def place(self) -> tuple[int, str, int]:
        """Its place in the order in which they are gone through."""
        return self.start_us, self.track, self.end_us

    def pieces(self, side: int) -> list[Label]:
        """One rater's labels, as the consensus would hold them."""
        labels = [label._replace(id=NEW) for label in self.labels[side]]
        return labels if self.is_of_points else _within(labels, self.free_time)


class SortedOut(NamedTuple):
    agreed: list[Label]
    disagreements: list[Disagreement]  # in order of time
    kept: list[Label]  # not compared: the first rater's, and the second's where those leave room


def sort_out(comparison: Comparison) -> SortedOut:
    found, compared = SortedOut([], [], []), comparison.tracks()
    for track in comparison.tracks_in_use:
        time = comparison.time(track) if track in compared else NEVER
        _sort_labels(comparison, track, time, found)
        _sort_points(comparison, track, time, found)
        a, b = (side.labels[track] for side in comparison.sides)
        found.kept.extend(a.rejected if track in comparison.a.labels.lanes else b.rejected)
    found.disagreements.sort(key=lambda each: each.place)
    return found


def as_listed(
    comparison: Comparison, found: Sequence[Disagreement], disputes: Iterable[Dispute]
) -> list[Disagreement]:
    """The disputes that a consensus lists, even those where a rater has changed labels since."""
    known, listed = {each.dispute: each for each in found}, []
    for dispute in disputes:
        start, end, track, is_of_points = dispute
        lanes = (side.labels[track] for side in comparison.sides)
        if dispute not in known:
            arrays = (lane.points if is_of_points else lane.live for lane in lanes)
            labels = tuple(tuple(array.overlapping(start, end)) for array in arrays)
            span = Intervals.span(start, end)
            known[dispute] = Disagreement(start, track, end, is_of_points, labels, span)
        listed.append(known[dispute])
    return listed


def coding(label: Label) -> tuple[str, list[tuple[str, str]]]:
    """What a rater said of a label: its value and its attributes. The flag says nothing of it."""
    return label.value, sorted(x for x in label.attribute_values.items() if x[0] != COME_BACK)


def _sort_labels(comparison: Comparison, track: str, time: Intervals, found: SortedOut) -> None:
    rule, is_stretch = comparison.rule, comparison.a.track(track).is_stretch
    slack_us = to_us(rule.stretch_edge_s if is_stretch else rule.event_edge_s)
    (a, b), (rest_a, rest_b) = _compared_and_rest(comparison, track, time)
    kept = [] if comparison.as_first_release else rest_a
    if not is_stretch:
        kept = _less_what_b_decided(comparison, track, kept, rest_b, found)
    pairs = {
        i: j
        for i, j in matched(a, b)
        if coding(a[i]) == coding(b[j])
        and max(abs(a[i].start_us - b[j].start_us), abs(a[i].end_us - b[j].end_us)) <= slack_us
    }
    means = [_mean(a[i], b[j]) for i, j in pairs.items()]
    means = _within(means, time_of(means) - time_of(kept))
    taken = time_of(means + kept)
    disagreements = _disagreements(track, a, b, pairs, taken)
    # The first rater has something wherever they drew, rejected or checked.
    rejected = comparison.a.labels[track].rejected.time
    spoken_for = taken | time_of(a) | time_of(b) | rejected | comparison.a.checked(track)
    seconds = _worth_keeping(comparison, rest_b)
    if is_stretch:
        seconds = _within(seconds, time_of(seconds) - spoken_for)
    else:
        seconds = [x for x in seconds if not spoken_for.overlaps(x.start_us, x.end_us)]
    found.agreed.extend(means)
    found.disagreements.extend(disagreements)
    found.kept.extend(kept + seconds)


def _less_what_b_decided(
    comparison: Comparison, track: str, of_a: list[Label], of_b: list[Label], found: SortedOut
) -> list[Label]:
    """Leave out the proposals that A never touched and B decided. B's rejections are kept."""
    rejected = comparison.b.labels[track].rejected
    decided = time_of([label for label in of_b if label.state == ACCEPTED]) | rejected.time
    decided -= comparison.a.checked(track)
    yielding = [x for x in of_a if x.is_untouched and decided.overlaps(x.start_us, x.end_us)]
    found.kept.extend(rejected.where(time_of(yielding).overlaps(*rejected.spans)))
    gone = {label.id for label in yielding}
    return [label for label in of_a if label.id not in gone]


def _compared_and_rest(
    comparison: Comparison, track: str, time: Intervals
) -> tuple[list[list[Label]], list[list[Label]]]:
    """Each rater's labels that are compared, and each rater's others."""
    arrays = [side.labels[track].live for side in comparison.sides]
    if comparison.a.track(track).is_stretch and not comparison.as_first_release:
        # A night that reaches a minute into the compared time is disputed for that minute only.
        return [_within(x, time) for x in arrays], [_within(x, x.time - time) for x in arrays]
    in_a, in_b = masks = [time.overlaps(*array.spans) for array in arrays]
    for i, j in matched(*map(list, arrays)) if not comparison.as_first_release else ():
        in_a[i] = in_b[j] = in_a[i] or in_b[j]  # a pair is not torn apart at the edge
    both = list(zip(arrays, masks, strict=True))
    return [list(x.where(mask)) for x, mask in both], [list(x.where(~mask)) for x, mask in both]


def _sort_points(comparison: Comparison, track: str, time: Intervals, found: SortedOut) -> None:
    arrays = [side.labels[track].points for side in comparison.sides]
    all_a, all_b = map(list, arrays)
    in_a, in_b = (time.contains(array.starts) for array in arrays)
    partners = matched_points(all_a, all_b, comparison.point_match_us)
    for i, j in partners:
        in_a[i] = in_b[j] = in_a[i] or in_b[j]
    slack_us = max(to_us(comparison.rule.event_edge_s), 1)
    agreed = [
        (i, j)
        for i, j in partners
        if in_a[i]
        and coding(all_a[i]) == coding(all_b[j])
        and abs(all_a[i].start_us - all_b[j].start_us) <= slack_us
    ]
    means = [_mean(all_a[i], all_b[j]) for i, j in agreed]
    paired, checked = {j for _, j in partners}, comparison.a.checked(track)
    seconds = [x for j, x in enumerate(all_b) if not (in_b[j] or j in paired)]
    kept = list(arrays[0].where(~in_a))
    kept += [x for x in _worth_keeping(comparison, seconds) if not checked.contains(x.start_us)]
    for i, j in agreed:
        in_a[i] = in_b[j] = False
    left = arrays[0].where(in_a), arrays[1].where(in_b)
    spans = [(x.start_us, x.start_us) for points in left for x in points]
    times = [(all_a[i].start_us, all_b[j].start_us) for i, j in partners if in_a[i]]
    spans += [(min(pair), max(pair)) for pair in times]
    last_us = max([comparison.a.recording.duration_us, *(end + 1 for _, end in spans)])
    first_us = min([0, *(start for start, _ in spans)])
    near = Intervals.of((start - slack_us, end + slack_us) for start, end in spans)
    taken = Intervals.of((x.start_us, x.start_us + 1) for x in means + kept)
    for start, end in near.clipped(first_us, last_us):
        sides = tuple(tuple(points.overlapping(start - 1, end)) for points in left)
        free = Intervals.span(start, end) - taken.clipped(start, end)
        found.disagreements.append(Disagreement(start, track, end, True, sides, free))
    found.agreed.extend(means)
    found.kept.extend(kept)


def _worth_keeping(comparison: Comparison, seconds: list[Label]) -> list[Label]:
    """The second rater's labels, less untouched proposals on a track that the first has."""
    had = comparison.a.searched | comparison.a.labels.lanes.keys()
    return [label for label in seconds if not (label.is_untouched and label.track in had)]


def _disagreements(
    track: str, a: list[Label], b: list[Label], agreed: dict[int, int], taken: Intervals
) -> list[Disagreement]:
    paired, found = set(agreed.values()), []
    left = [(x, 0) for i, x in enumerate(a) if i not in agreed]
    left += [(x, 1) for j, x in enumerate(b) if j not in paired]
    for group in _overlapping(left):
        start, end = group[0][0].start_us, max(x.end_us for x, _ in group)
        sides = tuple(tuple(x for x, whose in group if whose == side) for side in (0, 1))
        free = Intervals.span(start, end) - taken.clipped(start, end)
        found.append(Disagreement(start, track, end, False, sides, free))
    return found


def _within(labels: Iterable[Label], time: Intervals) -> list[Label]:
    return [x for label in labels for x in carved(label, time.clipped(*label[1:3]))]


def _mean(a: Label, b: Label) -> Label:
    """Average two matching labels. If neither rater accepted theirs, it stays a proposal."""
    mean = a._replace(
        start_us=(a.start_us + b.start_us) // 2,
        end_us=(a.end_us + b.end_us) // 2,
        state=ACCEPTED if ACCEPTED in (a.state, b.state) else PROPOSED,
        rater=RATER,
        note="; ".join(dict.fromkeys(x.note for x in (a, b) if x.note)),
        id=NEW,
    )
    return remembered(mean.with_attributes(b.attribute_values), [a, b])


def _overlapping(labels: list[tuple[Label, int]]) -> list[list[tuple[Label, int]]]:
    groups: list[list[tuple[Label, int]]] = []
    reach_us = 0
    for label, side in sorted(labels, key=lambda each: each[0].start_us):
        if not groups or label.start_us >= reach_us:
            groups.append([])
        groups[-1].append((label, side))
        reach_us = max(reach_us, label.end_us)
    return groups
