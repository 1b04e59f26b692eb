"""A third Review, in which two raters' disagreements are settled one by one."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from annotation.edits.draft import Draft, remains, remembered
from annotation.model.contents import Contents, Edit
from annotation.model.faults import time_of
from annotation.model.labels import ACCEPTED, NEW, PROPOSED, Label, LabelSet
from annotation.raters.agreement import NO_TIME, Comparison, matched
from annotation.raters.second_rater import blank, create_from
from annotation.storage.files import is_file, places_of
from annotation.storage.sources import location_of
from annotation.storage.store import refuse_existing
from core.base.errors import ReachmarkError
from core.base.intervals import Intervals
from core.base.units import to_s, to_us

RATER = "consensus"


class Disagreement(NamedTuple):
    """Labels that overlap one another, and on which the raters do not agree."""

    start_us: int
    track: str
    end_us: int
    labels: tuple[tuple[Label, ...], ...]  # A's, then B's
    free_time: Intervals  # its span, less the time of agreed neighbours

    @property
    def key(self) -> str:
        return f"{self.start_us} {self.end_us} {self.track}"


def sort_out(comparison: Comparison) -> tuple[list[Label], list[Disagreement]]:
    """Split the labels into those that the raters agree on and disagreements, in order of time."""
    agreed, disagreements, rule = [], [], comparison.a.settings.rules["consensus"]
    for track in comparison.tracks():
        a, b = comparison.labels(track)
        is_stretch = comparison.a.track(track).is_stretch
        slack_us = to_us(rule.stretch_edge_s if is_stretch else rule.event_edge_s)
        pairs = {
            i: j
            for i, j in matched(a, b)
            if max(abs(a[i].start_us - b[j].start_us), abs(a[i].end_us - b[j].end_us)) <= slack_us
        }
        means = [_mean(a[i], b[j]) for i, j in pairs.items()]
        taken, paired = time_of(means), set(pairs.values())
        left = [(x, 0) for i, x in enumerate(a) if i not in pairs]
        left += [(x, 1) for j, x in enumerate(b) if j not in paired]
        agreed += means
        for group in _overlapping(left):
            start, end = group[0][0].start_us, max(x.end_us for x, _ in group)
            sides = tuple(tuple(x for x, whose in group if whose == side) for side in (0, 1))
            free = Intervals.span(start, end) - taken.clipped(start, end)
            disagreements.append(Disagreement(start, track, end, sides, free))
    return agreed, sorted(disagreements, key=lambda each: each[:2])


def make_consensus(a: Path, b: Path, new: Path) -> tuple[int, int, list[str]]:
    """Write the Review. Returns the numbers of agreed labels and disagreements, and warnings."""
    refuse_existing(new)
    comparison = Comparison.of(a, b)
    if not comparison.time:
        raise ReachmarkError(f"`{a.name}` and `{b.name}` cannot be brought together. {NO_TIME}")
    agreed, disagreements = sort_out(comparison)
    time = comparison.time if comparison.checked else ()
    checked = [Label("checked", start, end, "checked", rater=RATER) for start, end in time]
    values_a, values_b = (side.own_values for side in comparison.sides)
    contents = replace(
        blank(comparison.a, RATER),
        labels=LabelSet().changed((), agreed + checked),
        own_values={
            track: tuple(dict.fromkeys(values_a.get(track, ()) + values_b.get(track, ())))
            for track in {**values_a, **values_b}
        },
        consensus={
            "reviews": [location_of(path, new) for path in (a, b)],
            "fingerprint": fingerprint(comparison),
            "taken": {},
        },
    )
    create_from(a, new, contents)
    return len(agreed), len(disagreements), comparison.warnings


def raters_of(contents: Contents, path: Path) -> list[Path]:
    """Locate the two Reviews that the consensus at `path` was made from."""
    found = []
    for location in contents.consensus["reviews"]:
        places = places_of(location, path)
        if (there := next(filter(is_file, places), None)) is None:
            was = places[0] if places else location[-1]
            raise ReachmarkError(
                f"`{path.name}` is the consensus of a Review that is no longer at `{was}`. "
                "Put it back to go on. What has been settled is safe."
            )
        found.append(there)
    return found


def fingerprint(comparison: Comparison) -> str:
    """Hash both raters' compared labels, to notice when either changes them afterwards."""
    spans = [
        [(x.track, x.start_us, x.end_us, x.value) for x in side]
        for track in comparison.tracks()
        for side in comparison.labels(track)
    ]
    return hashlib.sha256(
        ascii([spans, comparison.a.settings.rules["consensus"]]).encode()
    ).hexdigest()


def take(contents: Contents, disagreement: Disagreement, side: int) -> Edit:
    """Settle a disagreement with A's (`side` 0) or B's (1) labels, replacing what is there."""
    draft, free = Draft(contents), disagreement.free_time
    track = contents.track(disagreement.track)
    live = contents.labels[track.name].live
    there = list(live.where(free.overlaps(*live.spans)))
    draft.remove(there)
    draft.set_aside(rest for old in there for rest in remains(old, free, track.is_stretch))
    draft.place(
        [
            label._replace(start_us=start, end_us=end, state=ACCEPTED, id=NEW)
            for label in disagreement.labels[side]
            for start, end in free.clipped(label.start_us, label.end_us)
        ]
    )
    name = "AB"[side]
    edit = draft.edit(f"Took {name}'s on {track.title} at {to_s(disagreement.start_us):.1f} s")
    taken = {**contents.consensus["taken"], disagreement.key: name}
    changes = contents.changes_to(consensus={**contents.consensus, "taken": taken})
    return replace(edit, documents={**edit.documents, **changes})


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
    return remembered(mean, [a, b])


def _overlapping(labels: list[tuple[Label, int]]) -> list[list[tuple[Label, int]]]:
    groups: list[list[tuple[Label, int]]] = []
    reach_us = 0
    for label, side in sorted(labels, key=lambda each: each[0].start_us):
        if not groups or label.start_us >= reach_us:
            groups.append([])
        groups[-1].append((label, side))
        reach_us = max(reach_us, label.end_us)
    return groups
