"""Writing a Review's labels in another program's format."""

from collections.abc import Callable, Collection
from pathlib import Path

from annotation.exchange.catalogue import label_lines
from annotation.exchange.interface import LinkedVideo, WriterContext
from annotation.exchange.timing import picture_delays_us
from annotation.live.live_review import LiveReview
from annotation.model.contents import chosen_labels
from annotation.model.recording import Clip
from annotation.storage.files import write_file
from core.base.errors import ReachmarkError


def label_text(
    review: LiveReview,
    tracks: Collection[str] | None,
    format: str,
    camera: int | None,
    warn: Callable[[str], None],
    folder: Path | None = None,
) -> str:
    """Return the file's text. With `camera`, its times start at that camera's first frame."""
    contents = review.refresh()
    cameras, zero_us = list(contents.recording.cameras), None
    if camera is not None:
        if format not in ("eaf", "boris"):
            raise ReachmarkError(
                "Only an .eaf or a BORIS table can start with a camera. Leave out `--camera`."
            )
        main = contents.recording.camera(camera)
        cameras.sort(key=lambda each: each is not main)
        zero_us = main.clips[0].start_us
    clips = [clip for each in cameras for clip in each.clips]
    # Only an .eaf links the files, and looking for them may be slow.
    videos = [
        LinkedVideo(clip, _place(review, clip, warn) if format == "eaf" else Path(clip.source.name))
        for clip in clips
    ]
    delays_us = picture_delays_us(review) if format == "eaf" else {}
    labels, main_clips = chosen_labels(contents, tracks), cameras[0].clips if cameras else ()
    outlet = WriterContext(
        videos, folder, zero_us, warn, main_clips, delays_us, contents.attribute_names(labels)
    )
    return "".join(label_lines(labels, format, outlet))


def write_labels(
    review: LiveReview,
    path: Path,
    tracks: Collection[str] | None,
    format: str,
    camera: int | None,
    warn: Callable[[str], None],
) -> None:
    text = label_text(review, tracks, format, camera, warn, path.parent.resolve())
    write_file(path, [text], review.source_paths())


def _place(review: LiveReview, clip: Clip, warn: Callable[[str], None]) -> Path:
    try:
        return review.find(clip.source).resolve()
    except ReachmarkError:
        warn(f"`{clip.source.name}` was not found, so ELAN will ask where it is.")
        return review.path.resolve().with_name(clip.source.name)
