"""One camera's picture at an instant, whichever of its clips holds it."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QImage

from annotation.edits import cameras
from annotation.live.live_review import LiveReview
from annotation.model.recording import Camera, Clip, Source
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from core.video.index import FrameIndex
from gui.video.look import image_of
from gui.widgets.jobs import Runner

if TYPE_CHECKING:
    from annotation.live.copying import Copier, CopyState
    from core.video.feed import FrameFeed
    from core.video.picture import Picture, Size
    from core.video.quick_feed import QuickFeed
    from core.video.working_copy import WorkingCopy

# A clip this near the cursor is decoded ahead at its near end: a second of playback at 4×.
_NEAR_US = 4_000_000
# A step goes over a gap this short, so it cannot overshoot a clip's first frame.
_STRIDE_US = 200_000


class Player(QObject):
    changed = Signal()
    failed = Signal(object)
    _delivered = Signal(object, int, object)
    _undecodable = Signal(object, str)
    _copied = Signal(object)

    def __init__(self, review: LiveReview, camera: Camera, parent: QObject) -> None:
        super().__init__(parent)
        self._review, self.camera = review, camera
        self._runner = Runner(self)
        self._runner.failed.connect(self._fail)
        self._opening: Source | None = None
        self._opened: dict[Source, tuple[Path, FrameIndex]] = {}
        self._broken: dict[Source, str] = {}
        self._copies: dict[Source, WorkingCopy] = {}
        self._copier: Copier | None = None
        self._feeds: dict[Source, FrameFeed | QuickFeed] = {}
        self._asked: dict[Source, tuple[int, Size | None]] = {}
        self._latest: dict[Source, tuple[int, QImage]] = {}
        self._time_us = 0
        self._size: Size | None = (640, 360)
        self._stretch: tuple[int, int] | None = None
        self._wanted: tuple[Source, int] | None = None
        self._shown: tuple[Source, int] | None = None
        self._is_resting = self._is_closed = False
        self.image: QImage | None = None
        self.trouble = ""
        self.copy_note = ""  # a few words on the working copies, while they are not complete
        self._runner.cancelled.connect(lambda: self.show(self._time_us))
        self._delivered.connect(self._take)
        self._undecodable.connect(self._note_trouble)
        self._copied.connect(self._note_copies)

    @property
    def clip(self) -> Clip | None:
        """The clip at the cursor."""
        return self.camera.clip_at(self._time_us)

    @property
    def frame(self) -> int | None:
        """The number of `image` in its clip."""
        return self._shown[1] if self._shown else None

    @property
    def frame_span_us(self) -> tuple[int, int] | None:
        """The Recording time for which `image` is on show."""
        if self._shown is None or (number := self.clip_number) is None:
            return None
        clip, (source, frame) = self.camera.clip(number), self._shown
        index = self._opened[source][1]
        end_us = index.times_us[frame + 1] if frame + 1 < len(index) else index.duration_us
        return clip.recording_us(int(index.times_us[frame])), clip.recording_us(int(end_us))

    @property
    def clip_number(self) -> int | None:
        """Which clip `image` is from, counted from 1."""
        numbered = enumerate(self.camera.clips, 1)
        return next((n for n, c in numbered if self._shown and c.source == self._shown[0]), None)

    @property
    def is_settled(self) -> bool:
        if self._is_resting or self.clip is None or self.trouble:
            return True
        return self._shown == self._wanted is not None

    def show(self, time_us: int, direction: int = 0) -> None:
        if self._is_closed:
            return
        self._time_us = time_us
        clip, needed = self.clip, self._needed()
        self.trouble, self._wanted = self._broken.get(clip.source, "") if clip else "", None
        for each in [*needed, self.camera.nearest_clip(time_us)]:
            self._open(each.source)
        if self._copies:
            self._aim_copier()
        ready = {} if self._is_resting else {c.source: c for c in needed if self._index_of(c)}
        for source in self._feeds.keys() - ready.keys():
            self._close_feed(source)
        if clip is None or clip.source not in ready:
            self._display(None)
        for each, at_us in needed.items():
            if each.source in ready:
                self._request(each, at_us, direction)

    def set_size(self, size: "Size | None") -> None:
        """Set the size to decode pictures at. None is the video's own."""
        if size != self._size:
            self._size = size
            self.show(self._time_us)

    def set_resting(self, is_resting: bool) -> None:
        """Stop or resume decoding. A hidden camera rests, to leave the processor to the others."""
        if is_resting != self._is_resting:
            self._is_resting = is_resting
            self.show(self._time_us)

    def follow(self, camera: Camera) -> None:
        self.camera = camera
        self._broken.clear()
        self.show(self._time_us)

    def prepare(self, start_us: int, end_us: int) -> None:
        """Decode a stretch ahead, in whichever clips it lies."""
        self._stretch = start_us, end_us
        self._asked.clear()
        self.show(self._time_us)

    def frame_time_us(self, time_us: int, step: int) -> int | None:
        """When the next frame appears (`step` 1) or the one before did (-1), in any clip.

        Forward from the last frame before a gap it is the clip's end. None where no frame is near.
        """
        clip, edge_us = self.camera.clip_at(time_us), time_us
        if clip:
            if (index := self._index_of(clip)) is None:
                return None
            frame = cameras.frame_at(clip, index, time_us) + step
            if 0 <= frame < len(index):
                return self._first_change_us(time_us, clip.recording_us(int(index.times_us[frame])))
            edge_us = clip.end_us if step > 0 else clip.start_us
        if step > 0:
            reached_us = self._first_change_us(time_us, edge_us + _STRIDE_US)
            return reached_us if reached_us < edge_us + _STRIDE_US else edge_us if clip else None
        for before in reversed(self.camera.clips):
            index = self._index_of(before)
            if index and before.start_us < edge_us < before.end_us + _STRIDE_US:
                frame = cameras.frame_at(before, index, edge_us - 1)
                return before.recording_us(int(index.times_us[frame]))
        return None

    def close(self) -> None:
        self._is_closed = True
        self._runner.close()
        if self._copier:
            self._copier.close()
        for source in list(self._feeds):
            self._close_feed(source)

    def _first_change_us(self, from_us: int, to_us: int) -> int:
        """`to_us`, unless another clip starts on the way there."""
        starts = (clip.start_us for clip in self.camera.clips)
        return min((start for start in starts if from_us < start < to_us), default=to_us)

    def _index_of(self, clip: Clip) -> FrameIndex | None:
        return self._opened[clip.source][1] if clip.source in self._opened else None

    def _needed(self) -> dict[Clip, int]:
        """The clips to keep decoded, the most urgent first, each with the instant to be at."""
        now_us, clips, here = self._time_us, self.camera.clips, self.clip
        needed = {here: now_us} if here else {}
        before = [c for c in clips if c.start_us <= now_us < c.end_us + _NEAR_US and c is not here]
        after = [c for c in clips if now_us < c.start_us < now_us + _NEAR_US]
        for clip in after[:1] + before[-1:]:
            needed[clip] = min(max(clip.start_us, now_us), clip.end_us)
        if self._stretch:
            for clip in [c for c in clips if self._is_to_prepare(c)][:2]:
                needed.setdefault(clip, self._stretch[0])
        return needed

    def _is_to_prepare(self, clip: Clip) -> bool:
        stretch = self._stretch
        return stretch is not None and clip.start_us < stretch[1] and stretch[0] < clip.end_us

    def _request(self, clip: Clip, time_us: int, direction: int) -> None:
        source, index = clip.source, self._opened[clip.source][1]
        feed, frame = self._feed_of(source), cameras.frame_at(clip, index, time_us)
        if source not in self._asked and self._stretch and self._is_to_prepare(clip):
            feed.prepare(*(cameras.frame_at(clip, index, t) for t in self._stretch))
        if clip is self.clip:
            self._wanted = source, frame
            feed.request(frame, direction, self._size)
            if self._shown != self._wanted and self._latest.get(source, (None,))[0] == frame:
                self._display(source)
        elif self._asked.get(source) != (frame, self._size):
            feed.request(frame, 1 if clip.start_us > self._time_us else -1, self._size)
        self._asked[source] = frame, self._size

    def _aim_copier(self) -> None:
        """Have all of the camera's clips copied, from the cursor outwards."""
        from annotation.live.copying import Copier

        now_us = self._time_us
        clips = sorted(self.camera.clips, key=lambda c: max(c.start_us - now_us, now_us - c.end_us))
        nearest = clips[0].source
        if self._opening != nearest and nearest not in self._opened and nearest not in self._broken:
            self._runner.cancel()  # it is opening a clip that can wait
        cursors = {}
        for clip in clips:
            self._open(clip.source)
            if copy := self._copies.get(clip.source):
                path, index = self._opened[clip.source]
                cursors[copy] = path, cameras.frame_at(clip, index, now_us)
        self._copier = self._copier or Copier(self._copied.emit)
        self._copier.aim(cursors)

    def _note_copies(self, state: "CopyState") -> None:
        stage = "working copy paused at" if state.is_stopped else "working copy"
        note = f"{stage} {int(100 * state.share)} %" if state.share < 1 else ""
        if note != self.copy_note and not self._is_closed:
            self.copy_note = note
            self.changed.emit()

    def _open(self, source: Source) -> None:
        if self._runner.is_busy or source in self._opened or source in self._broken:
            return

        def work(progress: Progress) -> tuple[Path, FrameIndex, "WorkingCopy | None"]:
            # These are slow to load, so not on the window's thread.
            import annotation.live.copying  # noqa: F401
            import core.video.quick_feed  # noqa: F401

            path = self._review.find(source, progress)
            index = cameras.index_of(path, source, progress)
            return path, index, cameras.copy_of(source, index)

        def done(opened: tuple[Path, FrameIndex, "WorkingCopy | None"]) -> None:
            path, index, copy = opened
            self._opened[source] = path, index
            if copy:
                self._copies[source] = copy
            self.show(self._time_us)

        self._opening = source
        self._runner.start("Opening the video", work, done)

    def _feed_of(self, source: Source) -> "FrameFeed | QuickFeed":
        from core.video.feed import FrameFeed
        from core.video.quick_feed import QuickFeed

        def deliver(frame: int, picture: "Picture") -> None:
            self._delivered.emit(source, frame, image_of(picture))

        def failed(message: str) -> None:
            self._undecodable.emit(source, message)

        if source not in self._feeds:
            (path, index), copy = self._opened[source], self._copies.get(source)
            self._feeds[source] = (
                QuickFeed(path, copy, deliver, failed)
                if copy
                else FrameFeed(path, index, deliver, failed)
            )
        return self._feeds[source]

    def _close_feed(self, source: Source) -> None:
        self._feeds.pop(source).close()
        self._asked.pop(source, None)
        self._latest.pop(source, None)

    def _take(self, source: Source, frame: int, image: QImage) -> None:
        if source in self._feeds:
            self._latest[source] = frame, image
            if self.clip and self.clip.source == source:
                self._display(source)

    def _display(self, source: Source | None) -> None:
        self._shown = self.image = None
        if source:
            frame, self.image = self._latest[source]
            self._shown = source, frame
        self.changed.emit()

    def _note_trouble(self, source: Source, message: str) -> None:
        if self.clip and self.clip.source == source:
            self.trouble = message
            self._display(None)

    def _fail(self, error: ReachmarkError) -> None:
        source = self._opening
        if source:
            self._broken[source] = str(error)
        self.show(self._time_us)
        # For a clip that was only opened ahead, the pane shows the error once it is reached.
        if source == (self.clip or self.camera.nearest_clip(self._time_us)).source:
            self.failed.emit(error)
