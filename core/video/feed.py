"""Pictures that follow a cursor, decoded on a thread of their own."""

import logging
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from av import VideoFrame

from core.base.errors import ReachmarkError
from core.video.cache import FrameCache
from core.video.container import COPY_AGAIN
from core.video.hurried import HurriedDecoder
from core.video.index import FrameIndex
from core.video.picture import Picture, Size, fitted

CACHE_BYTES = 200_000_000
AT_REST_AFTER_S = 0.15

_STAND_IN_EVERY_S = 0.04
_KEPT_BEFORE_A_JUMP = 15


@dataclass(frozen=True, eq=False)
class Request:
    frame: int
    direction: int
    size: Size
    made_s: float
    is_silent: bool = False  # decoded and kept, but not delivered


class FrameFeed:
    """Delivers the latest requested frame of one clip.

    `deliver(frame, picture)` and `failed(message)` are called on the feed's thread. A picture is
    the receiver's to keep. While requests outrun decoding, the nearest frame to hand is delivered
    under its own number; once they stop, the last delivery is the last request.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        index: FrameIndex,
        deliver: Callable[[int, Picture], None],
        failed: Callable[[str], None],
        cache_bytes: int = CACHE_BYTES,
    ) -> None:
        self._index = index
        self._request: Request | None = None
        self._stretch = range(0)
        self._closed = False
        self._changed = threading.Event()
        self._worker = _Worker(Path(path), index, deliver, failed, cache_bytes)
        self._thread = threading.Thread(target=self._run, name="reachmark-video", daemon=True)
        self._thread.start()

    @property
    def cached_bytes(self) -> int:
        return self._worker.cache.held_bytes

    def request(self, frame: int, direction: int = 0, size: Size | None = None) -> None:
        """Ask for a frame that fits within `size`, in place of any earlier request.

        `direction` is where the cursor is heading: 1, -1, or 0 for a jump or a drag. A change of
        size empties the cache.
        """
        if not 0 <= frame < len(self._index):
            raise IndexError(f"frame {frame} of {len(self._index)}")
        size = fitted((self._index.width, self._index.height), size)
        self.submit(Request(int(frame), direction, size, time.monotonic()))

    def submit(self, request: Request, is_silent: bool = False) -> None:
        """Like `request`, for one whose frame is checked and whose size is fitted already."""
        self._request = replace(request, is_silent=is_silent)
        self._changed.set()

    def pause(self) -> None:
        """Decode nothing more until the next request."""
        self._request = None

    def held(self, frame: int, size: Size) -> VideoFrame | None:
        """A frame as `Converter.scaled` gave it for exactly this size, if it is in the cache."""
        kept = self._worker.cache.frames.get(frame)
        stored = size[::-1] if self._index.rotation % 180 else size
        return kept if kept and (kept.width, kept.height) == stored else None

    def prepare(self, first: int, last: int) -> None:
        """Decode these frames, both included, when idle, in place of any earlier stretch.

        They get up to half of the cache. Work starts after the first request, which sets the size.
        """
        self._stretch = range(max(first, 0), min(last + 1, len(self._index)))
        self._changed.set()

    def close(self) -> None:
        """Stop and release the file. Nothing is delivered once this has returned."""
        self._closed = True
        self._changed.set()
        if threading.current_thread() is not self._thread:
            self._thread.join()

    def _run(self) -> None:
        try:
            while True:
                # Cleared before anything is read, so that no change goes unnoticed.
                self._changed.clear()
                if self._closed:
                    return
                request = self._request
                pause_s = self._worker.work(request, self._stretch) if request else None
                if pause_s != 0:
                    self._changed.wait(pause_s)
        finally:
            self._worker.close()


class _Worker:
    """What happens on the feed's thread: a frame at a time, so a new request is soon seen."""

    def __init__(
        self,
        path: Path,
        index: FrameIndex,
        deliver: Callable[[int, Picture], None],
        failed: Callable[[str], None],
        cache_bytes: int,
    ) -> None:
        self.cache = FrameCache(index, cache_bytes)
        self._path, self._index, self._deliver, self._failed = path, index, deliver, failed
        self._decoder: HurriedDecoder | None = None
        self._request: Request | None = None
        self._answered = True
        self._outrun = False
        self._shown: int | None = None
        self._shown_s = 0.0
        self._job = range(0)

    def close(self) -> None:
        self.cache.clear()
        if self._decoder:
            self._decoder.close()
            self._decoder = None

    def work(self, request: Request, stretch: range) -> float | None:
        """Do one small thing. Gives the time until there is more to do; None for never."""
        self._take(request)
        self.cache.aim(request.frame, request.direction, stretch)
        if self._answered and self._decoder is None:
            return None
        try:
            self._decoder = self._decoder or HurriedDecoder(self._path, self._index)
            is_behind = self._outrun and request.direction > 0
            self._decoder.late_before = request.frame if is_behind else 0
            if self._answered:
                return self._read_around(self._decoder, request)
            self._answer(self._decoder, request)
        except ReachmarkError as error:
            self._give_up(str(error))
        except Exception:
            # A dead thread would leave an old picture on show as if it were the right one.
            logging.getLogger(__name__).exception("Video failed")
            self.close()
            self._give_up(f"`{self._path.name}` cannot be shown here. {COPY_AGAIN}")
        return 0

    def _take(self, request: Request) -> None:
        earlier, self._request = self._request, request
        if request is earlier:
            return
        if earlier is None or earlier.size != request.size:
            self.cache.clear(request.size)
        if earlier and not self._answered and earlier.frame != request.frame:
            self._outrun = True
        self._answered = False

    def _give_up(self, message: str) -> None:
        self._answered, self._outrun = True, False
        self._failed(message)

    def _answer(self, decoder: HurriedDecoder, request: Request) -> None:
        overdue = self._outrun and time.monotonic() - self._shown_s >= _STAND_IN_EVERY_S
        if request.frame not in self.cache.frames:
            self._job = range(0)
            number, frame = decoder.step_towards(request.frame)
            if overdue or self._worth_the_delay(number, request):
                self._keep(decoder, number, frame, request.size)
        if request.frame in self.cache.frames:
            self._answered, self._outrun = True, False
            self._show(decoder, request.frame)
        elif overdue and (stand_in := self.cache.stand_in(self._shown)) is not None:
            self._show(decoder, stand_in)

    def _worth_the_delay(self, number: int, request: Request) -> bool:
        """Whether to keep a frame met on the way: scaling it holds up the one asked for."""
        if request.direction < 0 or self._is_just_before_shown(request.frame):
            return self.cache.wants(number)
        kept = 0 if self._outrun else _KEPT_BEFORE_A_JUMP
        return request.frame - number <= kept and self.cache.wants(number)

    def _is_just_before_shown(self, frame: int) -> bool:
        return self._shown is not None and frame < self._shown and self.cache.wants(self._shown)

    def _read_around(self, decoder: HurriedDecoder, request: Request) -> float | None:
        until_rest_s = request.made_s + AT_REST_AFTER_S - time.monotonic()
        goal = self.cache.next_missing(self._job)
        if goal is None:
            self._job = self.cache.next_job(at_rest=until_rest_s <= 0)
            goal = self.cache.next_missing(self._job)
        if goal is None:
            return until_rest_s if until_rest_s > 0 else None
        try:
            number, frame = decoder.step_towards(goal)
        except ReachmarkError:
            # The user hears of it on asking for that frame.
            self.cache.damaged.add(goal)
        else:
            if self.cache.wants(number):
                self._keep(decoder, number, frame, request.size)
        return 0

    def _keep(self, decoder: HurriedDecoder, number: int, frame: VideoFrame, size: Size) -> None:
        if number not in self.cache.frames:
            self.cache.put(number, decoder.converter.scaled(frame, size))

    def _show(self, decoder: HurriedDecoder, number: int) -> None:
        self._shown, self._shown_s = number, time.monotonic()
        if self._request and not self._request.is_silent:
            self._deliver(number, decoder.converter.upright(self.cache.frames[number]))
