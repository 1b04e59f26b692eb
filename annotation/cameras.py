"""Video files as a Recording's cameras."""

from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from annotation import sources
from annotation.recording import Camera, Clip, Recording, Source
from core.errors import ReachmarkError
from core.progress import SILENT, Progress
from core.signals.cache import cache_folder, cache_key
from core.units import to_s
from core.video.index import FrameIndex, read_index

MOST_CAMERAS = 4


def index_of(path: Path, source: Source, progress: Progress = SILENT) -> FrameIndex:
    cached = cache_folder() / "frames" / cache_key(source.sha256)
    with suppress(ReachmarkError):
        return FrameIndex.load(cached)
    index = read_index(path, progress)
    with suppress(OSError):
        cached.parent.mkdir(parents=True, exist_ok=True)
        index.save(cached)
    return index


def frame_at(clip: Clip, index: FrameIndex, time_us: int) -> int:
    """The frame on show at a Recording time; the nearest one outside the clip."""
    video_us = min(max(clip.video_us(time_us), 0), index.duration_us - 1)
    return index.frame_at(video_us) or 0


def clip_from(path: Path, recording: Recording, progress: Progress) -> tuple[Clip, str]:
    """Placed by the file's own clock where that falls within the Recording, and else at 0.

    Also gives a sentence that says which it was.
    """
    progress = progress.part(0, 1, f"Reading {path.name}")
    source = sources.identify(path, progress.part(0, 0.5))
    index = index_of(path, source, progress.part(0.5, 1))
    length_s = to_s(index.duration_us)
    if index.created:
        begun = index.created - timedelta(seconds=length_s * (index.created_marks == "end"))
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


def with_new_camera(recording: Recording, name: str, clip: Clip) -> Recording:
    if len(recording.cameras) >= MOST_CAMERAS:
        raise ReachmarkError(
            f"`{clip.source.name}` would be camera {MOST_CAMERAS + 1}, and {MOST_CAMERAS} is the "
            "most. Leave one out."
        )
    number = max((camera.id for camera in recording.cameras), default=0) + 1
    return recording.with_camera(Camera(number, name, (clip,)))
