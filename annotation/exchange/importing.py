"""Bringing a file's labels into a Review as one Edit, without dropping any silently."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from annotation.edits.draft import Draft
from annotation.exchange import coding
from annotation.exchange.clock_times import by_the_clock
from annotation.exchange.interface import LabelFile, built_in_track, span_ms
from annotation.exchange.spreadsheet import one_line
from annotation.exchange.timing import Clock, retimed
from annotation.live.scope import TRACKS
from annotation.model.contents import Contents, Edit
from annotation.model.labels import ACCEPTED, NEW, REJECTED, Label, LabelArray, by_track
from annotation.model.tracks import (
    BUILT_IN,
    checked_name,
    checked_track,
    faulted_placement,
    is_checked_time,
)
from core.base.errors import ReachmarkError
from core.base.intervals import Intervals
from core.base.units import to_s, to_us
from core.base.wording import counted, listed
from core.tables.limits import TooLarge

PREVIEW_COLUMNS = ("tier", "track", "start_s", "end_s", "value", "result", "note")
MOST_TRACKS = 500
_NO_LENGTH, _THERE = "left out: no length", "left out: there already"


@dataclass(frozen=True)
class LabelImportChoices:
    """A person's choices on how to import a file."""

    observation: str | None = None
    # From a tier, or BORIS's behaviour or subject, to a track; None skips it.
    tiers: Mapping[str, str | None] = field(default_factory=dict)
    clock: Clock = None
    points_s: float | None = None  # the length that point events are given; None keeps them points
    times_of_day: bool | None = None  # whether 13:15:00 is one; None reads it as elapsed, and warns
    date_order: str | None = None


class EventOutcome(NamedTuple):
    """What an import does with one event of the file."""

    tier: str
    label: Label  # in Recording time, on the track where it ends up
    result: str


@dataclass(frozen=True)
class LabelImportPlan:
    edit: Edit
    notes: Sequence[str]
    outcomes: Sequence[EventOutcome]  # one for each event of the file, in order of time

    def rows(self) -> Iterator[tuple[object, ...]]:
        for tier, x, result in self.outcomes:
            yield tier, x.track, to_s(x.start_us), to_s(x.end_us), x.value, result, x.note


def import_labels(
    contents: Contents,
    file: LabelFile,
    track: str | None,
    rater: str | None,
    warn: Callable[[str], None],
    choices: LabelImportChoices | None = None,
) -> Edit:
    planned = plan(contents, file, track, rater, choices or LabelImportChoices())
    for note in planned.notes:
        warn(note)
    return planned.edit


