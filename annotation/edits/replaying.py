"""Making an Edit that was made upon other contents fit the present ones.

Taking back an earlier step, bringing back steps that were set aside, and merging another copy are
all this. Where other work changed the same label or value, that is a conflict. The replayed Edit
wins it unless told otherwise, but a person's label always wins over an untouched proposal.
"""

import json
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from annotation.edits.draft import carved, remains
from annotation.model.contents import Contents, Edit
from annotation.model.faults import time_of
from annotation.model.labels import NEW, REJECTED, Label, LabelArray, by_track
from annotation.model.recording import Recording
from annotation.model.scheme import Scheme, check_scheme
from annotation.model.tracks import fault_track, is_checked_time
from core.base.errors import ReachmarkError
from core.base.intervals import Intervals
from core.base.placements import spoken
from core.base.units import to_s
from core.base.wording import counted

MOST_NAMED = 3  # conflicts in one message
_ABSENT = object()  # in place of the value of a key that a document lacks


class Conflict(NamedTuple):
    what: str  # as in "the P2P label at 12.300 s on `p2p_left`"; it tells conflicts apart
    here: str  # the present version, in words
    there: str  # the replayed one

    @property
    def title(self) -> str:
        return (self.what[0].upper() + self.what[1:]).replace("`", "")


class Replay(NamedTuple):
    edit: Edit
    conflicts: list[Conflict]


Settle = Callable[[Conflict], bool]  # notes a conflict, and says whether the replayed Edit wins it


