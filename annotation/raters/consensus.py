"""A third Review, in which two raters' disagreements are settled one by one."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from annotation.edits.disputes import BY_HAND, Dispute, disputed_time, settling
from annotation.edits.draft import Draft, carved, remains
from annotation.model.contents import Contents, Edit
from annotation.model.labels import ACCEPTED, NEW, PROPOSED, Label, LabelSet
from annotation.model.scheme import Scheme
from annotation.model.scheme_defaults import completed
from annotation.model.tracks import CHECKED, checked_track, faulted_placement, is_checked_time
from annotation.raters.agreement import NO_TIME, Comparison
from annotation.raters.disagreements import RATER, Disagreement, SortedOut, coding, sort_out
from annotation.raters.second_rater import blank, create_from
from annotation.storage.files import is_file, places_of
from annotation.storage.sources import location_of
from annotation.storage.store import refuse_existing
from core.base.errors import ReachmarkError
from core.base.intervals import NEVER, Intervals
from core.base.units import to_s

CHANGED = (
    "A rater's labels have changed since this consensus was made, and it has not followed. Make "
    "a new one to take that in."
)


def make_consensus(a: Path, b: Path, new: Path) -> tuple[int, int, list[str]]:
    """Write the Review. Returns the numbers of agreed labels and disagreements, and warnings."""
    refuse_existing(new)
    comparison = Comparison.of(a, b)
    if len(comparison.checkers) == 2 and not comparison.has_time_in_common:
        raise ReachmarkError(f"`{a.name}` and `{b.name}` cannot be brought together. {NO_TIME}")
    found = sort_out(comparison)
    record = {
        "reviews": [location_of(path, new) for path in (a, b)],
        "fingerprint": fingerprint(comparison),
        "taken": {},
        "disputes": [each.dispute for each in found.disagreements],
        "keeps_uncompared": True,
    }
    create_from(a, new, replace(brought_together(comparison, found), consensus=record))
    return len(found.agreed), len(found.disagreements), comparison.warnings


def brought_together(comparison: Comparison, found: SortedOut) -> Contents:
    """What the raters agree on, and all that was not compared."""
    a, b = comparison.sides
    # Without these, every other track's metrics would be of other time until they are settled.
    meanwhile = [
        piece._replace(state=PROPOSED)
        for each in found.disagreements
        if each.track in ("walking", "sleep") or faulted_placement(each.track)
        for piece in each.pieces(0)
    ]
    labels = _joined(a, [*found.agreed, *found.kept]) + meanwhile
    from_b = b.searched - a.searched - a.labels.lanes.keys()
    empty = replace(
        blank(a, RATER),
        own_values={
            track: tuple(dict.fromkeys(a.own_values.get(track, ()) + b.own_values.get(track, ())))
            for track in {**a.own_values, **b.own_values}
        },
        scheme=_scheme_of_both(a.scheme, b.scheme),
        searched=a.searched | from_b,
        detections={**{t: x for t, x in b.detections.items() if t in from_b}, **a.detections},
        noted=a.noted,
    )
    draft = Draft(empty)
    draft.set_aside(label._replace(id=NEW) for label in labels)
    contents = empty.after(draft.edit(""))
    checked = _checked_labels(contents, comparison, found)
    return replace(contents, labels=contents.labels.changed((), checked))


def comparison_of(contents: Contents, path: Path) -> tuple[list[Path], Comparison]:
    """Locate and compare the two Reviews that the consensus at `path` was made from."""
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
    is_earlier = not contents.consensus.get("keeps_uncompared")
    return found, replace(Comparison.of(*found), as_first_release=is_earlier)


def fingerprint(comparison: Comparison) -> str:
    """Hash both raters' compared labels, to notice when either changes them afterwards."""
    tracks, rule = comparison.tracks(), comparison.a.settings.rules["consensus"]
    sides = [side for track in tracks for side in comparison.labels(track)]
    if comparison.as_first_release:
        spans = [[(x.track, x.start_us, x.end_us, x.value) for x in side] for side in sides]
        edges = f"event_edge_s={rule.event_edge_s}, stretch_edge_s={rule.stretch_edge_s}"
        text = f"[{spans!a}, ConsensusRule({edges})]"
    else:
        sides += [side for track in tracks for side in comparison.points(track)]
        text = ascii([[(x.track, x.start_us, x.end_us, *coding(x)) for x in own] for own in sides])
    return hashlib.sha256(text.encode()).hexdigest()


