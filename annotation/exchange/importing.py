"""Bringing a file's labels into a Review as one Edit, without dropping any silently."""

import re
from collections import Counter
from collections.abc import Callable

from annotation.contents import Contents, Edit
from annotation.draft import Draft
from annotation.exchange.interface import LabelFile
from annotation.labels import ACCEPTED, REJECTED, Label, by_track
from annotation.scope import TRACKS
from annotation.tracks import checked_name, faulted_placement
from core.errors import ReachmarkError
from core.intervals import Intervals
from core.units import to_s


def import_labels(
    contents: Contents,
    file: LabelFile,
    track: str | None,
    rater: str | None,
    warn: Callable[[str], None],
) -> Edit:
    """`track` takes every label; `rater` is for those that name none."""
    labels = [_completed(contents, file, label, track, rater or "") for label in file.labels]
    _check_times(contents, file, labels, warn)
    for warning in file.warnings:
        warn(warning)
    if file.points:
        times = ", ".join(f"{to_s(point.start_us):g}" for point in file.points[:5])
        warn(
            f"`{file.name}` has {len(file.points)} event(s) with no length, which were left out "
            f"(at {times} s). Give them an end after their start to import them."
        )
    there = {_essence(label) for label in contents.labels}
    # What an earlier import moved on to `x_2` is there too.
    there |= {(re.sub(r"_\d+$", "", str(name)), *rest) for name, *rest in there}
    new = [label for label in labels if _essence(label) not in there]
    if len(new) < len(labels):
        warn(f"{len(labels) - len(new)} label(s) of `{file.name}` were in the Review already.")

    draft, placed = Draft(contents), []
    draft.set_aside(label for label in new if label.state == REJECTED)
    waiting = by_track(label for label in new if label.state != REJECTED)
    taken = {name: lane.accepted.time for name, lane in contents.labels.lanes.items()}
    for name in sorted(waiting, key=len, reverse=True):  # a file's own `x_2` before `x` overflows
        placed += _spread(waiting[name], name, taken, warn)
        placement = faulted_placement(name)
        if name.startswith("fault_") and placement not in contents.recording.placements:
            warn(f"`{name}` names none of this Recording's sensors, so it excludes no time.")
    draft.place(placed)
    return draft.edit(f"Imported {len(new):,} label{'s' * (len(new) != 1)} from {file.name}")


def _completed(
    contents: Contents, file: LabelFile, label: Label, track: str | None, rater: str
) -> Label:
    if not (track or label.track):
        raise ReachmarkError(
            f"`{file.name}` names no track for the label at {to_s(label.start_us):g} s. Add a "
            "`track` column, or choose one for the whole file (`--track`)."
        )
    spec = contents.track(checked_name(track or label.track))
    return label._replace(
        track=spec.name,
        value=label.value or (spec.usual_value if spec.is_built_in else ""),
        rater=label.rater or ("" if label.is_untouched else rater),
    )


def _check_times(
    contents: Contents, file: LabelFile, labels: list[Label], warn: Callable[[str], None]
) -> None:
    duration_us = contents.recording.duration_us
    outside = [label for label in labels if label.end_us <= 0 or label.start_us >= duration_us]
    span = f"the Recording (0 to {to_s(duration_us):g} s)"
    if outside and len(outside) == len(labels):
        raise ReachmarkError(
            f"All labels of `{file.name}` lie outside {span}; the first starts at "
            f"{to_s(outside[0].start_us):.3f}. Give times in seconds from the Recording's start."
        )
    if outside:
        warn(f"{len(outside)} label(s) of `{file.name}` lie outside {span}. They are kept.")


def _essence(label: Label) -> tuple[object, ...]:
    return label._replace(origin="", confidence=None)[: Label._fields.index("note") + 1]


def _spread(
    labels: list[Label], track: str, taken: dict[str, Intervals], warn: Callable[[str], None]
) -> list[Label]:
    """Onto `track` where there is room, and else onto `track_2`, `track_3` and so on."""
    # Accepted labels get the room first.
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
