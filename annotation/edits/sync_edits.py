"""Changes to where a camera or a sensor lies in time, with the labels that move along."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from annotation.edits.detection_inputs import moved_with
from annotation.edits.draft import Draft
from annotation.edits.recording_edits import checked_offset
from annotation.model.contents import Contents, Edit
from annotation.model.detection_record import DetectionRecord, Records
from annotation.model.labels import REJECTED, Label
from annotation.model.recording import Clip, Recording, WornSensor
from annotation.model.tracks import faulted_placement
from core.base.clock import duration_text
from core.base.errors import ReachmarkError
from core.base.placements import spoken
from core.base.units import to_s, to_us
from core.base.wording import counted

# 30 frames a second taken for 29.97 is 1,000 ppm. A sensor's nominal rate can be percents off.
MOST_CAMERA_PPM, MOST_SENSOR_PPM = 2_000, 50_000
SAME_EVENT_S = 5.0  # a pair this near an earlier one corrects it

ClipOrSensor = Clip | WornSensor


class SyncTarget(NamedTuple):
    """What is being synced: a camera by its number, or a sensor by its placement."""

    of: int | str
    clip: int | None = None  # numbered from 1; None for all of a camera

    def parts(self, recording: Recording) -> Sequence[ClipOrSensor]:
        if isinstance(self.of, str):
            return [recording.sensor(self.of)]
        camera = recording.camera(self.of)
        return camera.clips if self.clip is None else [camera.clip(self.clip)]

    def name(self, recording: Recording) -> str:
        if isinstance(self.of, str):
            return f"the {spoken(self.of)} sensor"
        return f"{f'clip {self.clip} of ' if self.clip else ''}“{recording.camera(self.of).name}”"


class SyncMark(NamedTuple):
    """A frame or an event that a person has marked, in seconds on its own file's clock."""

    sha256: str
    own_s: float


def recording_s(part: ClipOrSensor, own_s: float) -> float:
    return part.offset_s + own_s * _stretch(part)


def mark_at(part: ClipOrSensor, time_s: float) -> SyncMark:
    return SyncMark(part.source.sha256, (time_s - part.offset_s) / _stretch(part))


def set_sync(
    contents: Contents,
    subject: SyncTarget,
    offset_s: float | None = None,
    drift_ppm: float | None = None,
    move_labels: bool = False,
) -> Edit:
    """Set the offset and drift of the first clip or the sensor. Later clips move with it."""
    parts = subject.parts(contents.recording)
    first = parts[0]
    offset_s = first.offset_s if offset_s is None else offset_s
    drift_ppm = first.drift_ppm if drift_ppm is None else drift_ppm
    if (offset_s, drift_ppm) == (first.offset_s, first.drift_ppm):
        return confirm(contents, subject)
    if not abs(drift_ppm) <= _most_ppm(first):
        raise ReachmarkError(
            f"{drift_ppm:g} ppm is not a drift that a clock has. Give one within "
            f"±{_most_ppm(first):,} ppm; 100 ppm is 0.36 s in an hour."
        )
    return _edit(contents, subject, _retimed(parts, offset_s, drift_ppm), move_labels)


def confirm(contents: Contents, subject: SyncTarget) -> Edit:
    """Mark a camera as synced where it is. It changes nothing for one that has been synced."""
    parts = subject.parts(contents.recording)
    recording = _with(contents.recording, subject, [_synced(part) for part in parts])
    description = f"Confirmed the sync of {subject.name(contents.recording)}"
    return Edit(description, documents=contents.changes_to(recording=recording))


def nudge(contents: Contents, subject: SyncTarget, by_s: float, move_labels: bool = False) -> Edit:
    offset_s = subject.parts(contents.recording)[0].offset_s + by_s
    return set_sync(contents, subject, round(offset_s, 6), None, move_labels)


