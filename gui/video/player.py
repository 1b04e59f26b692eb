"""One camera's picture at an instant, whichever of its clips holds it."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QImage

from annotation import cameras
from annotation.live_review import LiveReview
from annotation.recording import Camera, Clip, Source
from core.errors import ReachmarkError
from core.progress import Progress
from core.video.feed import FrameFeed
from core.video.index import FrameIndex
from core.video.picture import Picture, Size
from gui.jobs import Runner


class Player(QObject):
    changed = Signal()
    failed = Signal(object)
    _delivered = Signal(object, int, object)
    _undecodable = Signal(str)

    def __init__(self, review: LiveReview, camera: Camera, parent: QObject) -> None:
        super().__init__(parent)
        self._review, self.camera = review, camera
        self._runner = Runner(self)
        self._runner.failed.connect(self._fail)
        self._opening: Source | None = None
        self._opened: dict[Source, tuple[Path, FrameIndex]] = {}
        self._broken: dict[Source, str] = {}
        self._feed: tuple[Source, FrameFeed] | None = None
        self._time_us, self._size = 0, (640, 360)
        self._wanted: int | None = None
        self.image: QImage | None = None
        self.frame: int | None = None  # of `image`
        self.trouble = ""
        self._delivered.connect(self._take)
        self._undecodable.connect(self._note_trouble)

    @property
    def clip(self) -> Clip | None:
        """The one at the cursor."""
        return self.camera.clip_at(self._time_us)

    @property
    def is_settled(self) -> bool:
        return self.clip is None or bool(self.trouble) or (self.frame == self._wanted is not None)

    def show(self, time_us: int, direction: int = 0) -> None:
        self._time_us, clip = time_us, self.clip
        self.trouble, self._wanted = self._broken.get(clip.source, "") if clip else "", None
        if clip is None or clip.source not in self._opened:
            self.image = self.frame = None
            self._open((clip or self.camera.nearest_clip(time_us)).source)
            self.changed.emit()
            return
        self._wanted = cameras.frame_at(clip, self._opened[clip.source][1], time_us)
        self._feed_of(clip.source).request(self._wanted, direction, self._size)

    def set_size(self, size: Size) -> None:
        if size != self._size:
            self._size = size
            self.show(self._time_us)

    def follow(self, camera: Camera) -> None:
        self.camera = camera
        self._broken.clear()
        self.show(self._time_us)

    def prepare(self, start_us: int, end_us: int) -> None:
        """Decode a stretch ahead, if it lies in the clip that is open."""
        clip = self.camera.clip_at(start_us)
        if clip and self._feed and self._feed[0] == clip.source:
            index = self._opened[clip.source][1]
            self._feed[1].prepare(*(cameras.frame_at(clip, index, t) for t in (start_us, end_us)))

    def frame_time_us(self, time_us: int, step: int) -> int | None:
        """When the frame so many after the one at an instant appears; None beyond the clip."""
        clip = self.camera.clip_at(time_us)
        if clip is None or clip.source not in self._opened:
            return None
        index = self._opened[clip.source][1]
        frame = cameras.frame_at(clip, index, time_us) + step
        return clip.recording_us(int(index.times_us[frame])) if 0 <= frame < len(index) else None

    def close(self) -> None:
        self._runner.close()
        self._close_feed()

    def _open(self, source: Source) -> None:
        if self._runner.is_busy or source in self._opened or source in self._broken:
            return

        def work(progress: Progress) -> tuple[Path, FrameIndex]:
            path = self._review.find(source, progress)
            return path, cameras.index_of(path, source, progress)

        def done(opened: tuple[Path, FrameIndex]) -> None:
            self._opened[source] = opened
            self.show(self._time_us)

        self._opening = source
        self._runner.start("Opening the video", work, done)

    def _feed_of(self, source: Source) -> FrameFeed:
        if self._feed is None or self._feed[0] != source:
            self._close_feed()
            self.image = self.frame = None

            def deliver(frame: int, picture: Picture) -> None:
                height, width, _ = picture.shape
                image = QImage(picture.data, width, height, 3 * width, QImage.Format.Format_RGB888)
                self._delivered.emit(source, frame, image.convertedTo(QImage.Format.Format_RGB32))

            self._feed = source, FrameFeed(*self._opened[source], deliver, self._undecodable.emit)
        return self._feed[1]

    def _close_feed(self) -> None:
        if self._feed:
            self._feed[1].close()
            self._feed = None

    def _take(self, source: Source, frame: int, image: QImage) -> None:
        if self.clip and self.clip.source == source:
            self.image, self.frame = image, frame
            self.changed.emit()

    def _note_trouble(self, message: str) -> None:
        self.trouble, self.image, self.frame = message, None, None
        self.changed.emit()

    def _fail(self, error: ReachmarkError) -> None:
        if self._opening:
            self._broken[self._opening] = str(error)
        self.show(self._time_us)
        self.failed.emit(error)
