"""Converting the times in a label file to the Recording's, by a camera's clock if need be."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate
from urllib.parse import unquote

from annotation.exchange.interface import LabelFile, Media, to_ms
from annotation.live.live_review import LiveReview
from annotation.model.labels import Label
from annotation.model.recording import Camera, Clip, Recording
from core.base.errors import ReachmarkError
from core.base.units import SECOND_US, to_s, to_us
from core.base.wording import listed
from core.video.index import picture_delay_us

SENSORS = "sensors"
Clock = int | str | None  # a camera's number, `SENSORS`, or None for what the file implies
Pieces = list[tuple[int, Clip]]  # each clip, after the file's time at its first frame


def retimed(
    recording: Recording,
    file: LabelFile,
    labels: Sequence[Label],
    clock: Clock,
    warn: Callable[[str], None],
) -> list[Label]:
    """Move a file's labels to Recording time. Those timed by a camera get that camera's id."""
    if isinstance(clock, str) and clock != SENSORS:
        raise ReachmarkError(f"`{clock}` is no clock. Give a camera's number, or `{SENSORS}`.")
    camera = recording.camera(clock) if isinstance(clock, int) else None
    # What Reachmark wrote is on the sensors' clock, wherever the video has been moved since.
    unedited = file.unedited if clock is None else frozenset()
    if clock is None and not unedited.issuperset(labels):
        camera = _implied(recording, file, warn)
    pieces = _pieces(file, camera) if camera else []

    def moved(label: Label) -> Label:
        if camera is None or label in unedited:
            span = label.start_us + file.zero_us, label.end_us + file.zero_us
            return label._replace(start_us=span[0], end_us=span[1])
        start_us = _recording_us(pieces, label.start_us, label.start_us)
        end_us = _recording_us(pieces, label.end_us, max(label.end_us - 1, label.start_us))
        if unedited:  # so that one drawn up to an unedited neighbour does not overlap it
            start_us, end_us = to_ms(start_us) * 1000, to_ms(end_us) * 1000
        if end_us <= start_us or label.is_point:
            end_us = start_us + label.duration_us
        return label._replace(start_us=start_us, end_us=end_us, camera=camera.id)

    return [moved(label) for label in labels]


def picture_delays_us(review: LiveReview) -> dict[str, int]:
    """By each video's hash: how long after the start of its file the picture starts.

    Reachmark counts from the first frame, and other programs' players from the file's start.
    """
    delays_us = {}
    for clip in (clip for camera in review.contents.recording.cameras for clip in camera.clips):
        with suppress(ReachmarkError):  # a video that is away is taken to start with its picture
            delays_us[clip.source.sha256] = picture_delay_us(review.find(clip.source))
    return delays_us


def from_first_frames(file: LabelFile, review: LiveReview) -> LabelFile:
    """The file, with each video's start moved from that of its file to its first frame."""
    if not (file.media or any(part.media for part in file.observations.values())):
        return file
    by_hash = picture_delays_us(review)
    clips = [clip for camera in review.contents.recording.cameras for clip in camera.clips]

    def delayed(media: Media) -> Media:
        delay_us = next((by_hash.get(c.source.sha256, 0) for c in clips if _shows(media, c)), 0)
        return media if media.start_us is None else Media(media.path, media.start_us + delay_us)

    def moved(part: LabelFile) -> LabelFile:
        return replace(part, media=tuple(map(delayed, part.media)))

    return replace(moved(file), observations={k: moved(v) for k, v in file.observations.items()})


def _implied(recording: Recording, file: LabelFile, warn: Callable[[str], None]) -> Camera | None:
    for media in file.media:
        found = [c for c in recording.cameras if any(_shows(media, clip) for clip in c.clips)]
        if found and not file.follows_media:
            warn(
                f"`{file.name}` names the video `{media.name}`, but its times are read as the "
                f"sensors'. If they are the video's, choose “{found[0].name}” "
                f"(`--camera {recording.cameras.index(found[0]) + 1}`)."
            )
            return None
        if len(found) > 1:
            raise ReachmarkError(
                f"`{file.name}` links `{media.name}`, and several cameras have a video of that "
                "name. Say which camera it is (`--camera N`)."
            )
        if found:
            which = "what was drawn or changed in ELAN is" if file.unedited else "its times are"
            warn(
                f"`{file.name}` links `{media.name}`, so {which} read by the clock of "
                f"“{found[0].name}”, which starts at {to_s(found[0].clips[0].start_us):.3f} s. If "
                "that is wrong, choose the sensors' clock (`--sensor-time`)."
            )
            return found[0]
    if file.media and not file.unedited:
        warn(
            f"`{file.name}` was made on {listed(each.name for each in file.media[:4])}, which this "
            "Review does not have. Its times are read as the sensors'."
        )
    return None


def _shows(media: Media, clip: Clip) -> bool:
    return clip.source.name.casefold() in (media.name.casefold(), unquote(media.name).casefold())


def _pieces(file: LabelFile, camera: Camera) -> Pieces:
    """Each clip with its start in the file's time: as the file states, or else end to end."""
    named = [
        (media.start_us, clip)
        for media in file.media
        for clip in camera.clips
        if media.start_us is not None
        and _shows(media, clip)
        # An export names only the videos with events in them, and others may have come first.
        and (file.played_us is None or file.played_us < to_us(clip.length_s) + SECOND_US)
    ]
    lengths = [to_us(clip.length_s) for clip in camera.clips[:-1]]
    in_turn = zip(accumulate(lengths, initial=file.video_start_us), camera.clips, strict=True)
    return sorted(named or in_turn, key=lambda piece: piece[0])


def _recording_us(pieces: Pieces, time_us: int, within_us: int) -> int:
    start_us, clip = next((p for p in reversed(pieces) if p[0] <= within_us), pieces[0])
    return clip.recording_us(time_us - start_us)
