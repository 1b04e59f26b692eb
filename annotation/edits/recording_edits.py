"""Changes to a Review's details, cameras and settings. Cameras and clips are counted from 1."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from annotation.edits.cameras import with_clips, with_new_camera
from annotation.model.contents import Contents, Edit
from annotation.model.recording import CHOSEN, CONFIRMED, Clip, Recording, WornSensor
from core.base.clock import zone_named
from core.base.errors import ReachmarkError
from core.base.placements import SIDES, is_wrist, spoken
from core.settings import Settings
from core.signals.derived import AXES
from core.signals.gridding import LONGEST_DAYS

DETAILS = ("participant", "visit", "rater", "affected", "timezone")


def checked_side(side: str | None) -> str | None:
    if side is not None and side not in SIDES:
        raise ReachmarkError(f"The affected side is `left` or `right`, not `{side}`.")
    return side


def checked_axis(axis: str) -> str:
    name = axis.strip().lower().replace("−", "-")
    name = name if name.startswith(("+", "-")) else f"+{name}"
    if name not in AXES:
        raise ReachmarkError(f"`{axis}` is not a forearm axis. Use one of: {', '.join(AXES)}.")
    return name


def checked_offset(offset_s: float) -> float:
    if not math.isfinite(offset_s) or abs(offset_s) > LONGEST_DAYS * 86400:
        raise ReachmarkError(
            f"{offset_s:g} is not an offset. Give seconds from the Recording's start, within "
            f"{LONGEST_DAYS} days of it."
        )
    return float(offset_s)


def details_of(recording: Recording) -> dict[str, Any]:
    wrists = [sensor for sensor in recording.sensors if is_wrist(sensor.placement)]
    details = {name: getattr(recording, name) for name in (*DETAILS, "start", "simulated")}
    return details | {"forearm_axes": {s.placement: s.forearm_axis for s in wrists}}


def describe(
    contents: Contents, details: Mapping[str, str | None], forearm_axes: Mapping[str, str]
) -> Edit:
    """Set any of `DETAILS`, and forearm axes. Giving an axis unchanged confirms it."""
    checked_side(details.get("affected"))
    if zone := details.get("timezone"):
        zone_named(zone)
    elif "timezone" in details:
        details = {**details, "timezone": None}
    recording = Recording.from_json({**contents.recording.to_json(), **details})
    for placement, axis in forearm_axes.items():
        sensor = recording.sensor(placement)
        state = CONFIRMED if checked_axis(axis) == sensor.forearm_axis else CHOSEN
        recording = recording.with_sensor(with_axis(sensor, axis, state))
    if forearm_axes and not details:
        return _edit(contents, recording, _axes_set(contents.recording, recording, forearm_axes))
    return _edit(contents, recording, "Changed the Recording's details")


def confirm_axes(contents: Contents, forearm_axes: Mapping[str, str]) -> Edit:
    """Set axes that a person chose after seeing the evidence, so they are no longer in doubt."""
    recording = contents.recording
    for placement, axis in forearm_axes.items():
        recording = recording.with_sensor(with_axis(recording.sensor(placement), axis, CONFIRMED))
    return _edit(contents, recording, _axes_set(contents.recording, recording, forearm_axes))


def with_axis(sensor: WornSensor, axis: str, state: str) -> WornSensor:
    """Return the sensor with a forearm axis that a person gave."""
    return replace(sensor, forearm_axis=checked_axis(axis), axis_is_weak=False, axis_state=state)


def change_settings(
    contents: Contents,
    changes: Mapping[str, Mapping[str, object]],
    base: Settings | None = None,
) -> Edit:
    """Apply `changes` to `base`, or by default to the present settings."""
    documents = contents.changes_to(settings=(base or contents.settings).changed(changes))
    return Edit("Changed the settings", documents=documents)


def settings_warnings(contents: Contents, before: Settings) -> Iterator[str]:
    """Say which changed settings have no effect, and which proposals are now out of date."""
    if ignored := contents.settings.ignored(before):
        yield ignored
    if stale := stale_detectors(contents, before):
        yield f"The proposals of {', '.join(stale)} rest on other settings. Detect again."


def stale_detectors(contents: Contents, before: Settings) -> list[str]:
    """The detectors that have been run, and whose settings have changed since `before`."""
    return detectors_run(contents, contents.settings.detectors_changed_from(before))


def detectors_run(contents: Contents, among: Iterable[str]) -> list[str]:
    return [
        name
        for name in among
        if any(track == name or track.startswith(f"{name}_") for track in contents.searched)
    ]


def add_camera(contents: Contents, name: str, clip: Clip) -> Edit:
    # Labels can still name a removed camera, so its id must not be used again.
    last_id = max((label.camera or 0 for label in contents.labels), default=0)
    recording = with_new_camera(contents.recording, name, clip, last_id)
    return _edit(contents, recording, f"Added the camera “{name}”")


def rename_camera(contents: Contents, number: int, name: str) -> Edit:
    camera, name = contents.recording.camera(number), " ".join(name.split())
    if not name:
        raise ReachmarkError("A camera needs a name. Enter one, such as `Front`.")
    recording = contents.recording.with_camera(replace(camera, name=name))
    return _edit(contents, recording, f"Renamed “{camera.name}” to “{name}”")


def remove_camera(contents: Contents, number: int) -> Edit:
    gone = contents.recording.camera(number)
    others = tuple(camera for camera in contents.recording.cameras if camera is not gone)
    return _edit(contents, replace(contents.recording, cameras=others), f"Removed “{gone.name}”")


def add_clips(contents: Contents, number: int, clips: Sequence[Clip]) -> Edit:
    camera = with_clips(contents.recording.camera(number), clips)
    what = clips[0].source.name if len(clips) == 1 else f"{len(clips)} clips"
    return _edit(
        contents, contents.recording.with_camera(camera), f"Added {what} to “{camera.name}”"
    )


def remove_clip(contents: Contents, number: int, clip_number: int) -> Edit:
    """Remove a clip, and with the last one its camera. The other clips stay where they are."""
    camera = contents.recording.camera(number)
    gone = camera.clip(clip_number)
    if len(camera.clips) == 1:
        return remove_camera(contents, number)
    left = replace(camera, clips=tuple(clip for clip in camera.clips if clip is not gone))
    description = f"Removed {gone.source.name} from “{camera.name}”"
    return _edit(contents, contents.recording.with_camera(left), description)


def _axes_set(before: Recording, after: Recording, placements: Iterable[str]) -> str:
    parts = []
    for placement in placements:
        old, new = (recording.sensor(placement).forearm_axis for recording in (before, after))
        change = f"confirmed as {new}" if old == new else f"changed from {old} to {new}"
        parts.append(f"{spoken(placement)} {change}")
    return f"Forearm axis: {', '.join(parts)}"


def _edit(contents: Contents, recording: Recording, description: str) -> Edit:
    return Edit(description, documents=contents.changes_to(recording=recording))