def plan(
    contents: Contents,
    file: LabelFile,
    track: str | None,
    rater: str | None,
    choices: LabelImportChoices,
) -> LabelImportPlan:
    """Work out an import. `track` takes every unmapped tier, and `rater` labels that name none."""
    file = file.observation(choices.observation)
    if isinstance(choices.clock, int) and (file.needs_clock or choices.times_of_day):
        raise ReachmarkError(f"`{file.name}` gives times of day, so no camera's clock applies.")
    file = by_the_clock(file, contents.recording, choices.times_of_day, choices.date_order)
    notes, events = list(file.warnings), file.labels + file.points
    targets = _spelt_alike(_targets(contents, file, track, choices.tiers), contents.track_names)
    dependent = {
        name: parent
        for name in targets.keys() - choices.tiers.keys()
        if (parent := file.tier(name).parent) and targets[parent] is not None
    }
    given = coding.dependent_attributes(file, events, dependent)
    point_us = _point_us(choices.points_s)
    timed = retimed(contents.recording, file, events, choices.clock, notes.append)
    # Until they are placed, the labels carry their number in the file as their id.
    outcomes: dict[int, tuple[Label, str]] = {}
    labels = []
    for number, label in enumerate(timed):
        if label.track in dependent:
            described = label._replace(track=targets[dependent[label.track]] or "")
            outcomes[number] = described, f"attribute {label.track}"
            continue
        if (target := targets[label.track]) is None:
            outcomes[number] = label._replace(track=""), "skipped"
            continue
        label = _completed(contents, file, label, target, rater or "")
        label = label.with_attributes(given[number]) if number in given else label
        if label.duration_us or point_us or _takes_points(label.track):
            end_us = label.end_us if label.duration_us else label.start_us + point_us
            labels.append(label._replace(end_us=end_us, id=number))
        else:
            outcomes[number] = label, _NO_LENGTH
    if points := [label for label, result in outcomes.values() if result == _NO_LENGTH]:
        times = ", ".join(f"{to_s(point.start_us):g}" for point in points[:5])
        notes.append(
            f"`{file.name}` has {len(points)} event(s) with no length, which were left out "
            f"(at {times} s), since faults and checked time take no points. They can be kept as "
            "short labels (`--keep-points 0.1`)."
        )
    if dependent:
        notes.append(
            f"These tiers become attributes of their parents' labels: {listed(sorted(dependent))}. "
            "To make a track of one instead, name a track for it (`--map TIER=TRACK`)."
        )
    labels = coding.as_in_scheme(contents, file.name, labels, notes.append)
    require_few_tracks(file.name, labels)
    _check_times(contents, file, labels, notes.append)
    _check_postures(file, labels, timed, notes.append)
    new, filled = _new(contents, labels)
    if len(new) < len(labels):
        notes.append(
            f"{len(labels) - len(new)} label(s) of `{file.name}` were in the Review already."
        )
    outcomes |= {label.id: (label, _THERE) for label in labels}
    outcomes |= {number: (label, "gains attributes") for number, label in filled.items()}
    outcomes |= {x.id: (x, "added as rejected") for x in new if x.state == REJECTED}

    draft, changed = Draft(contents), {label.id: label for label in filled.values()}
    if changed:
        notes.append(f"{len(changed)} of those get attributes that they lacked.")
    draft.remove(contents.labels.with_ids(changed))
    draft.set_aside(changed.values())
    draft.set_aside(label._replace(id=NEW) for label in new if label.state == REJECTED)
    placed = _placed(contents, [label for label in new if label.state != REJECTED], notes.append)
    draft.place([label._replace(id=NEW) for label in placed])
    edit = draft.edit(f"Imported {counted(len(new), 'label')} from {file.name}")
    edit = coding.with_new_tracks(contents, edit)
    replaced = by_track(label for label in edit.removed if label.id not in changed)
    gone = {name: LabelArray.of(group) for name, group in replaced.items()}
    for label in placed:
        outcomes[label.id] = label, _result(contents, label, outcomes[label.id][0].track, gone)
    listed_outcomes = (
        EventOutcome(events[number].track, *outcome) for number, outcome in sorted(outcomes.items())
    )
    return LabelImportPlan(
        edit, notes, sorted(listed_outcomes, key=lambda outcome: outcome.label.start_us)
    )


def require_few_tracks(name: str, labels: list[Label]) -> None:
    """Refuse a file that needs too many tracks, counting those for labels that overlap."""
    tracks, count = by_track(labels), 0
    for own in tracks.values():
        spans = np.array([x[1:3] for x in own if x.state != REJECTED and x.duration_us] or [(0, 1)])
        starts, ends = np.sort(spans, axis=0).T
        count += int((np.arange(len(starts)) + 1 - ends.searchsorted(starts, "right")).max())
        if count > MOST_TRACKS:
            raise TooLarge(
                name,
                f"{MOST_TRACKS} tracks, with those for labels that overlap",
                "Check its `track` column, and that it holds one recording's labels",
            )


def spread(
    labels: list[Label], track: str, taken: dict[str, Intervals], warn: Callable[[str], None]
) -> list[Label]:
    """Put labels on `track` where they fit, and the rest on `track_2`, `track_3` and so on."""
    # Accepted labels are placed first.
    waiting = sorted(labels, key=lambda label: (label.state != ACCEPTED, label.start_us))
    placed: list[Label] = []
    number = 1
    while waiting:
        name = track if number == 1 else f"{track}_{number}"
        left: list[Label] = []
        for accepted in (True, False):
            group = [label for label in waiting if (label.state == ACCEPTED) == accepted]
            fitting, others = _fit(group, taken.get(name, Intervals()))
            taken[name] = taken.get(name, Intervals()) | Intervals.of(x[1:3] for x in fitting)
            placed += [label._replace(track=name) for label in fitting]
            left += others
        waiting, number = left, number + 1
    for name, count in Counter(label.track for label in placed if label.track != track).items():
        ignored = ", which the metrics do not count" * (track in (*TRACKS, "checked"))
        warn(f"{count} label(s) overlap others on `{track}`, and went to `{name}`{ignored}.")
    return placed


