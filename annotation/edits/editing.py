"""What a person can do to labels. Each gesture is a function from Contents to one Edit."""

from collections.abc import Collection, Sequence

from annotation.edits.draft import (
    Draft,
    carved,
    check_span,
    remembered,
    spoken_labels,
    touched,
    trim_overlapped,
)
from annotation.model.contents import Contents, Edit
from annotation.model.faults import is_repair, time_of, twin_of, with_twins
from annotation.model.labels import ACCEPTED, NEW, REJECTED, Label, attributes_text, by_track
from annotation.model.tracks import FAULT_KINDS, checked_name, fault_kind, fault_track
from core.base.clock import duration_text
from core.base.errors import ReachmarkError
from core.base.intervals import NEVER, Intervals
from core.base.placements import spoken
from core.base.units import to_s


def draw(
    contents: Contents,
    track: str,
    start_us: int,
    end_us: int,
    value: str = "",
    note: str = "",
    camera: int | None = None,
) -> Edit:
    """Add a label. On a track of stretches, it fills only the time around accepted labels."""
    draft = Draft(contents)
    spec = contents.track(checked_name(track))
    label = Label(spec.name, start_us, end_us, value or spec.usual_value, note=note, camera=camera)
    pieces = _drawn(contents, label)
    if not pieces:
        raise ReachmarkError(f"That time already has an accepted {spec.noun} on `{spec.name}`.")
    draft.place(pieces)
    return draft.edit(f"Drew {spoken_labels(contents, pieces)} of {_length(end_us - start_us)}")


def mark_fault(
    contents: Contents,
    placements: Sequence[str],
    start_us: int,
    end_us: int,
    kind: str = "other",
    note: str = "",
) -> Edit:
    if kind not in FAULT_KINDS:
        raise ReachmarkError(f"`{kind}` is not a kind of fault. Use: {', '.join(FAULT_KINDS)}.")
    check_span(contents, start_us, end_us)
    draft, pieces, span = Draft(contents), [], Intervals.span(start_us, end_us)
    wanted: dict[str, Intervals] = {}
    for placement in placements:
        # In a repaired swap, the signal on show is from the twin's file, so the fault is too.
        swapped = contents.fault_state.swapped(contents.recording.sensor(placement).placement)
        for name, time in ((placement, span - swapped), (twin_of(placement), span & swapped)):
            wanted[fault_track(name)] = wanted.get(fault_track(name), NEVER) | time
    for track, time in wanted.items():
        taken = time_of([x for x in contents.labels[track].accepted if not is_repair(x)])
        label = Label(track, start_us, end_us, kind, rater=contents.recording.rater, note=note)
        pieces += carved(label, time - taken)
    if not pieces:
        raise ReachmarkError("That time is already marked as faulty.")
    trim_overlapped(draft, pieces)
    draft.place(pieces)
    where = f"the {spoken(placements[0])}" if len(placements) == 1 else f"{len(placements)} sensors"
    return draft.edit(f"Marked {_length(end_us - start_us)} of {where} as faulty ({spoken(kind)})")


def resize(
    contents: Contents, label_id: int, start_us: int, end_us: int, camera: int | None = None
) -> Edit:
    (old,) = found(contents, [label_id])
    by_start, by_end = start_us - old.start_us, end_us - old.end_us
    if not by_start and not by_end:
        return Edit("")
    check_span(contents, start_us, end_us, old)
    new = touched(contents, old)._replace(start_us=start_us, end_us=end_us)
    olds, news = [old], [new._replace(camera=camera or old.camera)]
    for twin in _whole(contents, [label_id])[1:]:  # a swap's other half follows along
        first = start_us if twin.start_us == old.start_us else twin.start_us
        last = end_us if twin.end_us == old.end_us else twin.end_us
        if twin.track != old.track and first < last:
            olds.append(twin)
            news.append(touched(contents, twin)._replace(start_us=first, end_us=last))
    draft = _replacing(contents, olds, news)
    what = spoken_labels(contents, [old])
    if by_start and by_end:
        return draft.edit(f"Moved both ends of {what}")
    edge = "start" if by_start else "end"
    return draft.edit(f"Moved the {edge} of {what} by {_length(by_start or by_end)}")


def move(contents: Contents, ids: Collection[int], by_us: int) -> Edit:
    old = _whole(contents, ids)
    if not by_us:
        return Edit("")
    for label in old:
        check_span(contents, label.start_us + by_us, label.end_us + by_us, label)
    new = [
        touched(contents, x)._replace(start_us=x.start_us + by_us, end_us=x.end_us + by_us)
        for x in old
    ]
    return _replacing(contents, old, new).edit(
        f"Moved {spoken_labels(contents, old)} by {_length(by_us)}"
    )


def split(contents: Contents, ids: Collection[int], at_us: int) -> Edit:
    old = [label for label in _whole(contents, ids) if label.start_us < at_us < label.end_us]
    if not old:
        raise ReachmarkError("To split a label, put the cursor inside it.")
    new = []
    for label in (touched(contents, each) for each in old):
        new += [label._replace(end_us=at_us), label._replace(start_us=at_us, id=NEW)]
    return _replacing(contents, old, new).edit(f"Split {spoken_labels(contents, old)}")


