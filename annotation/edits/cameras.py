"""Video files as a Recording's cameras: their frames, their place in time, and split films."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from annotation.model.recording import Camera, Clip, Recording, Source
from annotation.storage import sources
from core.base.errors import ReachmarkError
from core.base.folders import cache_folder
from core.base.progress import SILENT, Progress
from core.base.units import checked_us, to_s, to_us
from core.cache.claims import note_use
from core.signals.cache import cache_key
from core.video.index import FrameIndex, read_index

if TYPE_CHECKING:
    from core.video.picture import Picture
    from core.video.working_copy import WorkingCopy

MOST_CAMERAS = 4
# Files' clocks count whole seconds, so a smaller gap or overlap between two is no evidence of one.
_CLOCK_SLACK_S = 2.0
# GoPro puts the chapter before the film's number: GH010042, GH020042; or GOPR0042, GP010042.
_GOPRO = re.compile(r"(?:GOPR|(G[HXP])(\d\d))(\d{4})\.MP4")
_AVCHD = re.compile(r"(\d{5})\.(M2?TS)")


def index_of(path: Path, source: Source, progress: Progress = SILENT) -> FrameIndex:
    """Read a video's frame times, from the cache if they are there."""
    cached = cache_folder() / "frames" / cache_key(source.sha256)
    note_use(cached)
    with suppress(ReachmarkError):
        return FrameIndex.load(cached)
    index = read_index(path, progress)
    with suppress(OSError):
        cached.parent.mkdir(parents=True, exist_ok=True)
        index.save(cached)
    return index


def copy_of(source: Source, index: FrameIndex) -> "WorkingCopy | None":
    """A video's working copy in the cache, made or not. None if the video needs none."""
    from core.video.working_copy import VERSION, WorkingCopy, needs_copy  # slow to load

    if not needs_copy(index):
        return None
    name = cache_key(source.sha256, VERSION, index.packets.tobytes())
    folder = cache_folder() / "video_copies" / name
    note_use(folder)
    return WorkingCopy(folder, index)


def frame_at(clip: Clip, index: FrameIndex, time_us: int) -> int:
    """The number of the frame on show at a Recording time; outside the clip, the nearest."""
    video_us = min(max(clip.video_us(time_us), 0), index.duration_us - 1)
    return index.frame_at(video_us) or 0


def picture_at(
    recording: Recording, number: int, at_s: float, find: Callable[[Source], Path]
) -> "Picture":
    """Decode the frame that a camera shows at an instant. `find` locates its files."""
    from core.video.decoder import Decoder  # slow to load

    camera, at_us = recording.camera(number), checked_us(at_s)
    if (clip := camera.clip_at(at_us)) is None:
        near = camera.nearest_clip(at_us)
        raise ReachmarkError(
            f"Camera {number} shows nothing at {at_s:g} s: `{near.source.name}` runs from "
            f"{to_s(near.start_us):.3f} to {to_s(near.end_us):.3f} s. Choose a time within "
            "it, or correct its offset with `reachmark sync`."
        )
    path = find(clip.source)
    index = index_of(path, clip.source)
    with Decoder(path, index) as decoder:
        return decoder.picture(frame_at(clip, index, at_us))


def clip_from(path: Path, recording: Recording, progress: Progress) -> tuple[Clip, str]:
    """Make a Clip of a video, placed by its own clock if that is within the Recording, else at 0.

    Also returns a sentence that says how it was placed.
    """
    source, index = _read(path, progress)
    length_s = to_s(index.duration_us)
    if begun := _begun(index):
        comparable = begun.tzinfo is not None or recording.clock.knows_time_of_day
        start_us = recording.clock.time_us(begun) if comparable else None
        if start_us is not None and -index.duration_us < start_us < recording.duration_us:
            return Clip(source, length_s, to_s(start_us)), (
                f"`{path.name}` was placed at {to_s(start_us):.1f} s by its own clock, which can "
                "be seconds off. Check its sync."
            )
    return Clip(source, length_s), (
        f"`{path.name}` has no clock that fits the sensors', so it starts at 0 s. Check its sync."
    )