def _takes_points(track: str) -> bool:
    return not faulted_placement(track) and not is_checked_time(track)


def _targets(
    contents: Contents, file: LabelFile, track: str | None, mapped: Mapping[str, str | None]
) -> dict[str, str | None]:
    names = {
        n: (n, file.tier(n).behaviour or n, file.tier(n).subject or n) for n in file.tier_names
    }
    if unknown := set(mapped).difference(*names.values()):
        raise ReachmarkError(
            f"`{file.name}` has no tier {listed(sorted(unknown))}. It has: {listed(names)}."
        )
    targets = {
        name: next(
            (mapped[key] for key in keys if key in mapped),
            track or coding.usual_track(contents, file.tier(name)),
        )
        for name, keys in names.items()
    }
    for name in targets.keys() - mapped.keys():
        if checked := coding.checked_by(name):  # it goes where that track's labels go
            target = targets.get(checked, checked)
            targets[name] = target and checked_track(target)
    return targets


def _spelt_alike(targets: Mapping[str, str | None], known: Sequence[str]) -> dict[str, str | None]:
    """Match targets to known tracks in Unicode, since macOS may store `é` as two characters."""
    tracks = {normalize("NFC", name): name for name in known}
    return {
        tier: track and tracks.setdefault(normalize("NFC", track), track)
        for tier, track in targets.items()
    }


def _point_us(seconds: float | None) -> int:
    if seconds is not None and not 0.001 <= seconds <= 3600:
        raise ReachmarkError(f"A point cannot last {seconds:g} s. Give 0.001 to 3600 seconds.")
    return to_us(seconds or 0)


def _completed(contents: Contents, file: LabelFile, label: Label, track: str, rater: str) -> Label:
    if not track:
        raise ReachmarkError(
            f"`{file.name}` names no track for the label at {to_s(label.start_us):g} s. Add a "
            "`track` column, or choose one for the whole file (`--track`)."
        )
    spec, value = contents.track(checked_name(track)), label.value
    behaviour = file.tier(label.track).behaviour
    if built_in_track(behaviour) == spec.name:  # `posture: sitting` has the value `sitting`
        value = value.removeprefix(behaviour).removeprefix(": ")
    elif label.attributes and any(each.name == behaviour for each in spec.scheme.values):
        value = behaviour  # without its modifiers, which are attributes
    has_usual_value = is_checked_time(spec.name) or (spec.is_built_in and not label.is_point)
    return label._replace(
        track=spec.name,
        value=value or (spec.usual_value if has_usual_value else ""),
        rater=label.rater or ("" if label.is_untouched else rater),
    )


def _check_times(
    contents: Contents, file: LabelFile, labels: list[Label], warn: Callable[[str], None]
) -> None:
    duration_us = contents.recording.duration_us
    outside = [
        x
        for x in labels
        if not (
            0 <= x.start_us <= duration_us
            if x.is_point
            else x.end_us > 0 and x.start_us < duration_us
        )
    ]
    span = f"the Recording (0 to {to_s(duration_us):g} s)"
    if outside and len(outside) == len(labels):
        raise ReachmarkError(
            f"All labels of `{file.name}` lie outside {span}; the first starts at "
            f"{to_s(outside[0].start_us):.3f}. Give times in seconds from the Recording's start, "
            "or choose the camera that they were timed by (`--camera N`)."
        )
    if outside:
        warn(f"{len(outside)} label(s) of `{file.name}` lie outside {span}. They are kept.")


def _check_postures(
    file: LabelFile, labels: list[Label], as_read: Sequence[Label], warn: Callable[[str], None]
) -> None:
    """Warn of postures with a missing or unknown value, since the metrics read that value."""
    spec = BUILT_IN["posture"]
    postures = [label for label in labels if label.track == spec.name and not label.is_point]
    remedy = f"The values are: {', '.join(spec.values)}."
    if bare := sum(not as_read[label.id].value for label in postures):
        warn(
            f"{bare} posture label(s) of `{file.name}` have no value, and were taken as "
            f"`{spec.usual_value}`. {remedy}"
        )
    if unknown := sorted({label.value for label in postures}.difference(spec.values)):
        warn(
            f"`{file.name}` has postures that the metrics do not know: {listed(unknown)}. "
            f"They are kept, and add to no posture's time. {remedy}"
        )


