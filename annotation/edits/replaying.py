"""Making an Edit that was made upon other contents fit the present ones.

Taking back an earlier step and bringing back steps that were set aside are both this. Where later
work changed the same label or value, that is a conflict: it is named, and the replayed Edit wins.
"""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from annotation.edits.draft import carved, remains
from annotation.model.contents import Contents, Edit
from annotation.model.faults import time_of
from annotation.model.labels import NEW, REJECTED, Label, by_track
from annotation.model.tracks import faulted_placement
from core.base.errors import ReachmarkError
from core.base.intervals import Intervals
from core.base.placements import spoken
from core.base.units import to_s
from core.base.wording import counted

MOST_NAMED = 3  # conflicts in one message
_ABSENT = object()  # in place of the value of a key that a document lacks


class Replay(NamedTuple):
    edit: Edit
    conflicts: list[str]  # each as in "the P2P label at 12.300 s on `p2p_left`"


def take_back(contents: Contents, step: Edit) -> Edit:
    """The Edit that takes back one earlier step. Refuses where that would cost later work."""
    edit, conflicts = replayed(contents, step.inverse)
    if conflicts:
        raise ReachmarkError(
            f"“{step.description}” cannot be taken back alone, since later work rests on it or is "
            f"in its way: {_in_words(conflicts)}. Take back that work first."
        )
    if not edit:
        raise ReachmarkError(f"Nothing is left of “{step.description}” to take back.")
    return replace(edit, description=f"Took back “{step.description}”")


def bring_back(contents: Contents, steps: Sequence[Edit]) -> Replay:
    """One Edit that adds to the present work all that these consecutive steps did."""
    edit, conflicts = replayed(contents, net_effect(steps))
    if not edit:
        raise ReachmarkError("All that those steps did is in the Review already.")
    return Replay(
        replace(edit, description=f"Brought back {counted(len(steps), 'step')}"), conflicts
    )


def overruled(conflicts: Sequence[str]) -> str:
    """For the user, after `bring_back` has met conflicts."""
    return (
        "Where later work had changed the same thing, the steps that were brought back won: "
        f"{_in_words(conflicts)}. Undo returns to how it was."
    )


def _in_words(conflicts: Sequence[str]) -> str:
    more = len(conflicts) - MOST_NAMED
    return "; ".join(conflicts[:MOST_NAMED]) + f"; and {more:,} more" * (more > 0)


def net_effect(edits: Iterable[Edit]) -> Edit:
    """Consecutive Edits as one, less whatever they made and then changed again."""
    balance: Counter[Label] = Counter()
    documents: dict[str, tuple[str, str]] = {}
    for edit in edits:
        balance.subtract(edit.removed)
        balance.update(edit.added)
        for name, (before, after) in edit.documents.items():
            documents[name] = (documents.get(name, (before, after))[0], after)
    return Edit("", tuple(-balance), tuple(+balance), documents)


def replayed(contents: Contents, edit: Edit) -> Replay:
    """What `edit` did, as an Edit of these contents."""
    conflicts: list[str] = []
    olds, news = by_track(edit.removed), by_track(edit.added)
    removed, added = _checked_time(contents, olds.pop("checked", []), news.pop("checked", []))
    for track in sorted(olds.keys() | news.keys()):
        gone, new = _labels(contents, track, olds[track], news[track], conflicts.append)
        removed, added = removed + gone, added + new
    documents = _documents(contents, edit, conflicts.append)
    fitted = Edit("", tuple(removed), _with_free_ids(contents, removed, added), documents)
    conflicts += _faults_left_behind(contents, fitted)
    return Replay(fitted, list(dict.fromkeys(conflicts)))


def _labels(
    contents: Contents, track: str, old: list[Label], new: list[Label], note: Callable[[str], None]
) -> tuple[list[Label], list[Label]]:
    """The labels to remove from a track and to add, so that `new` stands in place of `old`."""
    lane, spec = contents.labels[track], contents.track(track)
    present = {label.id: label for label in (*lane.live, *lane.rejected)}
    wanted = {label.id: label for label in new}

    def conflict(label: Label) -> None:
        note(f"the {spec.noun} at {to_s(label.start_us):.3f} s on `{track}`")

    removed: dict[int, Label] = {}
    for label in old:
        now, outcome = present.get(label.id), wanted.get(label.id)
        if now == label:
            removed[label.id] = label
        elif now and now != outcome and (_overlap(now, label) or _overlap(now, outcome)):
            removed[now.id] = now  # it was edited since
            conflict(now)
        elif now != outcome:
            conflict(label)  # it was deleted or moved away since, and its id may be another's
    added = [label for label in new if present.get(label.id) != label]
    time = time_of([label for label in added if label.state != REJECTED])
    for label in lane.live.where(time.overlaps(*lane.live.spans)):
        if label.id not in removed:
            removed[label.id] = label
            added += remains(label, time, is_stretch=True) if spec.is_stretch else []
            conflict(label)
    return list(removed.values()), added


