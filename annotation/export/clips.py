"""A video clip for each label, from each camera that filmed it."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from annotation.edits import cameras
from annotation.exchange.coding import checked_by
from annotation.exchange.spreadsheet import tsv_lines
from annotation.export.dictionary import CLIPS
from annotation.export.masks import in_words
from annotation.export.plan import ExportPlan
from annotation.live.live_review import LiveReview
from annotation.model.labels import Label
from annotation.model.recording import Clip, Source
from core.base.errors import ReachmarkError
from core.base.intervals import NEVER, Intervals
from core.base.progress import Progress
from core.base.units import to_s
from core.video.index import FrameIndex
from core.video.masking import CELLS, NO_MASK

FOLDER = "clips"
_SHAPE_SLACK = 0.02  # 1920 × 1088 has the shape of 1920 × 1080


class LabelClip(NamedTuple):
    name: str
    label: Label
    camera: int  # numbered from 1
    parts: tuple[tuple[int, int, Clip], ...]  # in order: from when to when each file is on show

    @property
    def length_s(self) -> float:
        return to_s(sum(end_us - start_us for start_us, end_us, _ in self.parts))

    @property
    def about_bytes(self) -> int:
        """Estimate the clip's size from the bit rate of the camera's own files."""
        return round(sum(to_s(b - a) * c.source.size / c.length_s for a, b, c in self.parts))


def has_clip(label: Label) -> bool:
    """Whether a label is cut out where it was filmed: no point is, nor a track's checked time."""
    return not label.is_point and not checked_by(label.track)


def cuts(plan: ExportPlan) -> list[LabelClip]:
    """Plan a clip for each label and camera, cut to the export's time range."""
    found = []
    for number, camera in enumerate(plan.recording.cameras if plan.options.clips else (), 1):
        shown, later = [], NEVER
        for clip in reversed(camera.clips):
            time = Intervals.span(clip.start_us, clip.end_us)
            shown += [(*span, clip) for span in (time - later).clipped(*plan.span_us)]
            later |= time
        shown.sort(key=lambda part: part[0])
        for row, label in enumerate(plan.labels, 1):
            if has_clip(label) and (
                parts := tuple(
                    (max(start_us, label.start_us), min(end_us, label.end_us), clip)
                    for start_us, end_us, clip in shown
                    if start_us < label.end_us and end_us > label.start_us
                )
            ):
                name = f"{FOLDER}/{row:05}_{plan.track_names[label.track]}_camera{number}.mp4"
                found.append(LabelClip(name, label, number, parts))
    return found


def notes(plan: ExportPlan, wanted: Sequence[LabelClip]) -> list[str]:
    """Say what the clips show and what was done to them, for the preview and the README."""
    masks, cameras = dict(plan.options.masks), sorted({cut.camera for cut in wanted})
    sound = "have their camera's sound, with any voices" if plan.options.clip_sound else ""
    said = [f"The clips show people. They {sound or 'have no sound'}."]
    if masks:
        said += [f"Camera {number} {in_words(masks.get(number, NO_MASK))}." for number in cameras]
    if any(mask.blurred for mask in masks.values()):
        said.append(
            f"In every frame, a blurred region keeps only the rough colours of {CELLS} × {CELLS} "
            "cells. It does not follow a face, so watch the clips before passing them on."
        )
    return said


def write_clips(
    review: LiveReview, plan: ExportPlan, folder: Path, progress: Progress
) -> Iterator[str]:
    """Write the clips. Returns the lines of the table that lists them."""
    from core.video.cutting import Shot, write_cut
    from core.video.sound import has_sound

    wanted, masks = cuts(plan), dict(plan.options.masks)
    used = dict.fromkeys(clip.source for cut in wanted for *_, clip in cut.parts)
    paths = {source: review.find(source, progress.part(0, 0)) for source in used}
    indexes = {s: cameras.index_of(path, s, progress.part(0, 0)) for s, path in paths.items()}
    for number in masks:
        own = [clip.source for cut in wanted if cut.camera == number for *_, clip in cut.parts]
        _require_one_shape(number, {source: indexes[source] for source in own})
    rows, done_s, total_s = [], 0.0, sum(cut.length_s for cut in wanted)
    for cut in wanted:
        shots = []
        for start_us, end_us, clip in cut.parts:
            index = indexes[clip.source]
            first, last = (cameras.frame_at(clip, index, at) for at in (start_us, end_us - 1))
            edges = [*index.times_us[first : last + 2].tolist(), index.duration_us]
            edges_us = [clip.recording_us(time_us) for time_us in edges[: last - first + 2]]
            shots.append(Shot(paths[clip.source], index, first, edges_us))
        (folder / FOLDER).mkdir(exist_ok=True)
        share = progress.part(done_s / total_s, (done_s + cut.length_s) / total_s)
        mask = masks.get(cut.camera, NO_MASK)
        with_sound = plan.options.clip_sound and any(has_sound(shot.path) for shot in shots)
        frames = write_cut(folder / cut.name, shots, share, mask, with_sound)
        done_s += cut.length_s
        label, first_s = cut.label, to_s(shots[0].edges_us[0])
        span_s = to_s(label.start_us), to_s(label.end_us)
        rows.append((cut.name, label.track, *span_s, label.value, cut.camera, first_s, frames))
    return tsv_lines(list(CLIPS), rows)


def _require_one_shape(camera: int, indexes: Mapping[Source, FrameIndex]) -> None:
    """Refuse files of different shapes, since a region that was drawn on one misses in another."""
    shapes = sorted((index.width / index.height, source.name) for source, index in indexes.items())
    if shapes and shapes[-1][0] > shapes[0][0] * (1 + _SHAPE_SLACK):
        raise ReachmarkError(
            f"The pictures of `{shapes[0][1]}` and `{shapes[-1][1]}` differ in shape, so the same "
            f"regions of camera {camera} cannot be cropped or blurred in both. Export the time of "
            "each file separately."
        )