def take(contents: Contents, disagreement: Disagreement, side: int | None) -> Edit:
    """Settle a disagreement with A's (0), B's (1) or no labels, in place of what is there."""
    draft, free = Draft(contents), disagreement.free_time
    track, lane = contents.track(disagreement.track), contents.labels[disagreement.track]
    new = [] if side is None else [x._replace(state=ACCEPTED) for x in disagreement.pieces(side)]
    if disagreement.is_of_points:
        draft.remove(lane.points.where(free.contains(lane.points.starts)))
    else:
        near = free.widened(track.is_stretch)  # a stretch is joined to one that it touches
        there = list(lane.live.where(near.overlaps(*lane.live.spans)))
        draft.remove(there)
        rests = [rest for old in there for rest in remains(old, free, track.is_stretch)]
        draft.set_aside(rest for rest in rests if rest.state != ACCEPTED)
        new = _joined(contents, [*(rest for rest in rests if rest.state == ACCEPTED), *new])
    draft.place(new)
    where = f"on {track.title} at {to_s(disagreement.start_us):.1f} s"
    how = BY_HAND if side is None else "AB"[side]
    edit = draft.edit(f"Took neither's {where}" if side is None else f"Took {how}'s {where}")
    return settling(contents, edit, [disagreement.dispute], how)


def list_disputes(contents: Contents, disagreements: Sequence[Disagreement]) -> Edit:
    """Store its disputes in a consensus of an earlier version, and uncheck the unsettled ones."""
    disputes, taken = [each.dispute for each in disagreements], dict(contents.consensus["taken"])
    for each in disagreements:
        if contents.labels[each.track].accepted.time & each.free_time:
            taken.setdefault(each.key, BY_HAND)
    waiting = [each for each in disputes if each.key not in taken]
    times = {track: contents.checked(track) for track in _labelled_tracks(contents, disputes)}
    return Edit(
        "Marked the unsettled disagreements as not checked",
        tuple(x for x in contents.labels if is_checked_time(x.track)),
        tuple(_checked_except(contents.labels[CHECKED].live.time, times, waiting)),
        contents.changes_to(consensus={**contents.consensus, "taken": taken, "disputes": disputes}),
    )


def _checked_labels(contents: Contents, comparison: Comparison, found: SortedOut) -> list[Label]:
    """What either rater checked, as far as the consensus holds what that rater saw there."""
    a, b = comparison.sides
    disputes = [each.dispute for each in found.disagreements]
    times, untrue = {}, NEVER
    for track in _labelled_tracks(contents, disputes):
        # Where B alone checked, the labels may be A's, which B did not vouch for.
        in_b, here = b.labels[track].live.time, contents.labels[track].live.time
        unlike = ((in_b - here) | (here - in_b)) - a.checked(track)
        times[track] = a.checked(track) | (b.checked(track) - unlike)
        untrue |= unlike
    for_all = a.labels[CHECKED].live.time | (b.labels[CHECKED].live.time - untrue)
    return _checked_except(for_all, times, disputes)


def _checked_except(
    for_all: Intervals, by_track: dict[str, Intervals], disputes: Sequence[Dispute]
) -> list[Label]:
    for_all -= Intervals.of(each[:2] for each in disputes)
    times = {CHECKED: for_all} | {
        checked_track(track): time - for_all - disputed_time(disputes, track)
        for track, time in by_track.items()
    }
    return [
        label
        for track, time in times.items()
        for label in carved(Label(track, 0, 0, CHECKED, rater=RATER), time)
    ]


def _labelled_tracks(contents: Contents, disputes: Iterable[Dispute]) -> list[str]:
    return sorted({*contents.track_names, *(each.track for each in disputes)} - {CHECKED})


def _joined(contents: Contents, labels: Iterable[Label]) -> list[Label]:
    """Rejoin the stretches that the edge of the compared time, or of a dispute, has cut."""
    joined: list[Label] = []
    for label in LabelSet().changed((), labels):
        last = joined[-1] if joined else label
        if (
            contents.track(label.track).is_stretch
            and not (label.is_point or last.is_point)
            and (last.track, last.end_us, last.state) == (label.track, label.start_us, label.state)
            and coding(last) == coding(label)
            and (last.note, last.is_flagged) == (label.note, label.is_flagged)
        ):
            joined[-1] = last._replace(end_us=label.end_us)
        else:
            joined.append(label)
    return joined


def _scheme_of_both(a: Scheme, b: Scheme) -> Scheme:
    """A's scheme, with the tracks that only B's has. Their keys are given anew, not to clash."""

    def without_keys(data: object) -> object:
        if isinstance(data, dict):
            return {name: without_keys(value) for name, value in data.items() if name != "key"}
        return list(map(without_keys, data)) if isinstance(data, list | tuple) else data

    own = Scheme(tuple(x for x in b.tracks if a.by_track.keys().isdisjoint(x.tracks)))
    if not a.tracks or not own.tracks:
        return a if a.tracks else b
    return completed(Scheme(a.tracks + Scheme.from_json(without_keys(own.to_json())).tracks))