def _new(contents: Contents, labels: list[Label]) -> tuple[list[Label], dict[int, Label]]:
    """The labels that the Review lacks, allowing for formats that round or omit.

    Also returns, by the id of each label that only adds attributes, the Review's with them added.
    """

    def essence(label: Label, track: str) -> tuple[object, ...]:
        return track, span_ms(label), label.is_point, one_line(label.value), label.state

    there = defaultdict(list)
    for old in contents.labels:
        # What an earlier import moved on to `x_2` is there too.
        for track in {old.track, re.sub(r"_\d+$", "", old.track)}:
            there[essence(old, track)].append(old)
    new, filled = [], {}
    for label in labels:
        same = [old for old in there.get(essence(label, label.track), ()) if _agrees(label, old)]
        if not same:
            new.append(label)
        elif all(label.attribute_values.keys() - old.attribute_values.keys() for old in same):
            filled[label.id] = same[0].with_attributes(
                {**label.attribute_values, **same[0].attribute_values}
            )
    return new, filled


def _agrees(label: Label, old: Label) -> bool:
    """Whether the rater, note and attributes that a label gives are those of `old`, if any."""
    had = old.attribute_values
    return (
        label.rater in ("", old.rater)
        and one_line(label.note) in ("", one_line(old.note))
        and all(had.get(name, x).split() == x.split() for name, x in label.attribute_values.items())
    )


def _placed(contents: Contents, labels: list[Label], warn: Callable[[str], None]) -> list[Label]:
    waiting = by_track(label for label in labels if not label.is_point)
    placed = [label for label in labels if label.is_point]
    taken = {name: lane.accepted.time for name, lane in contents.labels.lanes.items()}
    for name in sorted(waiting, key=len, reverse=True):  # a file's own `x_2` before `x` overflows
        if coding.checked_by(name):
            placed += _not_yet_checked(waiting[name], taken.get(name, Intervals()))
            continue
        placed += spread(waiting[name], name, taken, warn)
        placement = faulted_placement(name)
        if name.startswith("fault_") and placement not in contents.recording.placements:
            warn(f"`{name}` names none of this Recording's sensors, so it excludes no time.")
    return placed


def _not_yet_checked(labels: list[Label], checked: Intervals) -> Iterator[Label]:
    """Cut one track's checked time to what is new. It has no track to overflow to."""
    reached_us = min(label.start_us for label in labels)
    for label in sorted(labels, key=lambda label: label.start_us):
        start_us, reached_us = max(label.start_us, reached_us), max(label.end_us, reached_us)
        if start_us < label.end_us:
            rest = Intervals.span(start_us, label.end_us) - checked.clipped(start_us, label.end_us)
            yield from (label._replace(start_us=a, end_us=b) for a, b in rest)


def _result(contents: Contents, label: Label, wanted: str, gone: Mapping[str, LabelArray]) -> str:
    if label.is_point:
        return "added as a point"
    if label.track != wanted:
        return f"overflows from {wanted}"
    if (removed := gone.get(label.track)) is not None and (
        count := int(removed.starts.searchsorted(label.end_us))
        - int(removed.ends.searchsorted(label.start_us, "right"))
    ):
        verb = "trims" if contents.track(label.track).is_stretch else "replaces"
        return f"{verb} {counted(count, 'proposal')}"
    return "added"


def _fit(labels: list[Label], taken: Intervals) -> tuple[list[Label], list[Label]]:
    fitting: list[Label] = []
    others = []
    blocked = taken.overlaps([x.start_us for x in labels], [x.end_us for x in labels]).tolist()
    for label, is_blocked in zip(labels, blocked, strict=True):
        if is_blocked or (fitting and label.start_us < fitting[-1].end_us):
            others.append(label)
        else:
            fitting.append(label)
    return fitting, others
