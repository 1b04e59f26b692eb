"""Checks for proposals that a new detection would change."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from annotation.edits.detection_inputs import (
    Inputs,
    detectors_run,
    inputs_of,
    present_record,
    repaired_otherwise,
    searched_tracks,
    stored_record,
)
from annotation.live.detection import detect, proposing
from annotation.live.live_review import LiveReview
from annotation.model.contents import Contents, Edit
from annotation.model.detection_record import DetectionRecord
from annotation.to_check.interface import Doubt, ReviewState
from core.base.arrays import norms
from core.base.clock import duration_text
from core.base.intervals import NEVER, Intervals
from core.base.placements import spoken
from core.base.progress import SILENT, Progress
from core.base.units import SECOND_US, to_us
from core.base.wording import enumerated, listed
from core.detectors.interface import Detector
from core.settings import MODEL
from core.signals.grid import ACC
from core.signals.sensor import Sensor

# A second in which acceleration varies by less than this holds no walk, and no movement of 5 cm.
STILL_MPS2 = 0.05
# A sleeper's wrist varies by less than this in most seconds, also on a noisy sensor.
RESTING_MPS2 = 0.3
_NO_DETECTOR_READS = ("p2p", "reach", "hold")


def earlier_method(subject: ReviewState) -> Iterator[Doubt]:
    if old := _of_earlier_method(subject.contents):
        yield Doubt(
            "earlier_method",
            "Detected by an earlier method",
            f"The proposals for {_titles(old)} come from an earlier version of Reachmark. This one "
            "proposes others, so the numbers cannot be compared with those of a new Review.",
            _detect_again(subject.contents, old),
            "Detect again",
            "detect_outdated",
            about=",".join(f"{detector.name} {detector.method}" for detector in old),
            can_be_noted=True,
        )


def outdated_detection(subject: ReviewState) -> Iterator[Doubt]:
    reasons = _reasons(subject.contents, subject.sensors)
    by_reason = defaultdict(list)
    for detector, own in reasons:
        for reason in own:
            by_reason[reason].append(detector)
    if by_reason:
        yield Doubt(
            "detection_out_of_date",
            "Detection is out of date",
            "Detection is out of date. "
            + " ".join(reason.format(_titles(own)) for reason, own in by_reason.items()),
            _detect_again(subject.contents, [detector for detector, _ in reasons]),
            "Detect again",
            "detect_outdated",
        )


def change_and_detect(
    review: LiveReview,
    make: Callable[[Contents], Edit],
    progress: Progress = SILENT,
    *,
    everything: bool = False,
) -> tuple[Edit, tuple[str, ...]]:
    """Make a change and bring all detection up to date with it, as one undo step.

    With `everything`, each detector that has been run is run again, as when samples have changed.
    Also gives a sentence for each thing that could not be searched.
    """
    review.require_editable()
    before = review.refresh()
    after = before.after(make(before))
    sensors = review.signals.sensors(after, progress=progress.part(0, 0.05))
    stale = [detector for detector, _ in _reasons(after, sensors)] + _of_earlier_method(after)
    if everything:
        stale = list(dict.fromkeys(detector for detector, _ in _open_tracks(after)))
    if not stale:
        return review.change(make), ()
    detected = detect(after, review.signals, _with_dependents(after, stale), progress.part(0.05, 1))

    def with_proposals(contents: Contents) -> Edit:
        edit = make(contents)
        if everything and not edit:
            return edit
        both = edit.followed_by(proposing(contents.after(edit), detected))
        # A proposal that the change moved and detection then replaced was never there.
        passing = set(edit.added) & set(both.removed[len(edit.removed) :])
        return replace(
            both,
            removed=edit.removed
            + tuple(x for x in both.removed[len(edit.removed) :] if x not in passing),
            added=tuple(x for x in edit.added if x not in passing) + both.added[len(edit.added) :],
        )

    return review.change(with_proposals), detected.skipped


def _titles(detectors: list[Detector[Any]]) -> str:
    return enumerated([detector.title for detector in detectors])


def _detect_again(contents: Contents, stale: list[Detector[Any]]) -> str:
    names = ",".join(_with_dependents(contents, stale))
    return (
        "Detect again, which replaces only untouched proposals "
        f"(`reachmark detect REVIEW --only {names}`)."
    )


def _with_dependents(contents: Contents, stale: list[Detector[Any]]) -> list[str]:
    """Each detector that has been run and comes after a stale one may build on it."""
    names, follows = [], False
    for detector in detectors_run(contents):
        if follows or detector in stale:
            names.append(detector.name)
            follows |= detector.name not in _NO_DETECTOR_READS
    return names


def _open_tracks(contents: Contents) -> Iterator[tuple[Detector[Any], str]]:
    """The searched tracks that a detector could still change."""
    for detector in detectors_run(contents):
        # Calibration is proposed only where there is none.
        if detector.name != "calibration" or not contents.labels["calibration"].live.time:
            tracks = searched_tracks(contents, detector)
            yield from ((detector, track) for track in tracks if _unchecked(contents, track))


def _unchecked(contents: Contents, track: str) -> Intervals:
    return Intervals.span(0, contents.recording.duration_us) - contents.checked(track)


def _of_earlier_method(contents: Contents) -> list[Detector[Any]]:
    old = []
    for detector, track in _open_tracks(contents):
        record = contents.detections.get(track)
        if (record.method if record else 1) < detector.method and detector not in old:
            old.append(detector)
    return old


def _reasons(
    contents: Contents, sensors: Mapping[str, Sensor]
) -> list[tuple[Detector[Any], list[str]]]:
    """Each detector that is out of date, and why: sentences with `{}` for what it finds."""
    found = []
    tracks = list(_open_tracks(contents))
    for detector in dict.fromkeys(detector for detector, _ in tracks):
        inputs, reasons = inputs_of(contents, detector), list[str]()
        unsearched, is_overrun = NEVER, False
        for track in (track for each, track in tracks if each is detector):
            then, now = (get(contents, detector, track) for get in (stored_record, present_record))
            if then == now:
                continue
            reasons += _other_inputs(contents, then, now, inputs)
            changed = _CHANGED_TIME.get(detector.name, _regained)(then, now, sensors)
            unsearched |= _worth_a_search(contents, sensors, track, now, changed, inputs)
            is_overrun |= bool(_untouched(contents, track, now.barred - then.barred))
        if unsearched:
            reasons.append(
                f"Faults, repairs, walking or sleep have changed, and "
                f"{duration_text(unsearched.total_s)} has not been searched for {{}} since."
            )
        if is_overrun:
            reasons.append("Proposed {} lie in time that has since been labelled walking or sleep.")
        if reasons:
            found.append((detector, list(dict.fromkeys(reasons))))
    return found


def _other_inputs(
    contents: Contents, then: DetectionRecord, now: DetectionRecord, inputs: Inputs
) -> Iterator[str]:
    """A setting that only one of the two versions has is no change."""
    keys = [key for key, value in now.settings.items() if then.settings.get(key, value) != value]
    if MODEL in keys:
        yield "The search for {} used another walking model."
    if keys := [key for key in keys if key != MODEL]:
        more = f" and {len(keys) - 3} more" if len(keys) > 4 else ""
        names = ", ".join(f"`{key}`" for key in keys[:3]) + more if more else listed(keys)
        yield f"The search for {{}} used other settings ({names})."
    for placement, sensor in now.sensors.items():
        was = then.sensors.get(placement, sensor)
        shift_s = sensor.offset_s - was.offset_s
        length_s = contents.recording.sensor(placement).length_s
        at_end_s = shift_s + (sensor.drift_ppm - was.drift_ppm) * length_s / 1e6
        if max(abs(shift_s), abs(at_end_s)) > inputs.slack_s:
            yield f"The {spoken(placement)} sensor has been synced since the search for {{}}."
        if was.axis != sensor.axis:
            yield f"The search for {{}} used another forearm axis for the {spoken(placement)}."
    if then.labels != now.labels:
        yield "The search for {} used other calibration or task labels."


def _regained(
    then: DetectionRecord, now: DetectionRecord, sensors: Mapping[str, Sensor]
) -> Intervals:
    """For a detector that needs all of its sensors: the time that it could not search before."""
    time = then.barred
    for name, sensor in now.sensors.items():
        was = then.sensors.get(name, sensor)
        time |= was.faults | repaired_otherwise(was.repairs, sensor.repairs)
    for name in now.sensors:
        time &= sensors[name].valid
    return time - now.barred


def _on_any_sensor(
    then: DetectionRecord, now: DetectionRecord, sensors: Mapping[str, Sensor], ranked: bool = False
) -> Intervals:
    """For a detector that takes what sensors there are: the valid time in which those differ.

    If they are `ranked`, a change to one is of no account while a better one is as it was.
    """
    time = valid = settled = NEVER
    for name, sensor in now.sensors.items():
        was = then.sensors.get(name, sensor)
        changed = (was.faults - sensor.faults) | (sensor.faults - was.faults)
        changed |= repaired_otherwise(was.repairs, sensor.repairs)
        time |= (changed & sensors[name].grid.recorded) - settled
        valid |= sensors[name].valid
        if ranked:
            settled |= sensors[name].valid - changed
    return time & valid


_CHANGED_TIME: dict[str, Callable[..., Intervals]] = {
    "walking": partial(_on_any_sensor, ranked=True),
    "sleep": _on_any_sensor,
}


def _worth_a_search(
    contents: Contents,
    sensors: Mapping[str, Sensor],
    track: str,
    now: DetectionRecord,
    changed: Intervals,
    inputs: Inputs,
) -> Intervals:
    """The parts of `changed` that nobody has decided on, and in which something could be found."""
    lane = contents.labels[track]
    time = (changed & _unchecked(contents, track)) - lane.accepted.time - lane.rejected.time
    time = time.at_least(to_us(inputs.shortest_s))
    if not time or track == "posture":  # a person has a posture however still they are
        return time
    used = [sensors[name] for name in now.sensors]
    if track == "sleep":
        promising = (time - _moving(used, time, RESTING_MPS2)).at_least(to_us(inputs.shortest_s))
    else:
        promising = _moving(used, time, STILL_MPS2)
    keep = (promising | _untouched(contents, track, time)).overlaps(time.starts, time.ends)
    return Intervals(time.starts[keep], time.ends[keep])


def _moving(sensors: list[Sensor], time: Intervals, least_mps2: float) -> Intervals:
    """The seconds of `time` in which any of the sensors is valid and moves."""
    found = NEVER
    first, last = int(time.starts[0]) // SECOND_US, int(time.ends[-1]) // SECOND_US + 1
    for sensor in sensors:
        spread = norms(np.nan_to_num(sensor.grid.sd_per_second[first:last, ACC]))
        found |= (
            Intervals.from_mask(spread > least_mps2, SECOND_US, first * SECOND_US) & sensor.valid
        )
    return found & time


def _untouched(contents: Contents, track: str, time: Intervals) -> Intervals:
    """The proposals that share some of `time`, and that a detector would replace."""
    if not time:
        return NEVER
    live, checked = contents.labels[track].live, contents.checked(track)
    near = live.where(time.overlaps(*live.spans) & ~checked.overlaps(*live.spans))
    return Intervals.of(label[1:3] for label in near if label.is_untouched)
