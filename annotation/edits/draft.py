"""Building an Edit step by step, while keeping the labels of each track from overlapping."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from annotation.model.contents import Contents, Edit
from annotation.model.faults import time_of
from annotation.model.labels import (
    ACCEPTED,
    DETECTED,
    NEW,
    REJECTED,
    Label,
    LabelArray,
    attributes_in,
    by_track,
)
from annotation.model.scheme import CHOICE, COME_BACK, Attribute, SchemeValue, TrackScheme
from annotation.model.scheme_defaults import completed
from annotation.model.tracks import BUILT_IN, faulted_placement, is_checked_time
from core.base.errors import ReachmarkError
from core.base.intervals import Intervals
from core.base.units import to_s


class Draft:
    """Collects the labels to remove and to add. `edit` turns them into one Edit."""

    def __init__(self, contents: Contents) -> None:
        self.contents = contents
        self._removed: dict[int, Label] = {}
        self._subjects: list[Label] = []
        self._others: list[Label] = []
        self._values = dict(contents.own_values)
        self._scheme = contents.scheme
        self._attributes_met: set[tuple[str, str]] = set()

    def remove(self, labels: Iterable[Label]) -> None:
        self._removed |= {label.id: label for label in labels}

    def set_aside(self, labels: Iterable[Label]) -> None:
        """Add labels without checking for overlaps: rejected ones, or the rest of a trimmed one."""
        for label in labels:
            self._note_value(label)
            self._others.append(label)

    def put_back(self, labels: Iterable[Label]) -> None:
        """Add changed labels whose track, time and place among the others are as they were."""
        for label in labels:
            self._note_value(label)
            self._subjects.append(label)

    def place(self, labels: Sequence[Label], *, gently: bool = False) -> None:
        """Add live labels, and remove or trim the proposals that they overlap.

        A proposed event in the way is replaced. With `gently` it is trimmed as long as most of it
        is left, so that nudging an edge does not cost the neighbour. A stretch is always trimmed.
        Overlapping an accepted label is an error. Give all of a track's labels in one call.
        Points overlap nothing.
        """
        points = [label for label in labels if label.is_point]
        for name in by_track(points):
            if faulted_placement(name) or is_checked_time(name):
                raise ReachmarkError(f"`{name}` holds stretches of time, so it takes no point.")
        self.put_back(points)
        for name, new in by_track(label for label in labels if not label.is_point).items():
            new.sort(key=lambda label: label.start_us)
            track = self.contents.track(name)
            time = Intervals([label.start_us for label in new], [label.end_us for label in new])
            live = self.contents.labels[name].live
            in_the_way = [x for x in live.where(time.overlaps(*live.spans)) if self._stays(x)]
            blockers = [label for label in in_the_way if label.state == ACCEPTED]
            blockers += [b for a, b in pairwise(new) if b.start_us < a.end_us]
            if blockers:
                raise ReachmarkError(
                    f"That would overlap the accepted {track.noun} from "
                    f"{to_s(blockers[0].start_us):.3f} to {to_s(blockers[0].end_us):.3f} s on "
                    f"`{name}`. Move, merge or delete that one first."
                )
            self.remove(in_the_way)
            replaced = []
            for old in in_the_way:
                rest = remains(old, time, track.is_stretch) if gently or track.is_stretch else []
                self.set_aside(rest)
                if old.origin == DETECTED and track.is_stretch:
                    lost = time.clipped(old.start_us, old.end_us)
                    replaced += [old._replace(start_us=a, end_us=b) for a, b in lost]
                elif old.origin == DETECTED and not rest:
                    replaced.append(old)
            for label in new:
                self._note_value(label)
            self._subjects += self._each_instead_of(new, LabelArray.of(replaced))

    def instead_of(self, label: Label, others: Sequence[Label]) -> Label:
        """Return `label`, with the span that detectors proposed for the `others` that it replaces.

        A label remembers one span. Where that would also take in time that nobody has decided on,
        as after a long move, the others stay behind as rejected instead.
        """
        spans = [span for each in (label, *others) if (span := proposed_span(each))]
        if len(spans) > 1 and len(Intervals.of([*spans, (label.start_us, label.end_us)])) > 1:
            self.bury(each._replace(id=NEW) for each in others)
            return label
        return remembered(label, [label, *others])

    def bury(self, labels: Iterable[Label]) -> None:
        """Keep as rejected the labels that came from a proposal, so that it is not made again."""
        rater = self.contents.recording.rater
        self.set_aside(x._replace(state=REJECTED, rater=rater) for x in labels if proposed_span(x))

    def edit(self, description: str) -> Edit:
        # A label that comes back as it was is no change.
        same = {x.id for x in self._subjects + self._others if self._removed.get(x.id) == x}
        subjects = [label for label in self._subjects if label.id not in same]
        return Edit(
            description,
            tuple(label for label in self._removed.values() if label.id not in same),
            (*subjects, *(label for label in self._others if label.id not in same)),
            self._documents(),
            len(subjects),
        )

    def _documents(self) -> dict[str, tuple[str, str]]:
        changes = self.contents.changes_to(own_values=self._values)
        if self._scheme is not self.contents.scheme:
            changes |= self.contents.changes_to(scheme=completed(self._scheme))
        return changes

    def _each_instead_of(self, new: list[Label], replaced: LabelArray) -> list[Label]:
        first = replaced.ends.searchsorted([label.start_us for label in new], "right")
        last = replaced.starts.searchsorted([label.end_us for label in new])
        return [
            self.instead_of(label, list(replaced.labels[a:b])) if a < b else label
            for label, a, b in zip(new, first.tolist(), last.tolist(), strict=True)
        ]

    def _stays(self, label: Label) -> bool:
        return label.id not in self._removed

    def _note_value(self, label: Label) -> None:
        """Add a label's track, value and attributes to the user's own, if they are new."""
        if is_checked_time(label.track):
            return
        if label.attributes and (label.track, label.attributes) not in self._attributes_met:
            self._attributes_met.add((label.track, label.attributes))
            self._note_attributes(label.track, label.attributes)
        built_in = BUILT_IN.get(label.track)
        own = self._values.get(label.track, ())
        if (
            label.value
            and label.value not in own
            and not (built_in and label.value in built_in.values)
        ):
            self._values[label.track] = (*own, label.value)
        elif not built_in:
            self._values.setdefault(label.track, ())

    def _note_attributes(self, track: str, text: str) -> None:
        before = entry = self._scheme.by_track.get(track, TrackScheme(track))
        for name, value in attributes_in(text).items():
            known = entry.attribute(name)
            if known is None and name != COME_BACK:
                entry = replace(entry, attributes=(*entry.attributes, Attribute(name)))
            elif known and known.kind == CHOICE and all(x.name != value for x in known.choices):
                grown = replace(known, choices=(*known.choices, SchemeValue(value)))
                attributes = (grown if each is known else each for each in entry.attributes)
                entry = replace(entry, attributes=tuple(attributes))
        if entry is not before:
            self._scheme = self._scheme.with_track(entry)


def remains(label: Label, taken: Intervals, is_stretch: bool) -> list[Label]:
    """The pieces of a label outside `taken`. An event keeps only a piece over half its length."""
    near = taken.clipped(label.start_us, label.end_us)
    pieces = list(Intervals.span(label.start_us, label.end_us) - near)
    if not is_stretch:
        pieces = [(start, end) for start, end in pieces if 2 * (end - start) > label.duration_us]
    return carved(label, pieces)


def remembered(label: Label, sources: Iterable[Label]) -> Label:
    """Return `label`, with a proposed span that covers what was proposed for `sources`."""
    spans = [span for source in sources if (span := proposed_span(source))]
    if not spans:
        return label
    starts, ends = zip(*spans, strict=True)
    return label._replace(proposed_start_us=int(min(starts)), proposed_end_us=int(max(ends)))


def touched(contents: Contents, label: Label) -> Label:
    """The label as a person's edit leaves it: accepted, and remembering what was proposed."""
    return remembered(label, [label])._replace(state=ACCEPTED, rater=contents.recording.rater)


