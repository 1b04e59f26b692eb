"""What it takes to see a movement without playing it: its frames, and the hand's path."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from annotation.edits import cameras
from annotation.live.live_review import LiveReview
from annotation.model.contents import Contents
from annotation.model.labels import Label
from annotation.model.recording import Camera, Source
from core.base.arrays import FloatArray, norms
from core.base.progress import Progress
from core.metrics.interface import Spans
from core.metrics.movement_table import is_clean, is_long_enough
from core.signals.derived import VELOCITY_MPS
from core.signals.sensor import BLOCK_S, Sensor
from core.signals.velocity import integrated
from core.video.index import FrameIndex

if TYPE_CHECKING:
    from core.video.picture import Picture, Size
    from core.video.working_copy import QuickDecoder

LONGEST_PATH_US = 20_000_000  # over longer times, drift would be most of the path


class SideView(NamedTuple):
    """The hand's path as seen from the side: how far it goes level, and how far up."""

    points_m: FloatArray  # a row for each sample, from (0, 0)
    fastest: int  # the row at which the hand is fastest
    fastest_us: int


def side_view(contents: Contents, sensors: Mapping[str, Sensor], label: Label) -> SideView | None:
    """None where the label's track has no sensor that gives a velocity for all of it.

    No sensor knows where the camera stands, so the view is across the movement's own direction.
    """
    sensor = sensors.get(contents.track(label.track).placement or "")
    spans = Spans(np.array([label.start_us]), np.array([label.end_us]))
    if sensor is None or sensor.motion_obstacle or label.duration_us > LONGEST_PATH_US:
        return None
    if not (is_clean(sensor, spans) & is_long_enough(sensor, spans))[0]:
        return None
    first, size = sensor.grid.index(label.start_us), BLOCK_S * sensor.rate_hz
    last = min(sensor.grid.index(label.end_us + 1), len(sensor.grid.samples))
    # A block's margin is longer than any path, so one block holds all of it.
    velocity = sensor.motion(first // size).rows(first, last)[:, VELOCITY_MPS].astype(float)
    if np.isnan(velocity).any():
        return None
    position, fastest = integrated(velocity, sensor.rate_hz), int(norms(velocity).argmax())
    furthest = position[norms(position[:, :2]).argmax(), :2]
    level = position[:, :2] @ furthest / max(float(np.hypot(*furthest)), 1e-9)
    points_m = np.column_stack([level, position[:, 2]])
    return SideView(points_m, fastest, (first + fastest) * sensor.grid.step_us)


class Footage(ExitStack):
    """One camera's pictures by Recording time, for one thread. Rising times are quickest."""

    def __init__(self, review: LiveReview, camera: Camera, progress: Progress) -> None:
        super().__init__()
        self._review, self._camera, self._progress = review, camera, progress
        self._opened: dict[Source, tuple[QuickDecoder, FrameIndex]] = {}

    def __enter__(self) -> Self:
        return self

    def pictures(self, times_us: Sequence[int], size: "Size") -> list["Picture | None"]:
        """The frame on show at each time, within `size`. None where the camera films nothing."""
        pictures: list[Picture | None] = []
        for time_us in times_us:
            self._progress.check()
            if clip := self._camera.clip_at(time_us):
                decoder, index = self._open(clip.source)
                pictures.append(decoder.picture(cameras.frame_at(clip, index, time_us), size))
            else:
                pictures.append(None)
        return pictures

    def _open(self, source: Source) -> tuple["QuickDecoder", FrameIndex]:
        from core.video.working_copy import QuickDecoder  # slow to load

        if source not in self._opened:
            path = self._review.find(source, self._progress)
            index = cameras.index_of(path, source, self._progress)
            decoder = QuickDecoder(path, index, cameras.copy_of(source, index))
            self._opened[source] = self.enter_context(decoder), index
        return self._opened[source]
