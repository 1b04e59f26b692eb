"""Adding, naming and removing cameras and their clips. Both are numbered from 1."""

from collections.abc import Sequence
from dataclasses import replace

from annotation.edits.cameras import with_clips, with_new_camera
from annotation.model.contents import Contents, Edit
from annotation.model.recording import Clip, Recording
from core.base.errors import ReachmarkError


def add_camera(contents: Contents, name: str, clip: Clip) -> Edit:
    # Labels still name a camera that was removed, and must not pass for this one's.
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
    """The other clips stay where they are. A camera goes with its last clip."""
    camera = contents.recording.camera(number)
    if not 1 <= clip_number <= len(camera.clips):
        raise ReachmarkError(
            f"“{camera.name}” has no clip {clip_number}. Choose from 1 to {len(camera.clips)}."
        )
    if len(camera.clips) == 1:
        return remove_camera(contents, number)
    gone = camera.clips[clip_number - 1]
    left = replace(camera, clips=tuple(clip for clip in camera.clips if clip is not gone))
    description = f"Removed {gone.source.name} from “{camera.name}”"
    return _edit(contents, contents.recording.with_camera(left), description)


def _edit(contents: Contents, recording: Recording, description: str) -> Edit:
    return Edit(description, documents=contents.changes_to(recording=recording))