def _checked_time(
    contents: Contents, old: list[Label], new: list[Label]
) -> tuple[list[Label], list[Label]]:
    """Each decision extends one label on `checked`, so a conflict there is settled as time."""
    conflicts: list[str] = []
    exactly = _labels(contents, "checked", old, new, conflicts.append)
    if not conflicts:
        return exactly
    live = contents.labels["checked"].live
    before, after = (time_of([x for x in xs if x.state != REJECTED]) for xs in (old, new))
    lost, gained = before - after, after - before - live.time
    removed = list(live.where(lost.overlaps(*live.spans)))
    added = [piece for label in removed for piece in remains(label, lost, is_stretch=True)]
    for label in (each for each in new if each.state != REJECTED):
        added += carved(label, Intervals.span(label.start_us, label.end_us) & gained)
    return removed, added


def _with_free_ids(
    contents: Contents, removed: list[Label], added: list[Label]
) -> tuple[Label, ...]:
    """A label keeps its id unless another has been given it meanwhile."""
    taken = {label.id for label in contents.labels.with_ids([label.id for label in added])}
    taken -= {label.id for label in removed}
    labels = []
    for label in added:
        labels.append(label._replace(id=NEW) if label.id in taken else label)
        taken.add(label.id)
    return tuple(labels)


def _overlap(label: Label, other: Label | None) -> bool:
    return other is not None and label.start_us < other.end_us and other.start_us < label.end_us


def _documents(
    contents: Contents, edit: Edit, note: Callable[[str], None]
) -> dict[str, tuple[str, str]]:
    present, merged = contents.documents(), {}
    for name, texts in edit.documents.items():
        before, after, now = map(json.loads, (*texts, present[name]))
        if name == "detections":  # a track's record is of its last detection, whole
            records = {track: after.get(track) for track in before | after}
            records = now | {t: r for t, r in records.items() if now.get(t) == before.get(t)}
            value = {track: record for track, record in records.items() if record}
        else:
            value = _merged((before, after, now), name, note)
        merged[name] = (present[name], json.dumps(value))
    after = contents.after(Edit("", documents=merged))
    return contents.changes_to(**{name: getattr(after, name) for name in merged})


def _merged(values: Sequence[Any], place: str, note: Callable[[str], None]) -> Any:
    """Of three JSON values, the last with the change from the first to the second."""
    before, after, now = values
    if after in (before, now):
        return now
    if now == before:
        return after
    if all(isinstance(value, dict) for value in values):
        parts = {
            key: _merged([value.get(key, _ABSENT) for value in values], f"{place}.{key}", note)
            for key in now | after
        }
        return {key: part for key, part in parts.items() if part is not _ABSENT}
    if all(isinstance(value, list) for value in values):
        if all(isinstance(item, str) for value in values for item in value):
            stays = [item for item in now if item in after or item not in before]
            return stays + [item for item in after if item not in before and item not in now]
        if all(_names(value) == _names(now) for value in values):
            return [
                _merged(items, f"{place}.{name}", note)
                for name, *items in zip(_names(now), *values, strict=True)
            ]
    note(f"`{place.removeprefix('recording.')}`")
    return after


def _names(items: list[Any]) -> list[Any]:
    """What tells a list's sensors, cameras or clips apart. Any other item stands for itself."""
    return [
        item.get("placement") or item.get("id") or item.get("source", {}).get("name") or item
        if isinstance(item, dict)
        else item
        for item in items
    ]


def _faults_left_behind(contents: Contents, edit: Edit) -> list[str]:
    """A sensor's faults move with it, but those that were marked later are not in the Edit."""
    if "recording" not in edit.documents:
        return []
    after = contents.after(Edit("", documents=edit.documents)).recording
    clocks = {sensor.placement: (sensor.offset_s, sensor.drift_ppm) for sensor in after.sensors}
    moved = {
        sensor.placement
        for sensor in contents.recording.sensors
        if clocks.get(sensor.placement) != (sensor.offset_s, sensor.drift_ppm)
    }
    replaced = set(edit.removed)
    return [
        f"the fault at {to_s(label.start_us):.3f} s, which would not move with the {spoken(name)}"
        for track, lane in contents.labels.lanes.items()
        if (name := faulted_placement(track)) and name in moved
        for label in lane.live
        if label not in replaced
    ]