def add_pair(
    contents: Contents,
    subject: SyncTarget,
    mark: SyncMark,
    instant_s: float,
    move_labels: bool = False,
) -> Edit:
    """Shift the target so that `mark` falls at `instant_s`. A second pair also sets the drift."""
    parts = subject.parts(contents.recording)
    first, marked = parts[0], next((p for p in parts if p.source.sha256 == mark.sha256), None)
    if marked is None:
        raise ReachmarkError("The file that was marked is no longer there. Mark it again.")
    now_s, scale = recording_s(marked, mark.own_s), 1.0
    pairs = [(marked, (mark.own_s, instant_s))]
    earlier = [(recording_s(p, pair[0]) - now_s, p, pair) for p in parts for pair in p.pairs]
    if earlier := [each for each in earlier if abs(each[0]) > SAME_EVENT_S]:
        apart_s, part, pair = max(earlier, key=lambda each: abs(each[0]))
        scale = (pair[1] - instant_s) / apart_s
        pairs.append((part, pair))
    drift_ppm = first.drift_ppm + (scale - 1) * _stretch(first) * 1e6
    if earlier and not abs(drift_ppm) <= _most_ppm(first):
        raise ReachmarkError(
            f"The two marks are {abs(apart_s) / _stretch(first):.2f} s apart, and their instants "
            f"{abs(apart_s) * scale:.2f} s: a drift of {drift_ppm:,.0f} ppm, where a clock stays "
            f"within ±{_most_ppm(first):,}. Check that each pair is one event, take them further "
            "apart, or forget the earlier pair."
        )
    retimed = _retimed(parts, instant_s + (first.offset_s - now_s) * scale, drift_ppm)
    paired = [
        replace(new, pairs=tuple(sorted(pair for part, pair in pairs if part is old)))
        for old, new in zip(parts, retimed, strict=True)
    ]
    return _edit(contents, subject, paired, move_labels)


def forget_pairs(contents: Contents, subject: SyncTarget) -> Edit:
    """Drop the stored pairs and keep the sync, so that the next pair counts as the first."""
    parts = [replace(part, pairs=()) for part in subject.parts(contents.recording)]
    description = f"Forgot the sync pairs of {subject.name(contents.recording)}"
    return replace(_edit(contents, subject, parts, False), description=description)


def moves(contents: Contents, subject: SyncTarget, edit: Edit) -> bool:
    """Whether the Edit does more than confirm the present sync."""
    return bool(edit) and edit.documents != confirm(contents, subject).documents


def labels_from(contents: Contents, subject: SyncTarget) -> list[Label]:
    """The labels made from this camera, or from this sensor's signals alone. Never faults."""
    labels = [label for label in contents.labels if not faulted_placement(label.track)]
    if isinstance(subject.of, str):
        own = {t for t in contents.labels.lanes if contents.track(t).placement == subject.of}
        return [label for label in labels if label.track in own and label.camera is None]
    camera, parts = contents.recording.camera(subject.of), subject.parts(contents.recording)
    return [x for x in labels if x.camera == camera.id and _home(contents, subject, x) in parts]


def _stretch(part: ClipOrSensor) -> float:
    return 1 + part.drift_ppm / 1e6


def _synced(part: ClipOrSensor) -> ClipOrSensor:
    return replace(part, is_synced=True) if isinstance(part, Clip) else part


def _most_ppm(part: ClipOrSensor) -> int:
    return MOST_CAMERA_PPM if isinstance(part, Clip) else MOST_SENSOR_PPM


def _retimed(
    parts: Sequence[ClipOrSensor], offset_s: float, drift_ppm: float
) -> list[ClipOrSensor]:
    """Give the parts a new offset and drift, and drop their pairs, which no longer hold."""
    first, offset_s = parts[0], checked_offset(offset_s)
    scale = (1 + drift_ppm / 1e6) / _stretch(first)
    return [
        replace(
            part,
            offset_s=offset_s + (part.offset_s - first.offset_s) * scale,
            drift_ppm=float(drift_ppm + (part.drift_ppm - first.drift_ppm) * scale),
            pairs=(),
        )
        for part in parts
    ]


def _home(contents: Contents, subject: SyncTarget, label: Label) -> ClipOrSensor:
    """The sensor, or the camera's clip, whose clock a label follows."""
    if isinstance(subject.of, str):
        return contents.recording.sensor(subject.of)
    camera = contents.recording.camera(subject.of)
    return camera.clip_at(label.start_us) or camera.nearest_clip(label.start_us)