def merge(contents: Contents, ids: Collection[int]) -> Edit:
    """Join the chosen labels of each track into one, which gets all of their notes.

    It has the first one's value and attributes, and those attributes that only the others have.
    """
    groups = [group for group in by_track(_whole(contents, ids)).values() if len(group) > 1]
    if not groups:
        raise ReachmarkError("To merge, select two or more labels on one track.")
    draft, new = Draft(contents), []
    for group in groups:
        if any(label.is_point for label in group):
            raise ReachmarkError("A point cannot be merged. Select only labels that last a while.")
        if any(map(is_repair, group)) and len({label.value for label in group}) > 1:
            raise ReachmarkError("A repaired fault can be merged only with one repaired alike.")
        whole = touched(contents, group[0])._replace(
            end_us=max(label.end_us for label in group),
            note="; ".join(dict.fromkeys(label.note for label in group if label.note)),
            attributes=attributes_text(
                {name: x for each in reversed(group) for name, x in each.attribute_values.items()}
            ),
        )
        new.append(draft.instead_of(whole, group[1:]))
    old = [label for group in groups for label in group]
    draft.remove(old)
    draft.place(new, gently=True)
    return draft.edit(f"Merged {spoken_labels(contents, old)}")


def relabel(
    contents: Contents,
    ids: Collection[int],
    *,
    value: str | None = None,
    note: str | None = None,
    track: str | None = None,
) -> Edit:
    """Change the value, the note or the track. A note alone accepts no proposal.

    A rejected label stays rejected.
    """
    old, draft, new = found(contents, ids), Draft(contents), []
    draft.remove(old)
    target = None if track is None else contents.track(checked_name(track))
    for label in old:
        spec = target or contents.track(label.track)
        blank = spec.usual_value if spec.is_built_in else ""
        changed = label._replace(
            value=label.value if value is None else value or blank,
            note=label.note if note is None else note,
        )
        if label.state == REJECTED:
            draft.set_aside([changed])
        elif target and target.name != label.track:
            draft.bury([label._replace(id=NEW)])
            if value is None and label.value == contents.track(label.track).usual_value:
                changed = changed._replace(value=target.usual_value)
            moved = touched(contents, changed)._replace(track=target.name)
            new.append(moved._replace(proposed_start_us=None, proposed_end_us=None))
        elif value is None and label.state != ACCEPTED:
            draft.put_back([changed if changed == label else remembered(changed, [label])])
        else:
            new.append(touched(contents, changed))
    if value is not None or target:
        # Half a swap repairs nothing, so the other half goes back to excluding.
        ended = [x.id for x in old if not any(y.id == x.id and y[:4] == x[:4] for y in new)]
        twins = [x for x in _whole(contents, ended) if x not in old]
        draft.remove(twins)
        draft.set_aside(x._replace(value=fault_kind(x.value)) for x in twins)
    draft.place(new)
    what = spoken_labels(contents, old)
    if target:
        return draft.edit(f"Moved {what} to {target.title}")
    return draft.edit(
        f"Changed the note of {what}" if value is None else f"Set {what} to “{value}”"
    )


def accept(contents: Contents, ids: Collection[int]) -> Edit:
    old = [label for label in found(contents, ids) if label.state != ACCEPTED]
    new = [label._replace(state=ACCEPTED, rater=contents.recording.rater) for label in old]
    return _replacing(contents, old, new).edit(f"Accepted {spoken_labels(contents, old)}")


def reject(contents: Contents, ids: Collection[int]) -> Edit:
    old, draft = [x for x in _whole(contents, ids) if x.state != REJECTED], Draft(contents)
    draft.remove(old)
    draft.set_aside(label._replace(state=REJECTED, rater=contents.recording.rater) for label in old)
    return draft.edit(f"Rejected {spoken_labels(contents, old)}")


def delete(contents: Contents, ids: Collection[int]) -> Edit:
    """Remove labels. A detector's stay behind as rejected, so that they are not proposed again."""
    old, draft = _whole(contents, ids), Draft(contents)
    draft.remove(old)
    draft.bury(label for label in old if label.state != REJECTED)
    return draft.edit(f"Deleted {spoken_labels(contents, old)}")


def found(contents: Contents, ids: Collection[int]) -> list[Label]:
    """Look labels up by id, and refuse an id that does not exist."""
    labels = contents.labels.with_ids(ids)
    if missing := set(ids) - {label.id for label in labels}:
        raise ReachmarkError(f"There is no label with the id {min(missing)}; it may be deleted.")
    return labels


def _whole(contents: Contents, ids: Collection[int]) -> list[Label]:
    """Look labels up by id, and add the other sensor's half of each repaired swap."""
    return with_twins(contents.fault_state, found(contents, ids))


def _drawn(contents: Contents, label: Label) -> list[Label]:
    check_span(contents, label.start_us, label.end_us)
    label = label._replace(rater=contents.recording.rater)
    if not contents.track(label.track).is_stretch:
        return [label]
    free = Intervals.span(label.start_us, label.end_us) - contents.labels[label.track].accepted.time
    return carved(label, free)


def _replacing(contents: Contents, old: Sequence[Label], new: Sequence[Label]) -> Draft:
    draft = Draft(contents)
    draft.remove(old)
    draft.place(new, gently=True)
    return draft


def _length(time_us: int) -> str:
    return duration_text(abs(to_s(time_us)))