def take_back(contents: Contents, step: Edit) -> Edit:
    """The Edit that takes back one earlier step. Refuses where that would cost later work."""
    edit, conflicts = replayed(contents, step.inverse)
    if conflicts:
        raise ReachmarkError(
            f"“{step.description}” cannot be taken back alone, since later work rests on it or is "
            f"in its way: {in_words(conflicts)}. Take back that work first."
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


def overruled(conflicts: Sequence[Conflict]) -> str:
    """For the user, after `bring_back` has met conflicts."""
    return (
        "Where later work had changed the same thing, the steps that were brought back won: "
        f"{in_words(conflicts)}. Undo returns to how it was."
    )


def in_words(conflicts: Sequence[Conflict]) -> str:
    named = [each.what for each in conflicts[:MOST_NAMED]]
    if more := len(conflicts) - len(named):
        named.append(f"and {more:,} more")
    return "; ".join(named)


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


def replayed(contents: Contents, edit: Edit, kept: Collection[str] = ()) -> Replay:
    """What `edit` did, as an Edit of these contents. It loses the conflicts named in `kept`."""
    conflicts: dict[str, Conflict] = {}

    def settle(conflict: Conflict) -> bool:
        conflicts[conflict.what] = conflict
        return conflict.what not in kept

    olds, news = by_track(edit.removed), by_track(edit.added)
    removed: list[Label] = []
    added: list[Label] = []
    for track in sorted(olds.keys() | news.keys()):
        lane = _Lane(contents, track)
        if is_checked_time(track):
            gone, new = lane.replayed_as_time(olds[track], news[track])
        else:
            gone, new = lane.replayed(olds[track], news[track], settle)
        removed, added = removed + gone, added + new
    documents = _documents(contents, edit, settle)
    fitted = Edit("", tuple(removed), _with_free_ids(contents, removed, added), documents)
    return Replay(fitted, list(conflicts.values()))


class _Lane:
    """The present labels of one track, and what replaying a change does to them."""

    def __init__(self, contents: Contents, track: str) -> None:
        self._track, lane = contents.track(track), contents.labels[track]
        self._live = lane.live
        self._by_id = {label.id: label for label in lane}
        self._by_essence = {_essence(label): label for label in self._by_id.values()}

    def replayed(
        self, old: list[Label], new: list[Label], settle: Settle
    ) -> tuple[list[Label], list[Label]]:
        """The labels to remove and to add, so that `new` stands in place of `old`."""
        removed: dict[int, Label] = {}
        added: list[Label] = []
        in_the_way: dict[int, Label] = {}
        for before, after in _related(old, new):
            gone, others, is_changed = self._affected(before, after)
            if is_changed or others:
                here = list(dict.fromkeys([*gone, *others] if is_changed else others))
                if all(label.is_untouched for label in (*before, *after)):
                    continue  # a detector's doing, where a person has been since
                only_proposals = not is_changed and all(label.is_untouched for label in here)
                if not only_proposals and not settle(self._conflict(before, after, here, gone)):
                    continue
            removed |= {label.id: label for label in gone}
            in_the_way |= {label.id: label for label in others}
            added += [label for label in after if _essence(label) not in self._by_essence]
        time = time_of([label for label in added if label.state != REJECTED])
        for label in in_the_way.values():
            if label.id not in removed and self._track.is_stretch:
                added += remains(label, time, is_stretch=True)
        return list((removed | in_the_way).values()), added

    def replayed_as_time(
        self, old: list[Label], new: list[Label]
    ) -> tuple[list[Label], list[Label]]:
        """Each decision extends one label of checked time, so a conflict is settled as time."""
        gone, others, is_changed = self._affected(old, new)
        if not (is_changed or others):
            return gone, [label for label in new if _essence(label) not in self._by_essence]
        before, after = (time_of([x for x in xs if x.state != REJECTED]) for xs in (old, new))
        lost, gained = before - after, after - before - self._live.time
        removed = list(self._live.where(lost.overlaps(*self._live.spans)))
        added = [piece for label in removed for piece in remains(label, lost, is_stretch=True)]
        for label in (each for each in new if each.state != REJECTED):
            added += carved(label, Intervals.span(label.start_us, label.end_us) & gained)
        return removed, added

    def _affected(
        self, old: list[Label], new: list[Label]
    ) -> tuple[list[Label], list[Label], bool]:
        """What stands for `old` now, the others under `new`, and whether `old` has changed."""
        wanted, gone, is_changed = set(map(_essence, new)), {}, False
        is_done = wanted <= self._by_essence.keys()
        for label in old:
            now = self._by_id.get(label.id)
            if now != label and (twin := self._by_essence.get(_essence(label))):
                now = twin  # a merge gave it another id
            if now and _essence(now) in wanted:
                continue
            if now and _essence(now) == _essence(label):
                gone[now.id] = now
            elif now and any(_overlap(now, each) for each in (label, *new)):
                gone[now.id], is_changed = now, True
            elif now or not is_done:
                is_changed = True  # it was deleted or moved away, and its id may be another's
        under = [
            other
            for label in new
            if label.state != REJECTED and not label.is_point
            if _essence(label) not in self._by_essence
            for other in self._under(label)
            if other.id not in gone
        ]
        return list(gone.values()), under, is_changed

    def _under(self, label: Label) -> LabelArray:
        first = self._live.ends.searchsorted(label.start_us, "right")
        return self._live.where(slice(first, self._live.starts.searchsorted(label.end_us)))

    def _conflict(
        self, before: list[Label], after: list[Label], here: list[Label], gone: list[Label]
    ) -> Conflict:
        at_us = min(label.start_us for label in here or before or after)
        what = f"the {self._track.noun} at {to_s(at_us):.3f} s on `{self._track.name}`"
        return Conflict(what, _labels_in_words(list({*here, *gone})), _labels_in_words(after))


def _related(old: list[Label], new: list[Label]) -> Iterator[tuple[list[Label], list[Label]]]:
    """Split a track's change into parts, none of which shares an id or time with another."""
    spans: dict[int, tuple[int, int]] = {}
    for label in (*old, *new):
        start_us, end_us = spans.get(label.id, label[1:3])
        spans[label.id] = (min(start_us, label.start_us), max(end_us, label.end_us))
    part_of, count, reached_us = {}, 0, -math.inf
    for label_id, (start_us, end_us) in sorted(spans.items(), key=lambda item: item[1]):
        count += start_us >= reached_us
        part_of[label_id], reached_us = count, max(reached_us, end_us)
    parts: defaultdict[int, tuple[list[Label], list[Label]]] = defaultdict(lambda: ([], []))
    for side, labels in enumerate((old, new)):
        for label in labels:
            parts[part_of[label.id]][side].append(label)
    return (parts[number] for number in sorted(parts))


def _essence(label: Label) -> Label:
    """Two people who made the same decision are not in conflict."""
    return label._replace(id=NEW, rater="")


def _labels_in_words(labels: list[Label]) -> str:
    words = [
        f"{label.state} {label.value}, {to_s(label.start_us):.3f} to {to_s(label.end_us):.3f} s"
        + "".join(f", {name} {value}" for name, value in label.attribute_values.items())
        + f", “{label.note}”" * bool(label.note)
        for label in sorted(labels, key=lambda label: label.start_us)[:MOST_NAMED]
    ]
    return "; ".join(words + ["…"] * (len(labels) > MOST_NAMED)) or "no label"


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


def _overlap(label: Label, other: Label) -> bool:
    is_same_time = label[1:3] == other[1:3]  # as two points can be
    return is_same_time or (label.start_us < other.end_us and other.start_us < label.end_us)


def _documents(contents: Contents, edit: Edit, settle: Settle) -> dict[str, tuple[str, str]]:
    present, merged = contents.documents(), {}
    for name, texts in edit.documents.items():
        before, after, now = map(json.loads, (*texts, present[name]))
        if name == "detections":  # a track's record is of its last detection, whole
            records = {track: after.get(track) for track in before | after}
            records = now | {t: r for t, r in records.items() if now.get(t) == before.get(t)}
            value = {track: record for track, record in records.items() if record}
        else:
            value = _merged((before, after, now), name, settle)
        merged[name] = (present[name], json.dumps(value))
    if "scheme" in merged and (clash := _clash_in(merged["scheme"][1])):
        # Each is a sound scheme, but the two together are not: take one of them whole.
        wins = settle(Conflict("the scheme", "its keys and names as they are", clash))
        merged["scheme"] = (
            present["scheme"],
            edit.documents["scheme"][1] if wins else present["scheme"],
        )
    if "recording" in merged:
        behind = _faults_left_behind(contents, merged["recording"][1], edit)
        if behind and not settle(behind):
            del merged["recording"]
    after = contents.after(Edit("", documents=merged))
    return contents.changes_to(**{name: getattr(after, name) for name in merged})


def _clash_in(scheme: str) -> str | None:
    try:
        check_scheme(Scheme.from_json(json.loads(scheme)))
    except ReachmarkError as error:
        return str(error)
    return None


def _merged(values: Sequence[Any], place: str, settle: Settle) -> Any:
    """Of three JSON values, the last with the change from the first to the second."""
    before, after, now = values
    if after in (before, now):
        return now
    if now == before:
        return after
    if place.startswith(("scheme.", "own_values.")):
        # A track or a list that one side lacks is empty there: what the other side added stays.
        given = after if now is _ABSENT else now
        if isinstance(given, list | dict):
            empty = {"name": given["name"]} if isinstance(given, dict) else []
            values = before, after, now = [empty if x is _ABSENT else x for x in values]
    if all(isinstance(value, dict) for value in values):
        parts = {
            key: _merged([value.get(key, _ABSENT) for value in values], f"{place}.{key}", settle)
            for key in now | after
        }
        return {key: part for key, part in parts.items() if part is not _ABSENT}
    if all(isinstance(value, list) for value in values):
        if all(isinstance(item, str) for value in values for item in value):
            stays = [item for item in now if item in after or item not in before]
            return stays + [item for item in after if item not in before and item not in now]
        if place.startswith("scheme."):
            return _merged_by_name(values, place, settle)
        if all(_names(value) == _names(now) for value in values):
            return [
                _merged(items, f"{place}.{name}", settle)
                for name, *items in zip(_names(now), *values, strict=True)
            ]
    here, there = ("nothing" if v is _ABSENT else json.dumps(v)[:120] for v in (now, after))
    return after if settle(Conflict(f"`{place.removeprefix('recording.')}`", here, there)) else now


def _merged_by_name(values: Sequence[list[Any]], place: str, settle: Settle) -> list[Any]:
    """Merge a scheme's lists of tracks, values or attributes, one named item at a time."""
    named = [{item["name"]: item for item in value} for value in values]
    order = _merged([list(each) for each in named], place, settle)
    parts = (
        _merged([each.get(name, _ABSENT) for each in named], f"{place}.{name}", settle)
        for name in dict.fromkeys([*order, *named[2], *named[1]])
    )
    return [part for part in parts if part is not _ABSENT]


def _names(items: list[Any]) -> list[Any]:
    """What tells a list's sensors, cameras or clips apart. Any other item stands for itself."""
    return [
        item.get("placement") or item.get("id") or item.get("source", {}).get("name") or item
        if isinstance(item, dict)
        else item
        for item in items
    ]


def _faults_left_behind(contents: Contents, recording: str, edit: Edit) -> Conflict | None:
    """A sensor's faults move with it, but those that other work marked are not in the Edit."""
    after = Recording.from_json(json.loads(recording))
    clocks = {sensor.placement: (sensor.offset_s, sensor.drift_ppm) for sensor in after.sensors}
    moved_along = set(edit.removed)
    for sensor in contents.recording.sensors:
        faults = contents.labels[fault_track(sensor.placement)].live
        clock = clocks.get(sensor.placement)
        if clock and clock != (sensor.offset_s, sensor.drift_ppm) and set(faults) - moved_along:
            return Conflict(
                f"the sync of the {spoken(sensor.placement)}, whose faults would not move with it",
                f"an offset of {sensor.offset_s:g} s",
                f"an offset of {clock[0]:g} s",
            )
    return None