def further_clips(
    camera: Camera, last_index: FrameIndex, paths: Sequence[Path], progress: Progress
) -> tuple[list[Clip], list[str]]:
    """Make more clips for a camera. Also returns a sentence on how each was placed.

    Each file's clock is compared with that of the camera's last clip, whose index is `last_index`.
    So a clock that is set wrong does no harm, and that clip's sync carries over.
    """
    clips, notes = [], []
    for number, path in enumerate(paths):
        source, index = _read(path, progress.nth(number, len(paths)))
        last = camera.clips[-1]
        clip = Clip(source, to_s(index.duration_us), to_s(last.end_us), last.drift_ppm)
        if timed := _by_clock(clip, index, camera, last_index):
            clip = timed
            notes.append(
                f"`{path.name}` was placed at {clip.offset_s:.1f} s by its own clock, which can be "
                "seconds off. Check its sync."
            )
        else:
            notes.append(
                f"`{path.name}` was placed straight after `{last.source.name}`. If the camera was "
                "stopped in between, set its sync."
            )
        camera = with_clips(camera, [clip])
        if camera.clips[-1] is clip:
            last_index = index
        clips.append(clip)
    return clips, notes


def with_clips(camera: Camera, clips: Iterable[Clip]) -> Camera:
    every = list(camera.clips)
    for clip in clips:
        if any(clip.source.sha256 == other.source.sha256 for other in every):
            raise ReachmarkError(
                f"`{clip.source.name}` is already a clip of “{camera.name}”. Leave it out."
            )
        every.append(clip)
    return replace(camera, clips=tuple(sorted(every, key=lambda clip: clip.start_us)))


def require_room(count: int, name: str) -> None:
    """Refuse the file `name` as a new camera if the `count` there are is the most allowed."""
    if count >= MOST_CAMERAS:
        raise ReachmarkError(
            f"`{name}` would be camera {MOST_CAMERAS + 1}, and {MOST_CAMERAS} is the most. Leave "
            "one out. If it continues another video, add it to that camera as a clip."
        )


def with_new_camera(recording: Recording, name: str, clip: Clip, last_id: int = 0) -> Recording:
    require_room(len(recording.cameras), clip.source.name)
    number = max([last_id, *(camera.id for camera in recording.cameras)]) + 1
    return recording.with_camera(Camera(number, name, (clip,)))


def in_filming_order(paths: Iterable[Path]) -> list[Path]:
    """Sort videos by name, with numbers in numeric order and each film's parts together."""

    def key(path: Path) -> tuple[Path, str, int]:
        padded = re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.name.upper())
        return path.absolute().parent, *(_part(path.name) or (padded, 0))

    return sorted(paths, key=key)


def continues(earlier: Path, later: Path) -> bool:
    """Whether `later` is the next file of the film that a camera began in `earlier`."""
    is_beside = earlier.absolute().parent == later.absolute().parent
    return is_beside and _is_next(earlier.name, later.name)


def is_next_chapter(earlier: str, later: str) -> bool:
    """Whether these are a GoPro's consecutive chapters, which have no gap whatever clocks say."""
    return bool(_GOPRO.fullmatch(later.upper())) and _is_next(earlier, later)


def _read(path: Path, progress: Progress) -> tuple[Source, FrameIndex]:
    progress = progress.part(0, 1, f"Reading {path.name}")
    source = sources.identify(path, progress.part(0, 0.5))
    return source, index_of(path, source, progress.part(0.5, 1))


def _begun(index: FrameIndex) -> datetime | None:
    before_us = index.duration_us if index.created_marks == "end" else 0
    return index.created - timedelta(microseconds=before_us) if index.created else None


def _by_clock(clip: Clip, index: FrameIndex, camera: Camera, last_index: FrameIndex) -> Clip | None:
    """Place a clip by the files' clocks. None if they are absent, or show no gap or an overlap."""
    last, begun, last_begun = camera.clips[-1], _begun(index), _begun(last_index)
    if not begun or not last_begun or (begun.tzinfo is None) != (last_begun.tzinfo is None):
        return None
    after_s = (begun - last_begun).total_seconds()
    if abs(after_s - last.length_s) <= _CLOCK_SLACK_S or is_next_chapter(
        last.source.name, clip.source.name
    ):
        return None
    if abs(after_s + clip.length_s) <= _CLOCK_SLACK_S and after_s < 0:
        after_s = -clip.length_s
    clip = replace(clip, offset_s=to_s(last.recording_us(to_us(after_s))))
    shared_us = max(
        min(other.end_us, clip.end_us) - max(other.start_us, clip.start_us)
        for other in camera.clips
    )
    return clip if to_s(shared_us) < min(_CLOCK_SLACK_S, clip.length_s / 2) else None


def _is_next(earlier: str, later: str) -> bool:
    part = _part(earlier)
    return part is not None and _part(later) == (part[0], part[1] + 1)


def _part(name: str) -> tuple[str, int] | None:
    """From a GoPro or AVCHD file name: which film it belongs to, and its number in that film."""
    if found := _GOPRO.fullmatch(name.upper()):
        return f"{found[1] or 'GP'}{found[3]}", int(found[2] or 0)
    if found := _AVCHD.fullmatch(name.upper()):
        return found[2], int(found[1])
    return None