def _with(recording: Recording, subject: SyncTarget, changed: Sequence[ClipOrSensor]) -> Recording:
    if isinstance(sensor := changed[0], WornSensor):
        if sensor.end_s < 1:
            raise ReachmarkError(
                f"At {sensor.offset_s:g} s {subject.name(recording)} would end before the "
                "Recording starts. Give a later offset."
            )
        return recording.with_sensor(sensor)
    camera = recording.camera(int(subject.of))
    clips = [c for n, c in enumerate(camera.clips, 1) if subject.clip not in (None, n)]
    clips += [clip for clip in changed if isinstance(clip, Clip)]
    clips.sort(key=lambda clip: clip.offset_s)
    return recording.with_camera(replace(camera, clips=tuple(clips)))


def _edit(
    contents: Contents, subject: SyncTarget, new: Sequence[ClipOrSensor], move_labels: bool
) -> Edit:
    old, name = subject.parts(contents.recording), subject.name(contents.recording)
    recording = _with(contents.recording, subject, [_synced(part) for part in new])

    def moved(label: Label) -> Label:
        was = _home(contents, subject, label)
        start_us, end_us = (
            to_us(recording_s(new[old.index(was)], mark_at(was, to_s(time_us)).own_s))
            for time_us in (label.start_us, label.end_us)
        )
        return label._replace(
            start_us=start_us, end_us=max(end_us, start_us + (not label.is_point))
        )

    faults = [label for label in contents.labels if faulted_placement(label.track) == subject.of]
    chosen = labels_from(contents, subject) if move_labels else []
    draft, after = Draft(contents), [moved(label) for label in chosen]
    draft.remove([*faults, *chosen])
    # Faults keep their length even before the Recording's start, so a way back restores them.
    draft.set_aside([*map(moved, faults), *(x for x in after if x.state == REJECTED)])
    for was, label in zip(chosen, after, strict=True):
        first_us, last_us = min(was.start_us, 0), max(was.end_us, recording.duration_us)
        if label.state != REJECTED and (label.start_us < first_us or label.end_us > last_us):
            raise ReachmarkError(
                f"The label at {to_s(was.start_us):.3f} s on `{was.track}` would leave the "
                "Recording, so nothing was changed. Delete it, or leave the labels where they are."
            )
    try:
        draft.place([label for label in after if label.state != REJECTED], gently=True)
    except ReachmarkError as error:
        raise ReachmarkError(
            f"The labels cannot move with {name}, so nothing was changed. {error}"
        ) from error

    description = f"Set {name} to start at {new[0].offset_s:.3f} s"
    if by_s := new[0].offset_s - old[0].offset_s:
        description += f" ({duration_text(abs(by_s))} {'later' if by_s > 0 else 'earlier'})"
    if not math.isclose(new[0].drift_ppm, old[0].drift_ppm, abs_tol=0.05):
        description += f", with a drift of {new[0].drift_ppm:,.1f} ppm"
    if chosen:
        description += f", and moved {counted(len(chosen), 'label')} with it"
    edit = draft.edit(description)
    documents = {**edit.documents, **contents.changes_to(recording=recording)}
    if move_labels and isinstance(old[0], WornSensor) and isinstance(new[0], WornSensor):
        documents |= contents.changes_to(detections=_moved_records(contents, old[0], new[0]))
    return replace(edit, documents=documents, subjects=0)


def _moved_records(contents: Contents, old: WornSensor, new: WornSensor) -> Records:
    """Update the detection records of proposals that moved with their only sensor."""

    def moved_us(time_us: int) -> int:
        return to_us(recording_s(new, mark_at(old, to_s(time_us)).own_s))

    def is_own(track: str, record: DetectionRecord) -> bool:
        clocks = {name: (s.offset_s, s.drift_ppm) for name, s in record.sensors.items()}
        is_on_it = contents.track(track).placement == old.placement
        return is_on_it and clocks == {old.placement: (old.offset_s, old.drift_ppm)}

    return {
        track: moved_with(record, new, moved_us) if is_own(track, record) else record
        for track, record in contents.detections.items()
    }
