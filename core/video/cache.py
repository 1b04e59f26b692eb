"""The frames that a feed keeps, and which ones it should decode next."""

from av import VideoFrame

from core.video.index import FrameIndex
from core.video.picture import Size

# Decoding forward is cheap, so little is read ahead. Going back costs a pass from the key frame,
# so as much as the longest usual GOP is kept.
_MOST_AHEAD = 60
_MOST_BEHIND = 300


class FrameCache:
    """Scaled frames around a cursor and in one prepared stretch, bounded in bytes."""

    def __init__(self, index: FrameIndex, limit_bytes: int) -> None:
        self._index = index
        self._limit_bytes = limit_bytes
        self._frame_bytes = 1
        self._stretch = range(0)
        self._cursor = 0
        self._direction = 0
        self.frames: dict[int, VideoFrame] = {}
        self.held_bytes = 0
        self.damaged: set[int] = set()

    def aim(self, cursor: int, direction: int, stretch: range) -> None:
        self._cursor, self._direction, self._stretch = cursor, direction, stretch

    def clear(self, size: Size = (1, 1)) -> None:
        """Drop everything, and expect frames of this size."""
        self._frame_bytes = size[0] * size[1] * 2
        self.frames.clear()
        self.held_bytes = 0

    def wants(self, number: int) -> bool:
        return number in self._around() or number in self._prepared()

    def put(self, number: int, frame: VideoFrame) -> None:
        """Keep a frame, at the cost of the unwanted ones furthest from the cursor."""
        if number in self.frames:
            return
        size = _bytes_of(frame)
        self._frame_bytes = max(size, self._frame_bytes if self.frames else 0)
        around, prepared = self._around(), self._prepared()
        while self.held_bytes + size > self._limit_bytes and self.frames:
            furthest = max(
                self.frames,
                key=lambda n: (n not in around and n not in prepared, abs(n - self._cursor)),
            )
            self.held_bytes -= _bytes_of(self.frames.pop(furthest))
        self.frames[number] = frame
        self.held_bytes += size

    def stand_in(self, shown: int | None) -> int | None:
        """The kept frame nearest the cursor, not beyond it, if it is nearer than `shown`."""
        on_the_way = [n for n in self.frames if (self._cursor - n) * self._direction >= 0]
        nearest = min(on_the_way, key=lambda n: abs(n - self._cursor), default=None)
        if nearest is None or shown is None:
            return nearest
        return nearest if abs(nearest - self._cursor) < abs(shown - self._cursor) else None

    def next_missing(self, frames: range) -> int | None:
        """The first of these that is still to be decoded."""
        absent = (n for n in frames if n not in self.frames and n not in self.damaged)
        return next((n for n in absent if self.wants(n)), None)

    def next_job(self, at_rest: bool) -> range:
        """The frames most worth decoding now; none when there is nothing to do.

        The side that the cursor is leaving waits until it rests, because turning the decoder
        round costs a pass from the key frame.
        """
        coming, leaving = self._ahead, self._behind
        if self._direction < 0:
            coming, leaving = leaving, coming
        if job := coming():
            return job
        if self.next_missing(self._prepared()) is not None:
            return self._prepared()
        return leaving() if at_rest else range(0)

    # Either side is topped up only once half of it is used, so that one pass serves many steps.

    def _ahead(self) -> range:
        side = range(self._cursor, self._around().stop)
        return range(0) if self.next_missing(side[: len(side) // 2 + 1]) is None else side

    def _behind(self) -> range:
        side = range(self._cursor - 1, self._around().start - 1, -1)
        last = self.next_missing(side[: len(side) // 2 + 1])
        if last is None:
            return range(0)
        first, entries = last, self._index.entries
        while first - 1 in side and entries[first - 1] == entries[last]:
            first -= 1
        return range(first, last + 1)

    def _capacity(self) -> int:
        return max(self._limit_bytes // self._frame_bytes, 1)

    def _prepared(self) -> range:
        return self._stretch[: self._capacity() // 2]

    def _around(self) -> range:
        # One place is the cursor's, and one is spare for a stand-in.
        room = max(self._capacity() - len(self._prepared()) - 2, 0)
        ahead = min(room // (2 if self._direction > 0 else 5), _MOST_AHEAD)
        behind = min(room - ahead, _MOST_BEHIND)
        return range(max(self._cursor - behind, 0), min(self._cursor + ahead + 1, len(self._index)))


def _bytes_of(frame: VideoFrame) -> int:
    return sum(plane.buffer_size for plane in frame.planes)
