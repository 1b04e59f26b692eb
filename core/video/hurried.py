"""A decoder that can catch up with playback, at no cost to the frames that it does give."""

import os
from collections.abc import Iterator

from av import VideoFrame

from core.base.errors import ReachmarkError
from core.video.container import Packet
from core.video.decoder import Decoder
from core.video.index import FrameIndex


class HurriedDecoder(Decoder):
    """Passes over the frames before `late_before` that no other frame is built from.

    Only in H.264: in HEVC a frame that is marked so may still serve a higher temporal layer.
    And only with a packet to each frame: interlaced video can have one for each field.
    """

    def __init__(self, path: str | os.PathLike[str], index: FrameIndex) -> None:
        super().__init__(path, index)
        self.late_before = 0
        self._can_hurry = index.codec == "h264" and bool((self._frame_of_packet >= 0).all())
        self._passed_over: set[int] = set()  # or possibly so, since the last seek

    def step_towards(self, frame: int) -> tuple[int, VideoFrame]:
        try:
            return super().step_towards(frame)
        except ReachmarkError:
            if not self._passed_over:
                raise
        # Some streams lose a wanted frame along with the late ones. That is no damage.
        self._can_hurry, self._decoded, self._latest = False, None, None
        return super().step_towards(frame)

    def _lies_ahead(self, frame: int, entry: int) -> bool:
        return frame not in self._passed_over and super()._lies_ahead(frame, entry)

    def _seek(self, entry: int) -> Iterator[tuple[int, Packet]]:
        self._passed_over.clear()
        packets = super()._seek(entry)
        return self._thinned(packets) if self._can_hurry else packets

    def _thinned(self, packets: Iterator[tuple[int, Packet]]) -> Iterator[tuple[int, Packet]]:
        for number, packet in packets:
            frame = self._frame_of_packet[number] if number < len(self._frame_of_packet) else -1
            is_late = 0 <= frame < self.late_before
            if is_late:
                self._passed_over.add(int(frame))
            self._container.codec.skip_frame = "NONREF" if is_late else "DEFAULT"
            yield number, packet
