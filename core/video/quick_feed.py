"""Pictures that follow a cursor: at once from a working copy, and then sharp from the source."""

import logging
import threading
import time
from collections.abc import Callable
from pathlib import Path

from core.video.feed import AT_REST_AFTER_S, FrameFeed, Request
from core.video.picture import Converter, Picture, Size, fitted
from core.video.working_copy import CopyReader, WorkingCopy

# A picture's width, as a share of the copy's. Up to the first, the source would look no sharper.
# Beyond the second the copy looks soft even in motion, so the source plays whenever it keeps up.
_SMALL, _ENLARGED = 0.5, 1.25
_MOST_PIXELS_IN_MOTION = 2560 * 1440  # a larger picture takes longer to convert than to show


class QuickFeed:
    """A `FrameFeed` for a clip that has a working copy, however little of that is made yet.

    A frame may be delivered twice: first from the copy, perhaps smaller than was asked for, and
    from the source once the cursor rests. Asking again for the frame on show delivers nothing. The
    copy has its own thread, so that it never waits for the source.
    """

    def __init__(
        self,
        path: Path,
        copy: WorkingCopy,
        deliver: Callable[[int, Picture], None],
        failed: Callable[[str], None],
    ) -> None:
        self._copy, self._deliver, self._failed = copy, deliver, failed
        self._reader = CopyReader(copy)
        self._converter = Converter(copy.index.rotation, copy.index.mirrored)
        self._request: Request | None = None
        self._delivering = threading.Lock()  # also guards the two below
        self._is_from_source = False  # whether the copy lacks the latest frame
        self._sharpening: Request | None = None
        self._closed = False
        self._changed = threading.Event()
        self._source = FrameFeed(path, copy.index, self._take_from_source, self._take_failure)
        self._thread = threading.Thread(target=self._run, name="reachmark-video", daemon=True)
        self._thread.start()

    def request(self, frame: int, direction: int = 0, size: Size | None = None) -> None:
        """Ask for a frame, as of a `FrameFeed`."""
        index = self._copy.index
        if not 0 <= frame < len(index):
            raise IndexError(f"frame {frame} of {len(index)}")
        size = fitted((index.width, index.height), size)
        self._request = Request(int(frame), direction, size, time.monotonic())
        self._changed.set()

    def prepare(self, first: int, last: int) -> None:
        """Decode these frames of the source when idle, as a `FrameFeed` does."""
        self._source.prepare(first, last)

    def close(self) -> None:
        """Stop and release the files. Nothing is delivered once this has returned."""
        self._closed = True
        self._changed.set()
        self._thread.join()
        self._source.close()

    def _run(self) -> None:
        answered: Request | None = None
        is_soft = False
        while True:
            self._changed.clear()
            if self._closed:
                return
            request = self._request
            if request and request is not answered:
                if not self._is_on_show(request, answered):
                    is_soft = self._answer(request)
                answered = request
            elif not (request and is_soft):
                self._changed.wait()
            elif not self._changed.wait(request.made_s + AT_REST_AFTER_S - time.monotonic()):
                with self._delivering:
                    self._sharpening, is_soft = request, False
                self._source.submit(request)

    def _is_on_show(self, request: Request, answered: Request | None) -> bool:
        if answered is None or self._is_from_source:
            return False
        return (request.frame, request.size) == (answered.frame, answered.size)

    def _answer(self, request: Request) -> bool:
        """Deliver what is quickest to hand. Returns whether to turn to the source at rest."""
        is_light = request.size[0] * request.size[1] <= _MOST_PIXELS_IN_MOTION
        try:
            picture = self._at_hand(request, is_light)
        except Exception:
            # The source can still show the frame, or say why not.
            logging.getLogger(__name__).exception("A working copy failed")
            picture = None
        with self._delivering:
            self._is_from_source, self._sharpening = picture is None, None
            if picture is not None:
                self._deliver(request.frame, picture)
        if picture is None:
            self._source.submit(request)
            return False
        share = request.size[0] / self._copy.size[0]
        if share > _ENLARGED and is_light:
            self._source.submit(request, is_silent=True)
        else:
            self._source.pause()
        return share > _SMALL

    def _at_hand(self, request: Request, is_light: bool) -> Picture | None:
        if is_light and (held := self._source.held(request.frame, request.size)):
            return self._converter.upright(held)
        return self._reader.picture(request.frame, request.size)

    def _take_from_source(self, frame: int, picture: Picture) -> None:
        size = picture.shape[1], picture.shape[0]
        with self._delivering:
            wanted = self._sharpening
            if self._is_from_source or (wanted and (wanted.frame, wanted.size) == (frame, size)):
                self._deliver(frame, picture)

    def _take_failure(self, message: str) -> None:
        """While the copy shows the right frame, it stays on show."""
        with self._delivering:
            if self._is_from_source:
                self._failed(message)