def spoken_labels(contents: Contents, labels: Sequence[Label]) -> str:
    """Name labels for a step of the history, as in "a P2P label" or "3 labels"."""
    if len(labels) != 1:
        return f"{len(labels):,} labels"
    noun = "point" if labels[0].is_point else contents.track(labels[0].track).noun
    return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"


def proposed_span(label: Label) -> tuple[int, int] | None:
    """The span that a detector first proposed for this label, or None if none did."""
    if label.proposed_start_us is not None and label.proposed_end_us is not None:
        return label.proposed_start_us, label.proposed_end_us
    return (label.start_us, label.end_us) if label.origin == DETECTED else None


def check_span(contents: Contents, start_us: int, end_us: int, old: Label | None = None) -> None:
    """Refuse a span that is empty, or reaches further outside the Recording than `old` did."""
    first = min(old.start_us, 0) if old else 0
    last = max(old.end_us if old else 0, contents.recording.duration_us)
    span = f"{to_s(start_us):.3f} to {to_s(end_us):.3f} s"
    if old and old.is_point:
        if start_us != end_us:
            raise ReachmarkError("A point has no edges. Move it, or draw a label in its place.")
    elif end_us <= start_us:
        raise ReachmarkError(f"A label must end after it starts, and {span} does not.")
    if start_us < first or end_us > last:
        raise ReachmarkError(f"{span} is not within the Recording (0 to {to_s(last):.3f} s).")


def carved(label: Label, time: Iterable[tuple[int, int]]) -> list[Label]:
    """Copy a label onto each interval of `time`. The first copy keeps its id."""
    return [
        label._replace(start_us=start, end_us=end, id=NEW if number else label.id)
        for number, (start, end) in enumerate(time)
    ]


def trim_overlapped(draft: Draft, new: Sequence[Label], spared: Sequence[Label] = ()) -> None:
    """Trim the accepted labels that `new` overlaps, except those in `spared`."""
    for track, labels in by_track(new).items():
        time, accepted = time_of(labels), draft.contents.labels[track].accepted
        for old in accepted.where(time.overlaps(*accepted.spans)):
            if old not in spared:
                draft.remove([old])
                draft.set_aside(remains(old, time, is_stretch=True))
